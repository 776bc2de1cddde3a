//! Proving that an archive is sound.

mod difference;
mod verifier;

pub use verifier::{Verifier, verify, verify_alone};
