//! How the compact code turns phrases into symbols and plain bits, and back.
//!
//! After a substitution or a small insertion, a text often goes on copying from nearly the same distance. So a source
//! may be given as a small step from one of the latest distances. Each symbol is coded by one of [`TABLES`] tables of
//! frequencies, which the symbols before it choose. Each block starts afresh.

use crate::format::bits::{BitWriter, SliceBits, bit_length};
use crate::phrase::{PhraseKind, Triple};

/// The symbols of a phrase, in their order.
#[derive(Clone, Copy)]
pub enum Field {
    Length,
    /// Whether the number is the source, its distance, or a step from a recent distance.
    Mode,
    Number,
    Byte,
}

pub const FIELDS: usize = 4;
pub const TABLES: usize = 19;

/// The first of the tables for each use.
const LENGTH_TABLES: u8 = 0;
const MODE_TABLES: u8 = 4;
const SOURCE_TABLES: u8 = 9;
const DISTANCE_TABLE: u8 = 15;
const BYTE_TABLE: u8 = 18;

/// The modes. Each of the further ones is a step from one of the recent distances.
const SOURCE: usize = 0;
const DISTANCE: usize = 1;
const FIRST_STEP: usize = 2;

const RECENT_DISTANCES: usize = 16;

/// A shorter copy is likely to match by chance, so its distance is not worth remembering.
const TELLING_LENGTH: u64 = 16;

/// What the symbol of a number stands for, and the tables that it chooses if the number is a length.
#[derive(Clone, Copy)]
struct Meaning {
    least: u64,
    plain_bits: u8,
    next_length_table: u8,
    mode_table: u8,
    source_table: u8,
}

const fn count_reached(number: u64, bounds: &[u64]) -> u8 {
    match bounds {
        [first, rest @ ..] if number >= *first => 1 + count_reached(number, rest),
        _ => 0,
    }
}

static MEANINGS: [Meaning; 256] = {
    const fn meaning(symbol: usize) -> Meaning {
        let (least, plain_bits) = match symbol {
            0..32 => (symbol as u64, 0),
            _ => ((4 + symbol as u64 % 4) << (symbol / 4 - 5), symbol as u8 / 4 - 5),
        };
        Meaning {
            least,
            plain_bits,
            next_length_table: LENGTH_TABLES + count_reached(least, &[14, 32, 256]),
            mode_table: MODE_TABLES + count_reached(least, &[14, 20, 32, 256]),
            source_table: SOURCE_TABLES + count_reached(least, &[12, 14, 16, 32, 256]),
        }
    }
    let (mut meanings, mut symbol) = ([meaning(0); 256], 1);
    while symbol < 256 {
        meanings[symbol] = meaning(symbol);
        symbol += 1;
    }
    meanings
};

/// What a block's earlier phrases tell about the next.
struct History {
    position: u64,
    length_table: u8,
    /// The latest distances of copies, the last one first.
    distances: [u64; RECENT_DISTANCES],
}

impl History {
    fn new(position: u64) -> Self {
        History { position, length_table: LENGTH_TABLES, distances: [0; RECENT_DISTANCES] }
    }

    #[inline(always)]
    fn number_table(length: &Meaning, mode: usize) -> u8 {
        match mode {
            SOURCE => length.source_table,
            _ => DISTANCE_TABLE + (mode - DISTANCE).min(2) as u8,
        }
    }

    #[inline(always)]
    fn remember(&mut self, mode: usize, Triple { length, source, .. }: Triple) {
        match mode {
            FIRST_STEP => {}
            SOURCE | DISTANCE if length < TELLING_LENGTH => return,
            SOURCE | DISTANCE => self.distances.copy_within(..RECENT_DISTANCES - 1, 1),
            _ => self.distances.copy_within(..mode - FIRST_STEP, 1),
        }
        self.distances[0] = self.position.wrapping_sub(source);
    }

    #[inline(always)]
    fn advance(&mut self, meaning: &Meaning, length: u64, has_byte: bool) {
        self.length_table = meaning.next_length_table;
        self.position = self.position.wrapping_add(length + u64::from(has_byte));
    }

