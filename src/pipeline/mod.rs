//! The stage threads of a conversion, and the channels between them.

pub mod conversion;
pub mod progress;
pub mod stages;
