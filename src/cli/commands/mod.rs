//! The subcommands, a file each.

pub mod amplicon;
pub mod convert;
pub mod decode;
pub mod encode;
pub mod extract;
pub mod info;
pub mod list;
pub mod locate;
pub mod manual;
pub mod pack;
pub mod recover;
pub mod repack;
pub mod screen;
pub mod update;
pub mod verify;
