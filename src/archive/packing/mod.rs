//! What users call to make and change archives: the [`Packer`](packer::Packer), and the [`Paths`](paths::Paths) that it reads.

mod packer;
mod paths;

pub use packer::Packer;
pub use paths::Paths;
