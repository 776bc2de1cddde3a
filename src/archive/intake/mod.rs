//! Files on their way into an archive: each is unpacked and taken apart, and all become one text.

pub mod admission;
pub mod annotations;
pub mod claims;
pub mod incoming;
pub mod member;
pub mod novelty;
pub mod records;
pub mod text_maker;
#[cfg(feature = "containers")]
pub mod unboxing;
