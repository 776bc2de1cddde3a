//! The haplotypes of a panel of variants, as phrases and a catalogue. No haplotype is ever spelled out.
//!
//! The panel is read site by site, and turned into one list of edits for each haplotype. That takes about
//! a byte for each allele that is carried, and 80 for each site.

pub mod bridge;
pub mod calls;
pub mod choices;
pub mod collector;
pub mod contigs;
pub mod edit;
pub mod genome;
pub mod haplotype;
pub mod panel;
pub mod population;
pub mod present;
pub mod samples;
