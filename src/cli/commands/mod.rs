//! The subcommands, a file each.

pub mod convert;
pub mod decode;
pub mod encode;
pub mod info;
pub mod manual;
pub mod verify;
