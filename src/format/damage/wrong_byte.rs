//! Finds one wrong byte from a CRC-32, in time for the bytes that it covers.
//!
//! A CRC is linear. So the *syndrome*, which is the computed CRC XOR the stored one, is the CRC register of the error alone: the
//! wrong bits, followed by as many zeros as there are bytes after them. Running the register backwards shows each place at which
//! it held nothing but one byte. For other damage, such a place turns up with a chance of 255 in 2^32 at each byte.

/// The polynomial of CRC-32, with its lowest power in the highest bit.
const POLYNOMIAL: u32 = 0xedb8_8320;

/// What running the register back by one byte makes of each value of its highest byte.
const STEP_BACK: [u32; 256] = {
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < 256 {
        let (mut register, mut bit) = ((byte as u32) << 24, 0);
        while bit < 8 {
            register =
                if register >> 31 == 1 { (register ^ POLYNOMIAL) << 1 | 1 } else { register << 1 };
            bit += 1;
        }
        table[byte] = register;
        byte += 1;
    }
    table
};

/// A wrong byte of a stream, and what it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mending {
    /// Its offset in the stream, from 0.
    pub offset: u64,
    /// The value that was found there.
    pub found: u8,
    /// The value that had been written.
    pub original: u8,
}

impl Mending {
    /// The mending that flips `bits` of the byte at `offset` of `stream`.
    pub(super) fn of(stream: &[u8], offset: usize, bits: u8) -> Self {
        Mending { offset: offset as u64, found: stream[offset], original: stream[offset] ^ bits }
    }
}

/// Each index among `len` bytes at which one wrong byte would explain `syndrome`, with its wrong bits.
pub fn wrong_bytes(mut syndrome: u32, len: usize) -> impl Iterator<Item = (usize, u8)> {
    (0..len).rev().filter_map(move |index| {
        syndrome = syndrome << 8 ^ STEP_BACK[(syndrome >> 24) as usize];
        u8::try_from(syndrome).ok().map(|bits| (index, bits))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::for_seeds;

    #[test]
    fn the_wrong_byte_is_found_and_nothing_else_is() {
        for_seeds(300, |rng| {
            let mut bytes: Vec<_> = (0..rng.usize(1..3000)).map(|_| rng.u8(..)).collect();
            let (stored, index, bits) =
                (crc32fast::hash(&bytes), rng.usize(..bytes.len()), rng.u8(1..));
            bytes[index] ^= bits;
            assert!(wrong_bytes(crc32fast::hash(&bytes) ^ stored, bytes.len()).eq([(index, bits)]));
        });
    }
}
