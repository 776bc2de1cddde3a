//! The format of rvarki/RLZ: a count, then that many (position, length) pairs of an unstated width.
//!
//! The width follows from the size, which a pipe does not tell, so a file is read whole. In the bit
//! mode the pairs count bits, and the bytes have to be put together again.

use std::io::{self, Read};

use super::PhraseSink;
use crate::error::{Error, Result};
use crate::format::Scanner;
use crate::format::rlz::rlztools::fixed_pair;
use crate::phrase::Phrase;

const COUNT_BYTES: usize = 8;

/// The pairs of one file, in memory.
pub struct Pairs {
    records: Vec<u8>,
    record_bytes: usize,
}

impl Pairs {
    pub fn read(scanner: &mut Scanner) -> Result<Self> {
        let count = u64::from_le_bytes(scanner.array("inside its phrase count")?);
        let mut records = Vec::new();
        let size = scanner.append_to(&mut records, count.saturating_mul(16).saturating_add(1))?;
        let record_bytes =
            [2, 4, 8, 16].into_iter().find(|&bytes| count.checked_mul(bytes) == Some(size));
        let message =
            format!("the size does not fit a count of {count} pairs of 1, 2, 4 or 8-byte integers");
        let record_bytes =
            record_bytes.ok_or_else(|| Error::malformed(message).at(scanner.offset()))? as usize;
        Ok(Pairs { records, record_bytes })
    }

    /// Each pair with its offset in the file.
    fn iter(&self) -> impl Iterator<Item = (u64, [u64; 2])> {
        let offsets = (COUNT_BYTES as u64..).step_by(self.record_bytes);
        offsets.zip(self.records.chunks_exact(self.record_bytes).map(fixed_pair))
    }

    /// The pairs as phrases that count bytes.
    pub fn emit(&self, sink: &mut impl PhraseSink) -> Result<()> {
        self.iter().try_for_each(|(offset, [source, length])| {
            sink.push(Phrase::Copy { source, length }).map_err(|error| error.at(offset))
        })
    }

    /// The text of pairs that count bits.
    pub fn bit_text<'a>(&'a self, reference: &'a [u8]) -> Result<impl Read + 'a> {
        let (reference_bits, mut spare_bits) = (8 * reference.len() as u64, 0);
        for (number, (offset, [position, length])) in (1_u64..).zip(self.iter()) {
            if length == 0 || position.saturating_add(length) > reference_bits {
                let message = format!(
                    "phrase {number} is empty or outside the reference: it copies {length} bits from bit \
                     {position}, and the reference has {reference_bits}"
                );
                return Err(Error::malformed(message).at(offset));
            }
            spare_bits = (spare_bits + length) % 8;
        }
        if spare_bits > 0 {
            let message = format!("the phrases end {spare_bits} bits into a byte");
            return Err(Error::malformed(message).at((COUNT_BYTES + self.records.len()) as u64));
        }
        Ok(BitText { reference, pairs: self.iter().map(|(_, pair)| pair), position: 0, rest: 0 })
    }
}

/// Reads the bytes that pairs of bit positions and lengths stand for.
struct BitText<'a, I> {
    reference: &'a [u8],
    pairs: I,
    /// The next bit of the reference, and how many the present pair has left.
    position: u64,
    rest: u64,
}

impl<I: Iterator<Item = [u64; 2]>> BitText<'_, I> {
    fn next_bit(&mut self) -> Option<u8> {
        if self.rest == 0 {
            [self.position, self.rest] = self.pairs.next()?;
        }
        let bit = self.reference[(self.position / 8) as usize] >> (7 - self.position % 8) & 1;
        (self.position, self.rest) = (self.position + 1, self.rest - 1);
        Some(bit)
    }
}

impl<I: Iterator<Item = [u64; 2]>> Read for BitText<'_, I> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < into.len() {
            // Whole bytes of one pair come from two neighbours in the reference; its end goes bit by bit.
            let whole = ((self.rest.saturating_sub(1) / 8) as usize).min(into.len() - filled);
            let neighbours = self.reference[(self.position / 8) as usize..].windows(2);
            for (byte, pair) in into[filled..][..whole].iter_mut().zip(neighbours) {
                *byte = (u16::from_be_bytes([pair[0], pair[1]]) << (self.position % 8) >> 8) as u8;
            }
            (self.position, self.rest) =
                (self.position + 8 * whole as u64, self.rest - 8 * whole as u64);
            filled += whole;
            if whole == 0 {
                let Some(byte) = (0..8).try_fold(0, |byte, _| Some(byte << 1 | self.next_bit()?))
                else {
                    break;
                };
                into[filled] = byte;
                filled += 1;
            }
        }
        Ok(filled)
    }
}
