//! The tables of the compact code: how the [`SLOTS`] of each are shared among its symbols.
//!
//! The slots that no symbol has are the *escape*, by which any symbol can be written at the cost of eight more bits.
//! So one set of tables can serve blocks that were not known when it was made.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::model::{TABLES, Token};
use crate::error::{Error, Result};
use crate::format::bits::{BitWriter, SliceBits};

pub const TAG: u8 = b'T';

pub const SLOT_BITS: u32 = 11;
pub const SLOTS: u32 = 1 << SLOT_BITS;

/// A symbol that is rarer than one in `RAREST_LISTED` costs the others more by having a slot than it saves.
const RAREST_LISTED: u64 = 4 * SLOTS as u64;

/// How often each table has coded each symbol.
pub struct Counts(Vec<[u64; 256]>);

impl Counts {
    pub fn new() -> Self {
        Counts(vec![[0; 256]; TABLES])
    }

    pub fn add(&mut self, tokens: &[Token]) {
        for token in tokens {
            self.0[usize::from(token.table)][usize::from(token.symbol)] += 1;
        }
    }
}

/// The slots of the symbols of one table.
pub struct Table {
    /// The first slot of each symbol, and then that of the escape.
    starts: [u16; 257],
    /// The symbol of each slot before the escape.
    symbols: [u8; SLOTS as usize],
}

/// The base-2 logarithm of a count of slots, in 65,536ths. Integers give the same choices on every machine.
fn logarithm(slots: u32) -> u64 {
    let whole = slots.ilog2();
    let (mut rest, mut result) = (u64::from(slots) << 30 >> whole, u64::from(whole));
    for _ in 0..16 {
        rest = (rest * rest) >> 30;
        let bit = rest >> 31;
        (result, rest) = (result << 1 | bit, rest >> bit);
    }
    result
}

impl Table {
    const EMPTY: Table = Table { starts: [0; 257], symbols: [0; SLOTS as usize] };

    /// Gives the symbols their shares of the slots, which must not be more than there are.
    fn fill(&mut self, shares: &[u16; 256]) {
        let mut start = 0;
        for (symbol, &share) in shares.iter().enumerate() {
            if share > 0 {
                self.symbols[usize::from(start)..][..share.into()].fill(symbol as u8);
                start += share;
            }
            self.starts[symbol + 1] = start;
        }
    }

    fn shares_for(counts: &[u64; 256]) -> [u16; 256] {
        let total: u64 = counts.iter().sum();
        let mut listed: Vec<_> = (0..256)
            .filter(|&symbol| counts[symbol] > 0 && counts[symbol] * RAREST_LISTED >= total)
            .collect();
        listed.sort_by_key(|&symbol| counts[symbol]);
        let mut left: u64 = listed.iter().map(|&symbol| counts[symbol]).sum();
        let escape = 1 + (total - left) * u64::from(SLOTS) / total.max(1);
        let (mut slots, mut shares) = (u64::from(SLOTS) - escape, [0; 256]);
        for symbol in listed {
            let share = ((counts[symbol] * slots + left / 2) / left).max(1);
            (shares[symbol], slots, left) = (share as u16, slots - share, left - counts[symbol]);
        }
        shares
    }

    /// The slots of a symbol, of which it may have none.
    #[inline(always)]
    pub fn slots(&self, symbol: u8) -> Range<u32> {
        self.starts[usize::from(symbol)].into()..self.starts[usize::from(symbol) + 1].into()
    }

    #[inline(always)]
    pub fn escape(&self) -> Range<u32> {
        self.starts[256].into()..SLOTS
    }

    #[inline(always)]
    pub fn symbol(&self, slot: u32) -> u8 {
        self.symbols[slot as usize]
    }

    /// The bits of a symbol, in 65,536ths.
    fn cost(&self, symbol: u8) -> u64 {
        match self.slots(symbol).len() {
            0 => logarithm(SLOTS << 8) - logarithm(self.escape().len() as u32),
            share => logarithm(SLOTS) - logarithm(share as u32),
        }
    }
}

/// All tables of the compact code, as one frame gives them.
pub struct Tables(pub Box<[Table; TABLES]>);

