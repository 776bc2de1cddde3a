//! Searches the context table outwards from a pattern's own context, as far as entries can be long enough.

use std::ops::{ControlFlow, Range};

use super::{BLOCK, ContextEntry, Contexts, KEY_SHIFT, LEFT_SHIFT, MOST_STEPS, STEP_BITS};
use crate::engine::reference::HEAD;
use crate::support::lanes::pause;
use crate::support::simd::{bits_where, prefetch, set_bits, vectorised};
use crate::support::word::Word;
use crate::support::work::Work;

/// Entries in a line of the cache, at most.
const LINE: usize = 8;

/// The most entries of a bucket that are loaded before it is scanned.
const MOST_LOADED: usize = 3 * BLOCK;

/// The most bytes in a step, and so the most probes of a pattern.
const LONGEST_STEP: usize = STEP_BITS as usize / 2;

/// Where one context belongs.
#[derive(Clone, Default)]
pub struct Probe {
    bucket: usize,
    key: u32,
    entries: Range<usize>,
    /// The entries before this one are below the context, which belongs not far after it.
    entrance: usize,
}

/// The probes for all splits of a pattern.
#[derive(Default)]
pub struct Probes {
    packed: u64,
    each: [Probe; LONGEST_STEP],
    /// Whether any of the probes needs [`Contexts::close_in`].
    pub has_wide: bool,
    pub may_have_rare_byte: bool,
}

/// A boundary that may have the pattern around it.
#[derive(Clone, Copy)]
pub struct Hit {
    pub boundary: usize,
    pub split: u64,
    /// The most bytes over which the two can agree, unless their contexts are equal.
    pub most: Option<u64>,
}

/// The entries whose tags have the `wanted` bits under a mask, up to the `last` boundary.
#[derive(Clone, Copy)]
struct Filter {
    mask: u32,
    wanted: u32,
    last: usize,
}

impl Filter {
    /// Narrows the filter to the entries that also have the bits of `key` under `mask`.
    #[inline(always)]
    fn and(self, mask: u32, key: u32) -> Self {
        Filter { mask: self.mask | mask, wanted: self.wanted | key & mask, ..self }
    }
}

impl<W: Word> Contexts<W> {
    /// Starts the probes of a head. Their buckets start to load.
    #[inline]
    pub fn announce(&self, head: &[u8; HEAD], probes: &mut Probes) {
        (probes.packed, probes.may_have_rare_byte) = self.shape.symbols.pack(head);
        let mut packed = probes.packed;
        for probe in probes.each.iter_mut().take(self.shape.step) {
            (probe.bucket, probe.key) = self.shape.split(packed);
            prefetch(&self.starts, probe.bucket);
            packed <<= self.shape.symbols.bits;
        }
    }

    /// Reads the buckets of `probes`, whose entries start to load.
    #[inline]
    pub fn look_up(&self, probes: &mut Probes) {
        probes.has_wide = self.look_up_each(&mut probes.each[..self.shape.step]);
    }

    /// Reads the bucket of each of `probes`, and returns whether any is too wide to scan.
    #[inline(always)]
    fn look_up_each(&self, probes: &mut [Probe]) -> bool {
        Work::Probe.count(probes.len());
        // A miss in the TLB holds up what follows, so the first lines go out together.
        for probe in &mut *probes {
            probe.entries = self.range(probe.bucket, 0);
            probe.entrance = probe.entries.start;
            prefetch(&self.entries, probe.entrance);
        }
        probes.iter().fold(false, |has_wide, Probe { entries, .. }| {
            self.prefetch(entries.start..entries.end.min(entries.start + MOST_LOADED));
            has_wide | (entries.len() > self.most_scanned)
        })
    }

    #[inline(always)]
    fn prefetch(&self, Range { start, end }: Range<usize>) {
        (0..=BLOCK / LINE).for_each(|line| prefetch(&self.entries, start + line * LINE));
        if end - start > BLOCK {
            (BLOCK / LINE + 1..=MOST_LOADED / LINE)
                .for_each(|line| prefetch(&self.entries, end.min(start + line * LINE)));
        }
    }

    /// Finds the entrances of wide buckets.
    pub async fn close_in(&self, probes: &mut Probes) {
        self.enter(&mut probes.each[..self.shape.step]).await;
    }

