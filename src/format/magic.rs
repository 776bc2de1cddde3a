//! The first bytes of the native formats.

pub type Magic = [u8; 8];

pub const RLZ: Magic = *b"\x89RLZ\r\n\x1a\n";
pub const LZ77: Magic = *b"\x89L77\r\n\x1a\n";