/// Tables as they are stored, which is a sixtieth of their size in use.
#[derive(Clone)]
pub struct StoredTables {
    payload: Arc<[u8]>,
    /// Where their frame starts.
    offset: u64,
    /// The tables that were last decoded. All tables of one stream share this, since the next block that is read mostly has the
    /// tables of the last.
    latest: Arc<Mutex<Option<DecodedTables>>>,
}

/// Tables in the form in which they are used, and where their frame starts.
struct DecodedTables {
    offset: u64,
    tables: Arc<Tables>,
}

impl StoredTables {
    /// Keeps the `payload` of the frame at `offset`. `earlier` are any tables that came before it in its stream.
    pub fn new(payload: &[u8], offset: u64, earlier: Option<Self>) -> Self {
        let latest = earlier.map(|earlier| earlier.latest).unwrap_or_default();
        StoredTables { payload: payload.into(), offset, latest }
    }

    pub fn decode(&self) -> Result<Arc<Tables>> {
        let StoredTables { ref payload, offset, ref latest } = *self;
        let mut latest = latest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(latest) = latest.as_ref().filter(|latest| latest.offset == offset) {
            return Ok(Arc::clone(&latest.tables));
        }
        let tables = Arc::new(Tables::decode(payload).map_err(|error| error.at(offset))?);
        *latest = Some(DecodedTables { offset, tables: Arc::clone(&tables) });
        Ok(tables)
    }
}

/// Writes a number above 0 in Elias's gamma code.
fn put_gamma(number: usize, bits: &mut BitWriter) {
    bits.put_unary(number.ilog2());
    bits.put(number as u64 ^ 1 << number.ilog2(), number.ilog2());
}

/// Reads such a number, which must not be above `most`.
#[inline(always)]
fn take_gamma(most: usize, bits: &mut SliceBits) -> Result<usize> {
    let window = bits.window();
    let low_bits = window.leading_ones().min(SLOT_BITS + 1);
    let number = ((window << low_bits | 1 << 63) >> (63 - low_bits)) as usize;
    bits.skip(2 * low_bits + 1);
    if number <= most { Ok(number) } else { Err(Error::malformed("a table has too many entries")) }
}

impl Tables {
    fn empty() -> Self {
        Tables(Box::new([Table::EMPTY; TABLES]))
    }

    /// The tables that suit some counts.
    pub fn new(counts: &Counts) -> Self {
        let mut tables = Self::empty();
        for (table, counts) in tables.0.iter_mut().zip(&counts.0) {
            table.fill(&Table::shares_for(counts));
        }
        tables
    }

    /// The bytes that symbols with these counts take.
    pub fn bytes_for(&self, counts: &Counts) -> u64 {
        let of_table = |(table, counts): (&Table, &[u64; 256])| {
            let occurring = (0..=u8::MAX).zip(counts).filter(|(_, count)| **count > 0);
            occurring.map(|(symbol, count)| (count * table.cost(symbol)) >> 16).sum::<u64>()
        };
        self.0.iter().zip(&counts.0).map(of_table).sum::<u64>() / 8
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut bits = BitWriter::default();
        for table in self.0.iter() {
            let listed = || (0..=u8::MAX).filter(|&symbol| !table.slots(symbol).is_empty());
            put_gamma(listed().count() + 1, &mut bits);
            let mut next = 0;
            for symbol in listed() {
                put_gamma(usize::from(symbol) + 1 - next, &mut bits);
                put_gamma(table.slots(symbol).len(), &mut bits);
                next = usize::from(symbol) + 1;
            }
        }
        bits.finish()
    }

    pub fn decode(payload: &[u8]) -> Result<Self> {
        let (bits, mut tables) = (&mut SliceBits::new(payload), Self::empty());
        for table in tables.0.iter_mut() {
            let (mut shares, mut next, mut slots) = ([0; 256], 0, SLOTS as usize);
            for _ in 1..take_gamma(257, bits)? {
                next += take_gamma(256 - next, bits)?;
                shares[next - 1] = take_gamma(slots, bits)? as u16;
                slots -= usize::from(shares[next - 1]);
            }
            table.fill(&shares);
        }
        match bits.at_end() {
            true => Ok(tables),
            false => Err(Error::malformed("the tables do not end with their frame")),
        }
    }
}
