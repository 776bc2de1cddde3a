//! Proving that an archive is sound.

pub mod difference;
pub mod verifier;
