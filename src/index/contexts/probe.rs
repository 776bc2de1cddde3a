//! Searches the context table outwards from a pattern's own window, as far as entries can be long enough.

use std::ops::{ControlFlow, Range};

use super::{ContextEntry, Contexts, KEY_SHIFT, LEFT_SHIFT, MORE_TWINS, MOST_STEPS, STEPS_SHIFT};
use crate::reference::HEAD;
use crate::simd::prefetch;
use crate::word::Word;

/// Entries in a line of the cache, at most.
const LINE: usize = 8;

/// A bucket of more entries than this is entered by binary search.
const MOST_SCANNED: usize = 6 * LINE;

/// A chance match has about so many bits more than choose a bucket.
const CHANCE_BITS: u32 = 4;

/// The symbols that a pattern starts with.
#[derive(Clone, Copy)]
pub struct Probes(u64);

/// A boundary that may have the pattern around it.
#[derive(Clone, Copy)]
pub struct Hit {
    pub boundary: usize,
    pub split: u64,
    /// The most bytes over which the two can agree, unless their windows are equal.
    pub most: Option<u64>,
    /// Whether later boundaries that have the same have been left out.
    pub has_more_twins: bool,
}

impl<W: Word> Contexts<W> {
    fn bucket(&self, Probes(packed): Probes, offset: usize) -> (usize, u32) {
        self.shape.split(packed << (offset as u32 * self.shape.symbols.bits))
    }

    /// The probes for each head. Their buckets start to load, with the misses of all overlapped.
    #[inline]
    pub fn probes<const N: usize>(&self, heads: [Option<&[u8; HEAD]>; N]) -> [Option<Probes>; N] {
        let probes = heads.map(|head| Some(Probes(self.shape.symbols.pack_head(head?))));
        for &probes in probes.iter().flatten() {
            (0..self.shape.step)
                .for_each(|offset| prefetch(&self.starts, self.bucket(probes, offset).0));
        }
        probes
    }

    /// Starts to load the entries, once the buckets are there.
    #[inline]
    pub fn prefetch(&self, probes: Probes) {
        for offset in 0..self.shape.step {
            let free_bits = (offset as u32 * self.shape.symbols.bits).saturating_sub(CHANCE_BITS);
            let Range { start, end } =
                self.range(self.bucket(probes, offset).0, free_bits.min(self.shape.bucket_bits));
            (start..end.min(start + MOST_SCANNED))
                .step_by(LINE)
                .for_each(|index| prefetch(&self.entries, index));
            prefetch(&self.entries, end.wrapping_sub(1));
        }
    }

    /// Hands on the boundaries up to `last` that may split a match of `least` bytes or more within its
    /// first `most_split`. `take` returns the least that is wanted from then on.
    #[inline]
    pub fn search<B>(
        &self,
        probes: Probes,
        (last, most_split): (usize, u64),
        mut least: u64,
        mut meter: ScanMeter<impl FnMut() -> ControlFlow<B>>,
        mut take: impl FnMut(Hit) -> ControlFlow<B, u64>,
    ) -> ControlFlow<B> {
        let bits = self.shape.symbols.bits;
        for offset in 0..self.shape.step.min(most_split as usize + 1) {
            let left = probes.0.unbounded_shr(64 - offset as u32 * bits) as u32;
            let left_mask = (1 << (offset as u32 * bits)) - 1;
            let filter = [left_mask, left].map(|bits| bits << LEFT_SHIFT);
            self.walk(
                self.bucket(probes, offset),
                filter,
                least.saturating_sub(offset as u64),
                &mut meter,
                |entry, most| {
                    let split = (offset + self.shape.step * steps(entry)) as u64;
                    if entry.boundary.get() <= last && (1..=most_split).contains(&split) {
                        least = take(hit(entry, split, most.map(|most| most + offset as u64)))?;
                    }
                    ControlFlow::Continue(least.saturating_sub(offset as u64))
                },
            )?;
        }
        ControlFlow::Continue(())
    }

    /// How far before a split its window is to start, so that it still has the bytes up to `wanted` if it can.
    #[inline]
    pub fn lead(&self, split: u64, wanted: u64) -> u64 {
        let room = (self.shape.window as u64).saturating_sub(wanted.saturating_sub(split).max(1));
        ((split.min(room) as usize / self.shape.step).min(self.shape.most_steps) * self.shape.step)
            as u64
    }

