//! Files, records and haplotypes to a text and its catalogue, and back.

pub mod intake;
pub mod names;
pub mod packing;
#[cfg(feature = "vcf")]
pub mod panels;
pub mod reading;
pub mod searching;
pub mod strand;
pub mod verifying;
