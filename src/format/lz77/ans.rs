//! The compact code of one block: its symbols by asymmetric numeral systems (rANS; Duda, 2013), then its plain bits.
//!
//! Each field has a state of its own, so that a processor can work on the four at once. They share one string of words.

use std::ops::Range;

use bytes::{Buf, BufMut};

use super::count::{MAX_PHRASES, count};
use super::model::{self, FIELDS, Field, Token};
use super::tables::{SLOT_BITS, SLOTS, Tables};
use crate::error::{Cause, Error, Result};
use crate::format::bits::SliceBits;
use crate::phrase::{PhraseKind, Triple};
use crate::support::simd::vectorised;

pub const TAG: u8 = b'Q';

/// The least state. The writer starts with it, so the reader ends with it.
const LEAST: u32 = 1 << 16;

/// The count of phrases, the states, and the count of words.
pub const HEAD_BYTES: usize = 2 + 4 * FIELDS + 2;

/// The slots of a symbol that follows an escape.
fn even_slots(symbol: u8) -> Range<u32> {
    let (symbol, share) = (u32::from(symbol), SLOTS / 256);
    symbol * share..(symbol + 1) * share
}

/// The payload for 1 to [`MAX_PHRASES`] phrases, which [`model::split`] has taken apart. The tables must have escapes.
pub fn encode(phrases: usize, tokens: &[Token], plain_bits: &[u8], tables: &Tables) -> Vec<u8> {
    // A reader takes the symbols in the opposite order to that in which they were put.
    let (mut states, mut words, mut len) = ([LEAST; FIELDS], vec![0; 2 * tokens.len() + 1], 0);
    let mut put = |field: Field, slots: Range<u32>| {
        let (state, share) = (&mut states[field as usize], slots.end - slots.start);
        let is_full = *state >> (32 - SLOT_BITS) >= share;
        words[len] = *state as u16;
        len += usize::from(is_full);
        *state >>= 16 * u32::from(is_full);
        *state = ((*state / share) << SLOT_BITS) + *state % share + slots.start;
    };
    for &Token { field, table, symbol } in tokens.iter().rev() {
        let table = &tables.0[usize::from(table)];
        if table.slots(symbol).is_empty() {
            put(field, even_slots(symbol));
            put(field, table.escape());
        } else {
            put(field, table.slots(symbol));
        }
    }
    let mut payload = Vec::with_capacity(HEAD_BYTES + 2 * len + plain_bits.len());
    payload.put_u16((phrases as u16 - 1) << (16 - MAX_PHRASES.ilog2()));
    states.into_iter().for_each(|state| payload.put_u32_le(state));
    payload.put_u16_le(len as u16);
    words[..len].iter().rev().for_each(|&word| payload.put_u16_le(word));
    payload.put_slice(plain_bits);
    payload
}

/// Past the end of the words it reads zeros, so the caller asks about the end only once.
struct SymbolReader<'a> {
    states: [u32; FIELDS],
    words: &'a [[u8; 2]],
    taken: usize,
}

impl SymbolReader<'_> {
    #[inline(always)]
    fn slot(&self, field: Field) -> u32 {
        self.states[field as usize] % SLOTS
    }

    /// Goes past a symbol with these slots.
    #[inline(always)]
    fn pass(&mut self, field: Field, slots: Range<u32>) {
        let higher = self.states[field as usize] >> SLOT_BITS;
        let state = (slots.end - slots.start) * higher + (self.slot(field) - slots.start);
        let word = self.words.get(self.taken).map_or(0, |&word| u16::from_le_bytes(word));
        self.states[field as usize] =
            std::hint::select_unpredictable(state < LEAST, state << 16 | u32::from(word), state);
        self.taken += usize::from(state < LEAST);
    }

    #[inline(always)]
    fn take(&mut self, tables: &Tables, field: Field, table: u8) -> u8 {
        let table = &tables.0[usize::from(table)];
        if self.slot(field) < table.escape().start {
            let symbol = table.symbol(self.slot(field));
            self.pass(field, table.slots(symbol));
            return symbol;
        }
        self.pass(field, table.escape());
        let symbol = (self.slot(field) / (SLOTS / 256)) as u8;
        self.pass(field, even_slots(symbol));
        symbol
    }
}

