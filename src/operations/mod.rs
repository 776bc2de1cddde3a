//! What users call, a file each.

pub mod convert;
pub mod decode;
pub mod encode;
pub mod info;
pub mod phrase_reader;
pub mod text_reader;
