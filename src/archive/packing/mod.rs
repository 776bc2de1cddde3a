//! What users call to make and change archives: the [`Packer`], the [`Paths`] that it reads, and their comparison with an archive.

mod audit;
mod packer;
mod paths;
mod survey;
mod update;

pub use audit::{Audit, Shortfall};
pub use packer::Packer;
pub use paths::Paths;
pub use update::{Change, Update};