/// Replaces `phrases` with those of a payload whose block starts at a position of the text.
pub fn decode(
    (kind, position): (PhraseKind, u64),
    tables: &Tables,
    payload: &[u8],
    phrases: &mut Vec<Triple>,
) -> Result<()> {
    let cut_short = || Error::from(Cause::Truncated("inside a phrase"));
    let (mut head, rest) = payload.split_at_checked(HEAD_BYTES).ok_or_else(cut_short)?;
    let padding = head.get_u16() << MAX_PHRASES.ilog2();
    let states = [(); FIELDS].map(|()| head.get_u32_le());
    let word_bytes = 2 * usize::from(head.get_u16_le());
    let (words, plain_bits) = rest.split_at_checked(word_bytes).ok_or_else(cut_short)?;
    phrases.resize(count(payload) as usize, Triple { length: 0, source: 0, byte: 0 });
    let is_exact = vectorised(
        #[inline(always)]
        || {
            let mut symbols = SymbolReader { states, words: words.as_chunks().0, taken: 0 };
            let mut bits = SliceBits::new(plain_bits);
            let take = |field, table| symbols.take(tables, field, table);
            model::join(kind, position, take, &mut bits, phrases).then(|| {
                symbols.taken == symbols.words.len()
                    && symbols.states == [LEAST; FIELDS]
                    && bits.at_end()
            })
        },
    )
    .ok_or_else(|| Error::malformed("a source has an unknown mode"))?;
    match is_exact && padding == 0 {
        true => Ok(()),
        false => Err(Error::malformed("a block does not end with its last phrase")),
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::super::tables::Counts;
    use super::*;

    /// Phrases from a position on, with numbers of every size, of which some copy from nearly an earlier distance.
    fn phrases(kind: PhraseKind, mut position: u64, rng: &mut Rng) -> Vec<Triple> {
        let (shortest_shift, rarity) = (rng.u32(18..64), rng.usize(1..40));
        let mut distances = vec![1];
        let phrase = |_| {
            let length = rng.u64(..) >> rng.u32(shortest_shift..64);
            let distance = match rng.usize(..rarity) {
                0 => rng.u64(..) >> rng.u32(..64),
                _ => distances[distances.len().saturating_sub(rng.usize(1..20))] ^ rng.u64(..9),
            };
            distances.push(distance.clamp(1, position));
            let source = if length > 0 { position - distances[distances.len() - 1] } else { 0 };
            let byte = if kind.has_byte(length) { rng.u8(..) >> rng.u8(..8) } else { 0 };
            position += kind.span(Triple { length, source, byte });
            Triple { length, source, byte }
        };
        (0..MAX_PHRASES >> (rarity % 13)).map(phrase).collect()
    }

    #[test]
    fn phrases_come_back_by_their_own_tables_and_by_any_others() {
        crate::oracle::for_seeds(200, |rng| {
            let kind = [PhraseKind::Triples, PhraseKind::Pairs][rng.usize(..2)];
            let position = 1 + (rng.u64(..) >> rng.u32(5..64));
            let blocks = [(); 2].map(|()| phrases(kind, position, rng));
            let mut counts = Counts::new();
            counts.add(&model::split(kind, position, &blocks[0]).0);
            let (tables, mut back) = (Tables::new(&counts), Vec::new());
            let read_tables = Tables::decode(&tables.encode()).unwrap();
            for block in blocks {
                let (tokens, plain_bits) = model::split(kind, position, &block);
                let payload = encode(block.len(), &tokens, &plain_bits, &tables);
                decode((kind, position), &read_tables, &payload, &mut back).unwrap();
                assert!(back == block);
            }
        });
    }

    #[test]
    fn the_longest_copy_comes_back() {
        let (kind, mut back) = (PhraseKind::Pairs, Vec::new());
        let block = [Triple { length: crate::phrase::MAX_TEXT_BYTES - 1, source: 0, byte: 0 }];
        let ((tokens, bits), tables) = (model::split(kind, 1, &block), Tables::new(&Counts::new()));
        decode((kind, 1), &tables, &encode(1, &tokens, &bits, &tables), &mut back).unwrap();
        assert_eq!(back, block);
    }
}