    /// Each round of the searches leaves a quarter.
    async fn enter(&self, probes: &mut [Probe]) {
        let mut widths = [0; LONGEST_STEP];
        widths.iter_mut().zip(&*probes).for_each(|(width, probe)| *width = probe.entries.len());
        while widths.iter().any(|&width| width > self.most_scanned) {
            let pivots = |probe: &Probe, width: usize| {
                [1, 2, 3].map(|quarter| probe.entrance + quarter * (width / 4))
            };
            for (probe, &width) in
                probes.iter().zip(&widths).filter(|(_, width)| **width > self.most_scanned)
            {
                pivots(probe, width).into_iter().for_each(|pivot| prefetch(&self.entries, pivot));
            }
            pause().await;
            for (probe, width) in
                probes.iter_mut().zip(&mut widths).filter(|(_, width)| **width > self.most_scanned)
            {
                let is_below = |pivot: usize| usize::from(self.entries[pivot].tag < probe.key);
                probe.entrance +=
                    pivots(probe, *width).into_iter().map(is_below).sum::<usize>() * (*width / 4);
                *width /= 4;
                if *width <= self.most_scanned {
                    self.prefetch(probe.entrance..probe.entrance + *width);
                }
            }
        }
        pause().await;
    }

    /// The one probe for the context that a head starts with.
    #[inline]
    pub async fn probe(&self, head: &[u8; HEAD]) -> Probe {
        let (bucket, key) = self.shape.split(self.shape.symbols.pack(head).0);
        let mut probe = Probe { bucket, key, ..Probe::default() };
        prefetch(&self.starts, bucket);
        pause().await;
        match self.look_up_each(std::slice::from_mut(&mut probe)) {
            true => self.enter(std::slice::from_mut(&mut probe)).await,
            false => pause().await,
        }
        probe
    }

    /// Hands on the boundaries up to `last` that may split a match of `least` bytes or more within its
    /// first `most_split`. `take` returns the least that is wanted from then on.
    #[inline]
    pub fn search<B>(
        &self,
        probes: &Probes,
        (last, most_split): (usize, u64),
        mut least: u64,
        mut meter: ScanMeter<impl FnMut() -> ControlFlow<B>>,
        mut take: impl FnMut(Hit) -> ControlFlow<B, u64>,
    ) -> ControlFlow<B> {
        let used = self.shape.step.min(most_split as usize);
        let filter = |offset: usize| {
            let left_bits = offset as u32 * self.shape.symbols.bits;
            let left = (probes.packed >> 32 >> (32 - left_bits)) as u32;
            Filter { mask: ((1 << left_bits) - 1) << LEFT_SHIFT, wanted: left << LEFT_SHIFT, last }
        };
        let mut take = |offset: u64, entry, most: Option<u64>| {
            let split = offset + self.shape.lead(steps(entry));
            match split <= most_split {
                true => take(hit(entry, split, most.map(|most| most + offset))),
                false => ControlFlow::Continue(0),
            }
        };
        vectorised(
            #[inline(always)]
            || {
                // The first block settles most probes, so those of all are tested before any branch.
                let mut passing = 0;
                for (offset, probe) in probes.each.iter().enumerate().take(used) {
                    let mask = self.shared_mask(least.saturating_sub(offset as u64));
                    let filter = filter(offset).and(mask, probe.key);
                    let block = probe.entrance..probe.entries.end;
                    passing |= u64::from(self.passing(block, filter)) << (BLOCK * offset);
                }
                for (offset, index) in set_bits(passing).map(|bit| (bit / BLOCK, bit % BLOCK)) {
                    let probe = &probes.each[offset];
                    let entry = self.entries[probe.entrance + index];
                    least = least.max(take(offset as u64, entry, self.shared(probe.key, entry))?);
                }
                for (offset, probe) in (0..).zip(&probes.each[..used]) {
                    if (probe.entries.len() > BLOCK) | (self.shared_by_ring() + offset >= least) {
                        let take = |entry, most| take(offset, entry, most);
                        let filter = filter(offset as usize);
                        least =
                            self.walk((probe, BLOCK), filter, (least, offset), &mut meter, take)?;
                    }
                }
                ControlFlow::Continue(())
            },
        )
    }

    /// How far before a split its context is to start, so that it still has the bytes up to `wanted` if it can.
    #[inline]
    pub fn lead(&self, split: u64, wanted: u64) -> u64 {
        let room = (self.shape.context as u64).saturating_sub(wanted.saturating_sub(split).max(1));
        self.shape.lead(self.steps_within(split.min(room)))
    }

    /// Returns the most steps of an entry whose lead is no more than `bytes`, or 0 if there is no such entry.
    #[inline]
    fn steps_within(&self, bytes: u64) -> usize {
        (bytes.saturating_sub(1) as usize >> self.shape.step.ilog2()).min(self.shape.most_steps)
    }

    /// Hands on the boundaries up to `last` that lie `lead` bytes into what may be `least` bytes of a context.
    #[inline]
    pub fn search_split<B>(
        &self,
        probe: &Probe,
        (last, lead): (usize, u64),
        least: u64,
        mut meter: ScanMeter<impl FnMut() -> ControlFlow<B>>,
        mut take: impl FnMut(Hit) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let [mask, wanted] = [MOST_STEPS, self.steps_within(lead)].map(|steps| steps as u32);
        let take = |entry, most| take(hit(entry, lead, most)).map_continue(|()| least);
        vectorised(
            #[inline(always)]
            || self.walk((probe, 0), Filter { mask, wanted, last }, (least, 0), &mut meter, take),
        )
        .map_continue(drop)
    }

