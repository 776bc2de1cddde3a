//! LEB128: seven bits to a byte, the lowest first, with the top bit set in all bytes but the last.

use bytes::BufMut;

use crate::error::{Cause, Error, Result};

/// The bytes of the longest 64-bit number.
pub const MAX_BYTES: usize = 10;

pub fn put(out: &mut impl BufMut, mut value: u64) {
    while value >= 0x80 {
        out.put_u8(value as u8 | 0x80);
        value >>= 7;
    }
    out.put_u8(value as u8);
}

/// Takes one number off the front of `bytes`.
#[inline]
pub fn take(bytes: &mut &[u8]) -> Result<u64> {
    let mut value = 0;
    for (index, &byte) in bytes.iter().enumerate() {
        if index == MAX_BYTES - 1 && byte > 1 {
            return Err(Error::malformed("a varint is longer than 64 bits"));
        }
        value |= u64::from(byte & 0x7f) << (7 * index);
        if byte < 0x80 {
            *bytes = &bytes[index + 1..];
            return Ok(value);
        }
    }
    Err(Cause::Truncated("inside a phrase").into())
}
