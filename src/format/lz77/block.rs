//! The entropy coding of one block of LZ77 phrases.
//!
//! A number is its bit length, its *class*, followed by its bits below the top one. Classes and bytes
//! are symbols. A block lists each field's symbols from the most frequent down, and a symbol is written
//! as the Rice code of its place in the list. That comes close to a Huffman code, with less to specify.

use std::cmp::Reverse;

use crate::error::{Cause, Error, Result};
use crate::format::bits::{BitWriter, SliceBits};
use crate::phrase::{PhraseKind, Triple};

pub const TAG: u8 = b'P';
pub const MAX_PHRASES: usize = 4096;

fn class(number: u64) -> u8 {
    (u64::BITS - number.leading_zeros()) as u8
}

/// The code of one field.
struct FieldEncoder {
    places: [u8; 256],
    rice: u32,
}

impl FieldEncoder {
    /// Chooses the code for some symbols, and writes its description.
    fn new(symbols: impl Iterator<Item = u8>, bits: &mut BitWriter) -> Self {
        let mut counts = [0; 256];
        symbols.for_each(|symbol| counts[usize::from(symbol)] += 1);
        let mut listed: Vec<usize> = (0..256).filter(|&symbol| counts[symbol] > 0).collect();
        listed.sort_by_key(|&symbol| Reverse(counts[symbol]));
        let size = |&rice: &usize| -> usize {
            listed
                .iter()
                .enumerate()
                .map(|(place, &symbol)| counts[symbol] * ((place >> rice) + rice))
                .sum()
        };
        let rice = (0..8).min_by_key(size).unwrap_or(0) as u32;

        bits.put(rice.into(), 3);
        bits.put(listed.len() as u64, 9);
        let mut places = [0; 256];
        for (place, &symbol) in listed.iter().enumerate() {
            bits.put(symbol as u64, 8);
            places[symbol] = place as u8;
        }
        FieldEncoder { places, rice }
    }

    #[inline]
    fn put_symbol(&self, symbol: u8, bits: &mut BitWriter) {
        let place = u32::from(self.places[usize::from(symbol)]);
        bits.put_unary(place >> self.rice);
        bits.put((place & ((1 << self.rice) - 1)).into(), self.rice);
    }

    #[inline]
    fn put_number(&self, number: u64, bits: &mut BitWriter) {
        self.put_symbol(class(number), bits);
        if let Some(top) = number.checked_ilog2() {
            bits.put(number - (1 << top), top);
        }
    }
}

/// The payload for 1 to [`MAX_PHRASES`] phrases.
pub fn encode(kind: PhraseKind, phrases: &[Triple]) -> Vec<u8> {
    let mut bits = BitWriter::default();
    bits.put(phrases.len() as u64 - 1, 12);
    let lengths = FieldEncoder::new(phrases.iter().map(|phrase| class(phrase.length)), &mut bits);
    let copies = phrases.iter().filter(|phrase| phrase.length > 0);
    let sources = FieldEncoder::new(copies.map(|phrase| class(phrase.source)), &mut bits);
    let with_byte = phrases.iter().filter(|phrase| kind.has_byte(phrase.length));
    let bytes = FieldEncoder::new(with_byte.map(|phrase| phrase.byte), &mut bits);
    for phrase in phrases {
        lengths.put_number(phrase.length, &mut bits);
        if phrase.length > 0 {
            sources.put_number(phrase.source, &mut bits);
        }
        if kind.has_byte(phrase.length) {
            bytes.put_symbol(phrase.byte, &mut bits);
        }
    }
    bits.finish()
}

struct FieldDecoder {
    symbols: Vec<u8>,
    rice: u32,
}

impl FieldDecoder {
    fn new(bits: &mut SliceBits) -> Self {
        let rice = bits.take(3) as u32;
        let symbols = (0..bits.take(9)).map(|_| bits.take(8) as u8).collect();
        FieldDecoder { symbols, rice }
    }

    #[inline(always)]
    fn take_symbol(&self, bits: &mut SliceBits) -> Result<u8> {
        let symbol = self.symbols.get(bits.take_rice(self.rice));
        symbol.copied().ok_or_else(|| Error::malformed("a code is not in its block's table"))
    }

    #[inline(always)]
    fn take_number(&self, bits: &mut SliceBits) -> Result<u64> {
        match u32::from(self.take_symbol(bits)?) {
            0 => Ok(0),
            class @ 1..=64 => Ok(1 << (class - 1) | bits.take(class - 1)),
            class => Err(Error::malformed(format!("a number claims {class} bits"))),
        }
    }
}

/// The phrases that a payload claims to have.
pub fn count(payload: &[u8]) -> u64 {
    SliceBits::new(payload).take(12) + 1
}

/// Replaces `phrases` with those of a payload.
pub fn decode(kind: PhraseKind, payload: &[u8], phrases: &mut Vec<Triple>) -> Result<()> {
    let bits = &mut SliceBits::new(payload);
    let count = bits.take(12) + 1;
    let [lengths, sources, bytes] = [(); 3].map(|()| FieldDecoder::new(bits));
    phrases.clear();
    for _ in 0..count {
        let length = lengths.take_number(bits)?;
        let source = if length > 0 { sources.take_number(bits)? } else { 0 };
        let byte = if kind.has_byte(length) { bytes.take_symbol(bits)? } else { 0 };
        phrases.push(Triple { length, source, byte });
    }
    if bits.is_overrun() {
        return Err(Cause::Truncated("inside a phrase").into());
    }
    if bits.at_end() {
        Ok(())
    } else {
        Err(Error::malformed("a block has bits after its last phrase"))
    }
}