    /// Returns the bits of a tag in which two contexts of one bucket agree if they share `symbols` symbols.
    #[inline(always)]
    fn shared_mask(&self, symbols: u64) -> u32 {
        let bits = symbols.min(self.shape.context as u64) as u32 * self.shape.symbols.bits;
        !(u32::MAX >> bits.saturating_sub(self.shape.bucket_bits))
    }

    /// The symbols that an entry shares with a key of its bucket, unless it shares all.
    #[inline(always)]
    fn shared(&self, key: u32, entry: ContextEntry<W>) -> Option<u64> {
        let differing = (entry.tag ^ key) >> KEY_SHIFT << KEY_SHIFT;
        let bits = self.shape.bucket_bits + differing.leading_zeros();
        (differing != 0).then_some(u64::from(bits >> self.shape.symbols.bits.trailing_zeros()))
    }

    /// The most symbols that entries of different buckets share.
    #[inline(always)]
    fn shared_by_ring(&self) -> u64 {
        u64::from((self.shape.bucket_bits - 1) >> self.shape.symbols.bits.trailing_zeros())
    }

    /// A bit for each entry of a block from the start of a range that is in it, and passes a filter.
    #[inline(always)]
    fn passing(&self, Range { start, end }: Range<usize>, filter: Filter) -> u32 {
        let block = self.entries[start..].first_chunk::<BLOCK>().expect("the entries are padded");
        let last = W::new(filter.last);
        let passing = bits_where(block, |entry| {
            (entry.tag & filter.mask == filter.wanted) & (entry.boundary <= last)
        });
        passing & ((1 << BLOCK.min(end - start)) - 1)
    }

    /// Hands `take` each entry that passes `filter`, and whose context shares all its symbols with the probe's, or enough for a
    /// match of `least` bytes that starts `offset` before it. `take` also gets the count of shared symbols, unless all are
    /// shared. It may return a greater `least`, and so does this function. The first `done` entries from the entrance on are
    /// passed over.
    #[inline(always)]
    fn walk<B>(
        &self,
        (&Probe { bucket, key, ref entries, entrance }, done): (&Probe, usize),
        filter: Filter,
        (mut least, offset): (u64, u64),
        meter: &mut ScanMeter<impl FnMut() -> ControlFlow<B>>,
        mut take: impl FnMut(ContextEntry<W>, Option<u64>) -> ControlFlow<B, u64>,
    ) -> ControlFlow<B, u64> {
        let (bits, bucket_bits) = (self.shape.symbols.bits, self.shape.bucket_bits);
        // The blocks above the entrance, and then those below, as long as they can share enough.
        let (mut low, mut high) = (entrance, entrance + done);
        loop {
            let mask = self.shared_mask(least.saturating_sub(offset));
            let is_in_reach =
                |next: usize| next == entries.start || self.entries[next].tag & mask <= key & mask;
            let block = if high < entries.end && is_in_reach(high) {
                high += BLOCK;
                high - BLOCK..entries.end
            } else if low > entries.start && self.entries[low - 1].tag & mask == key & mask {
                let end = low;
                low = entries.start.max(low.saturating_sub(BLOCK));
                low..end
            } else {
                break;
            };
            meter.count(BLOCK)?;
            for index in set_bits(self.passing(block.clone(), filter.and(mask, key))) {
                let entry = self.entries[block.start + index];
                least = least.max(take(entry, self.shared(key, entry))?);
            }
        }

        // The buckets around it share one symbol less in each ring.
        let (mut covered, mut shared) = (entries.clone(), self.shared_by_ring());
        while shared + offset >= least {
            let ring = self.range(bucket, bucket_bits - shared as u32 * bits);
            for part in [ring.start..covered.start, covered.end..ring.end] {
                for start in part.clone().step_by(BLOCK) {
                    meter.count(BLOCK)?;
                    for index in set_bits(self.passing(start..part.end, filter)) {
                        least = least.max(take(self.entries[start + index], Some(shared))?);
                    }
                }
            }
            let Some(fewer) = shared.checked_sub(1) else { break };
            (covered, shared) = (ring, fewer);
        }
        ControlFlow::Continue(least)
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
        Work::Entry.count(entries);
        self.scanned += entries;
        if self.scanned < self.patience {
            return ControlFlow::Continue(());
        }
        self.scanned = 0;
        (self.go_on)()
    }
}

fn steps<W>(entry: ContextEntry<W>) -> usize {
    entry.tag as usize & MOST_STEPS
}

fn hit<W: Word>(entry: ContextEntry<W>, split: u64, most: Option<u64>) -> Hit {
    Hit { boundary: entry.boundary.get(), split, most }
}
