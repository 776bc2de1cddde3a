//! The direct table that leads from a key to the ranks of the suffixes with it.
//!
//! Counting takes a miss in the cache for each suffix. So each thread counts its share of the text in single
//! bytes of its own, and lists those that overflow.

use std::ops::Range;

use super::keys::Keys;
use crate::support::loops;
use crate::support::simd::prefetch;
use crate::support::word::Word;

/// The table of a human genome takes half a GB.
const MOST_BITS: u32 = 27;

/// The most shares of the text. Their counts take no more memory than the suffix array will.
const MOST_SHARES: usize = 12;

/// How many suffixes ahead their counts start to load.
const AHEAD: usize = 32;

/// The entries that a thread adds up at a time.
const SECTION: usize = 1 << 12;

/// A small reference can afford an entry for each suffix, a larger one for four, and the largest for eight.
pub fn table_bits(bytes: usize) -> u32 {
    (bytes / 8).max((bytes / 4).min(1 << 24)).max(bytes.min(1 << 20)).max(2).ilog2().min(MOST_BITS)
}

/// How many of some suffixes have each value of their keys' top bits.
struct KeyCounts {
    low_bytes: Vec<u8>,
    /// One entry of a value for each 256 suffixes that have it.
    overflows: Vec<u32>,
}

impl KeyCounts {
    fn new(
        text: &[u8],
        keys: &Keys,
        offsets: Range<usize>,
        bits: u32,
        report: &dyn Fn(usize),
    ) -> Self {
        let (mut low_bytes, mut overflows) = (vec![0_u8; 1 << bits], Vec::new());
        keys.for_suffixes(text, offsets, keys.pairs(), report, |_, keys| {
            let value = |key: &u32| (key >> (32 - bits)) as usize;
            keys.iter().take(AHEAD).for_each(|key| prefetch(&low_bytes, value(key)));
            for (done, own) in keys.iter().map(value).enumerate() {
                prefetch(&low_bytes, keys.get(done + AHEAD).map_or(0, value));
                let has_overflowed;
                (low_bytes[own], has_overflowed) = low_bytes[own].overflowing_add(1);
                if has_overflowed {
                    overflows.push(own as u32);
                }
            }
        });
        KeyCounts { low_bytes, overflows }
    }
}

/// For each value of the keys' top bits, how many suffixes have a smaller one; and then all. With more than one
/// thread, it runs on those of the present pool. `report` hears of the suffixes that have been counted.
pub fn key_table<W: Word>(
    text: &[u8],
    keys: &Keys,
    bits: u32,
    threads: usize,
    report: &(dyn Fn(usize) + Sync),
) -> Vec<W> {
    let shares = threads.min(MOST_SHARES);
    let bound = |share: usize| text.len() * share / shares;
    let count = |share| KeyCounts::new(text, keys, bound(share)..bound(share + 1), bits, report);
    let counts = if shares == 1 { vec![count(0)] } else { loops::map(0..shares, count) };
    let mut table = vec![W::new(0); (1 << bits) + 1];
    let sum = |(section, entries): (usize, &mut [W])| {
        for counts in &counts {
            for (entry, &count) in entries.iter_mut().zip(&counts.low_bytes[section * SECTION..]) {
                *entry = W::new(entry.get() + usize::from(count));
            }
        }
    };
    match shares {
        1 => table[1..].chunks_mut(SECTION).enumerate().for_each(sum),
        _ => loops::for_each(table[1..].chunks_mut(SECTION).enumerate(), sum),
    }
    for &value in counts.iter().flat_map(|counts| &counts.overflows) {
        table[value as usize + 1] = W::new(table[value as usize + 1].get() + 256);
    }
    let mut total = 0;
    for entry in &mut table {
        total += entry.get();
        *entry = W::new(total);
    }
    table
}