    /// The mode and the number that promise the fewest bits. A rarer mode must save some.
    fn cheapest(&self, source: u64) -> (usize, u64) {
        let distance = self.position - source;
        let (mut bits, mut best) = match bit_length(distance) + 4 {
            bits if bits < bit_length(source) => (bits, (DISTANCE, distance)),
            _ => (bit_length(source), (SOURCE, source)),
        };
        for (place, &recent) in self.distances.iter().enumerate() {
            let step = distance as i64 - recent as i64;
            let folded = (step << 1 ^ step >> 63) as u64;
            let handicap = 8 + bit_length(place as u64) / 2;
            if folded < 1 << bits >> handicap >> 1 {
                (bits, best) = (bit_length(folded) + handicap, (FIRST_STEP + place, folded));
            }
        }
        best
    }
}

/// A symbol, and how it is to be coded.
#[derive(Clone, Copy)]
pub struct Token {
    pub field: Field,
    pub table: u8,
    pub symbol: u8,
}

/// The symbols and the plain bits of a block that starts at a position of the text.
pub fn split(kind: PhraseKind, position: u64, phrases: &[Triple]) -> (Vec<Token>, Vec<u8>) {
    let (mut tokens, mut bits) = (Vec::with_capacity(FIELDS * phrases.len()), BitWriter::default());
    let mut symbol_of = |number: u64| {
        let plain_bits = if number < 32 { 0 } else { bit_length(number) - 3 };
        bits.put(number & ((1 << plain_bits) - 1), plain_bits);
        let top = (number >> plain_bits) as u8;
        if number < 32 { top } else { 4 * (plain_bits as u8 + 4) + top }
    };
    let mut put = |field, table, symbol| tokens.push(Token { field, table, symbol });
    let mut history = History::new(position);
    for &phrase @ Triple { length, source, byte } in phrases {
        let symbol = symbol_of(length);
        let meaning = &MEANINGS[usize::from(symbol)];
        put(Field::Length, history.length_table, symbol);
        if length > 0 {
            let (mode, number) = history.cheapest(source);
            put(Field::Mode, meaning.mode_table, mode as u8);
            put(Field::Number, History::number_table(meaning, mode), symbol_of(number));
            history.remember(mode, phrase);
        }
        if kind.has_byte(length) {
            put(Field::Byte, BYTE_TABLE, byte);
        }
        history.advance(meaning, length, kind.has_byte(length));
    }
    (tokens, bits.finish())
}

/// Fills in the phrases of a block that starts at a position. `take` gives the next symbol of a field, by a table.
/// Returns false if a mode does not exist.
#[inline(always)]
pub fn join(
    kind: PhraseKind,
    position: u64,
    mut take: impl FnMut(Field, u8) -> u8,
    bits: &mut SliceBits,
    phrases: &mut [Triple],
) -> bool {
    let mut history = History::new(position);
    for phrase in phrases {
        let meaning = &MEANINGS[usize::from(take(Field::Length, history.length_table))];
        let length = match meaning.plain_bits {
            0 => meaning.least,
            count => meaning.least | bits.take(count.into()),
        };
        *phrase = Triple { length, source: 0, byte: 0 };
        if length > 0 {
            let mode = usize::from(take(Field::Mode, meaning.mode_table));
            if mode >= FIRST_STEP + RECENT_DISTANCES {
                return false;
            }
            let symbol = take(Field::Number, History::number_table(meaning, mode));
            let Meaning { least, plain_bits, .. } = MEANINGS[usize::from(symbol)];
            let number = least | bits.take(plain_bits.into());
            phrase.source = match mode {
                SOURCE => number,
                DISTANCE => history.position.wrapping_sub(number),
                _ => {
                    let step = number >> 1 ^ (number & 1).wrapping_neg();
                    let distance = history.distances[mode - FIRST_STEP].wrapping_add(step);
                    history.position.wrapping_sub(distance)
                }
            };
            history.remember(mode, *phrase);
        }
        if kind.has_byte(length) {
            phrase.byte = take(Field::Byte, BYTE_TABLE);
        }
        history.advance(meaning, length, kind.has_byte(length));
    }
    true
}