    /// Hands on the boundaries up to `last` that lie `lead` bytes into what may be `least` bytes of a head.
    #[inline]
    pub fn search_split<B>(
        &self,
        head: &[u8; HEAD],
        (last, lead): (usize, u64),
        least: u64,
        mut meter: ScanMeter<impl FnMut() -> ControlFlow<B>>,
        mut take: impl FnMut(Hit) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let filter = [MOST_STEPS, lead as usize / self.shape.step]
            .map(|steps| (steps as u32) << STEPS_SHIFT);
        let bucket = self.shape.split(self.shape.symbols.pack_head(head));
        self.walk(bucket, filter, least, &mut meter, |entry, most| {
            if entry.boundary.get() <= last {
                take(hit(entry, lead, most))?;
            }
            ControlFlow::Continue(least)
        })
    }

    /// Hands on each entry whose tag has the `wanted` bits under a mask, and whose window shares at least
    /// `least` symbols with a key, or all; with how many it shares, unless all. `take` returns a new least.
    #[inline(always)]
    fn walk<B>(
        &self,
        (bucket, key): (usize, u32),
        [mask, wanted]: [u32; 2],
        mut least: u64,
        meter: &mut ScanMeter<impl FnMut() -> ControlFlow<B>>,
        mut take: impl FnMut(ContextEntry<W>, Option<u64>) -> ControlFlow<B, u64>,
    ) -> ControlFlow<B> {
        let (bits, bucket_bits, window) =
            (self.shape.symbols.bits, self.shape.bucket_bits, self.shape.window as u64);
        // The bits of a tag that must be the key's, for so many symbols to be shared.
        let shared_mask = |least: u64| {
            !u32::MAX.unbounded_shr((least.min(window) as u32 * bits).saturating_sub(bucket_bits))
        };
        let mut covered = self.range(bucket, 0);
        let own = &self.entries[covered.clone()];
        let mut visit = |entry: ContextEntry<W>| {
            let differing = (entry.tag ^ key) >> KEY_SHIFT << KEY_SHIFT;
            let shared =
                u64::from((bucket_bits + differing.leading_zeros()) >> bits.trailing_zeros());
            take(entry, (differing != 0).then_some(shared))
        };
        if own.len() > MOST_SCANNED {
            let (below, above) = own.split_at(own.partition_point(|entry| entry.tag < key));
            for (side, is_below) in [(above, false), (below, true)] {
                for distance in 0..side.len() {
                    let entry = side[if is_below { side.len() - 1 - distance } else { distance }];
                    if (entry.tag ^ key) & shared_mask(least) != 0 {
                        break;
                    }
                    meter.count(1)?;
                    if entry.tag & mask == wanted {
                        least = visit(entry)?;
                    }
                }
            }
        } else {
            let mut all_mask = mask | shared_mask(least);
            for &entry in own {
                if (entry.tag ^ (key | wanted)) & all_mask == 0 {
                    least = visit(entry)?;
                    all_mask = mask | shared_mask(least);
                }
            }
        }

        // The buckets around it share one symbol less in each ring.
        let mut shared = u64::from((bucket_bits - 1) >> bits.trailing_zeros());
        while shared >= least {
            let ring = self.range(bucket, bucket_bits - shared as u32 * bits);
            for part in [ring.start..covered.start, covered.end..ring.end] {
                for entries in self.entries[part].chunks(meter.patience) {
                    meter.count(entries.len())?;
                    for &entry in entries.iter().filter(|entry| entry.tag & mask == wanted) {
                        least = take(entry, Some(shared))?;
                    }
                }
            }
            covered = ring;
            let Some(fewer) = shared.checked_sub(1) else { break };
            shared = fewer;
        }
        ControlFlow::Continue(())
    }

    /// The entries of the buckets that differ from one only in its last `free_bits`.
    #[inline]
    fn range(&self, bucket: usize, free_bits: u32) -> Range<usize> {
        let first = bucket >> free_bits << free_bits;
        self.starts[first].get()..self.starts[first + (1 << free_bits)].get()
    }
}

/// Lets the caller end a search that is long.
pub struct ScanMeter<F> {
    patience: usize,
    scanned: usize,
    go_on: F,
}

impl<B, F: FnMut() -> ControlFlow<B>> ScanMeter<F> {
    /// `go_on` is asked after each `patience` entries.
    pub fn new(patience: usize, go_on: F) -> Self {
        ScanMeter { patience: patience.max(1), scanned: 0, go_on }
    }

    #[inline]
    fn count(&mut self, entries: usize) -> ControlFlow<B> {
        self.scanned += entries;
        if self.scanned < self.patience {
            return ControlFlow::Continue(());
        }
        self.scanned = 0;
        (self.go_on)()
    }
}

fn steps<W>(entry: ContextEntry<W>) -> usize {
    (entry.tag >> STEPS_SHIFT) as usize & MOST_STEPS
}

fn hit<W: Word>(entry: ContextEntry<W>, split: u64, most: Option<u64>) -> Hit {
    Hit { boundary: entry.boundary.get(), split, most, has_more_twins: entry.tag & MORE_TWINS != 0 }
}
