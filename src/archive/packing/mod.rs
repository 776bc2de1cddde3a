//! What users call to make and change archives: the [`Packer`](packer::Packer), and the [`Paths`](paths::Paths) that it reads.

pub mod packer;
pub mod paths;
