//! The Rice code of one block of LZ77 phrases, which carries its own small tables.
//!
//! A number is its bit length, its *class*, followed by its bits below the top one. Classes and bytes
//! are symbols. A block lists each field's symbols from the most frequent down, and a symbol is written
//! as the Rice code of its place in the list. That comes close to a Huffman code, with less to specify.

use std::cmp::Reverse;

use crate::error::{Cause, Error, Result};
use crate::format::bits::{BitWriter, SliceBits, bit_length};
use crate::phrase::{PhraseKind, Triple};

pub const TAG: u8 = b'P';

fn class(number: u64) -> u8 {
    bit_length(number) as u8
}

/// The code of one field.
struct FieldEncoder {
    places: [u8; 256],
    rice: u32,
    /// The code of each symbol and its bits, which is right if those are few.
    codes: [(u64, u32); 256],
}

impl FieldEncoder {
    /// Chooses the code for symbols with these counts, and writes its description.
    fn new(counts: &[usize; 256], bits: &mut BitWriter) -> Self {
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
        let (mut places, mut codes) = ([0; 256], [(0, 0); 256]);
        for (place, &symbol) in listed.iter().enumerate() {
            bits.put(symbol as u64, 8);
            places[symbol] = place as u8;
            let (ones, low) = (place as u32 >> rice, place as u64 & ((1 << rice) - 1));
            let code = (1_u64.unbounded_shl(ones).wrapping_sub(1)) << (rice + 1) | low;
            codes[symbol] = (code, ones + 1 + rice);
        }
        FieldEncoder { places, rice, codes }
    }

    /// Writes a symbol, and then a value of `count` bits.
    #[inline(always)]
    fn put(&self, symbol: u8, (value, count): (u64, u32), bits: &mut BitWriter) {
        let (code, code_bits) = self.codes[usize::from(symbol)];
        if code_bits + count <= BitWriter::AT_ONCE {
            return bits.put(code << count | value, code_bits + count);
        }
        let place = u32::from(self.places[usize::from(symbol)]);
        bits.put_unary(place >> self.rice);
        bits.put((place & ((1 << self.rice) - 1)).into(), self.rice);
        bits.put(value, count);
    }

    #[inline(always)]
    fn put_number(&self, number: u64, bits: &mut BitWriter) {
        let top = (number | 1).ilog2();
        self.put(class(number), (number & !(1 << top), top), bits);
    }
}

/// The payload for 1 to [`MAX_PHRASES`](super::count::MAX_PHRASES) phrases.
pub fn encode(kind: PhraseKind, phrases: &[Triple]) -> Vec<u8> {
    let mut bits = BitWriter::default();
    bits.put(phrases.len() as u64 - 1, 12);
    let mut counts = [[0; 256]; 3];
    for &Triple { length, source, byte } in phrases {
        counts[0][usize::from(class(length))] += 1;
        counts[1][usize::from(class(source))] += usize::from(length > 0);
        counts[2][usize::from(byte)] += usize::from(kind.has_byte(length));
    }
    let [lengths, sources, bytes] =
        counts.each_ref().map(|counts| FieldEncoder::new(counts, &mut bits));
    for phrase in phrases {
        lengths.put_number(phrase.length, &mut bits);
        if phrase.length > 0 {
            sources.put_number(phrase.source, &mut bits);
        }
        if kind.has_byte(phrase.length) {
            bytes.put(phrase.byte, (0, 0), &mut bits);
        }
    }
    bits.finish()
}

/// Reads the symbols of one field.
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
        // As a rule, one look at the bits shows the class and all of the number.
        let window = bits.window();
        let ones = (!window | 1).leading_zeros();
        let (place, used) =
            (ones << self.rice | (window << ones >> (63 - self.rice)) as u32, ones + 1 + self.rice);
        if let Some(&class @ 1..) = self.symbols.get(place as usize)
            && used + u32::from(class) <= SliceBits::WINDOW
        {
            bits.skip(used + u32::from(class) - 1);
            return Ok((window << used >> 1 | 1 << 63) >> (64 - class));
        }
        match u32::from(self.take_symbol(bits)?) {
            0 => Ok(0),
            class @ 1..=64 => Ok(1 << (class - 1) | bits.take(class - 1)),
            class => Err(Error::malformed(format!("a number claims {class} bits"))),
        }
    }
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

#[cfg(test)]
mod tests {
    use super::super::count::MAX_PHRASES;
    use super::*;

    #[test]
    fn numbers_of_every_size_and_rare_symbols_come_back() {
        crate::oracle::for_seeds(200, |rng| {
            // One value is the rule, so the others get long codes.
            let (rarity, usual) = (rng.usize(1..60), rng.u64(..) >> rng.u32(..64));
            let mut number = || match rng.usize(..rarity) {
                0 => rng.u64(..).unbounded_shr(rng.u32(..=64)),
                _ => usual,
            };
            let mut phrase = |_| match (number(), number(), number() as u8) {
                (0, _, byte) => Triple { length: 0, source: 0, byte },
                (length, source, byte) => Triple { length, source, byte },
            };
            let (phrases, mut back): (Vec<_>, _) =
                ((0..MAX_PHRASES).map(&mut phrase).collect(), Vec::new());
            decode(PhraseKind::Triples, &encode(PhraseKind::Triples, &phrases), &mut back).unwrap();
            assert!(back == phrases);
        });
    }
}
