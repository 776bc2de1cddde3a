//! Files on their way into an archive: each is unpacked and taken apart, and all become one text.

pub mod annotations;
pub mod claims;
pub mod door;
pub mod incoming;
pub mod member;
pub mod records;
pub mod start;
pub mod text_maker;
#[cfg(feature = "containers")]
pub mod unboxing;
