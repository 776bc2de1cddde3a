//! Making an archive.

pub mod feed;
pub mod pack_paths;
pub mod packer;
pub mod paths;
pub mod relay;
pub mod repack;
pub mod selection;
pub mod splice;
