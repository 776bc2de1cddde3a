//! LEB128: seven bits to a byte, the lowest first, with the top bit set in all bytes but the last.

use crate::error::{Cause, Error, Result};

/// The bytes of the longest 64-bit number.
pub const MAX_BYTES: usize = 10;

#[inline(always)]
pub fn put(out: &mut Vec<u8>, value: u64) {
    let Some(value) = u32::try_from(value).ok().filter(|value| value >> 28 == 0) else {
        return put_slowly(out, value);
    };
    let more = (value | 1).ilog2() / 7;
    let spread =
        value & 0x7f | value << 1 & 0x7f00 | value << 2 & 0x7f_0000 | value << 3 & 0x7f00_0000;
    out.extend_from_slice(&(spread | 0x0080_8080 >> (24 - 8 * more)).to_le_bytes());
    out.truncate(out.len() - 3 + more as usize);
}

fn put_slowly(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Takes one number off the front of `bytes`.
#[inline(always)]
pub fn take(bytes: &mut &[u8]) -> Result<u64> {
    // Lengths vary from one number to the next, so those of up to four bytes are read without a branch.
    let Some(word) = bytes.first_chunk().map(|&word| u32::from_le_bytes(word)) else {
        return take_slowly(bytes);
    };
    let last_bits @ 1.. = !word & 0x8080_8080 else { return take_slowly(bytes) };
    let word = word & (last_bits ^ (last_bits - 1));
    *bytes = &bytes[last_bits.trailing_zeros() as usize / 8 + 1..];
    Ok(u64::from(word & 0x7f | word >> 1 & 0x3f80 | word >> 2 & 0x1f_c000 | word >> 3 & 0xfe0_0000))
}

fn take_slowly(bytes: &mut &[u8]) -> Result<u64> {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_numbers_are_coded_as_long_ones_are() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for value in (0..64).flat_map(|bits| [(1 << bits) - 1, 1 << bits, rng.u64(..) >> bits]) {
            let (mut fast, mut plain) = (Vec::new(), Vec::new());
            put(&mut fast, value);
            put_slowly(&mut plain, value);
            assert_eq!(fast, plain);
            let after = [value as u8, 0xff, 0];
            let followed = [&plain[..], &after].concat();
            let mut rest = &followed[..];
            assert_eq!((take(&mut rest).unwrap(), rest), (value, &after[..]));
        }
    }
}
