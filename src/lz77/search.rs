//! The longest previous match at a position of the text, with its leftmost source.
//!
//! The suffix array of R gives the longest prefix of the pattern that occurs in R; call its length m.
//! A longer occurrence crosses a boundary within its first m bytes. This file finds those that do so
//! at a given *split*; `splits` says which are worth trying. Only kept boundaries are searched. An
//! occurrence at any other has a kept one that matches as far as the next cut, and is found from there.

use hashbrown::HashMap;

use crate::error::Result;
use crate::index::{Contexts, Grids, Index, Probe};
use crate::reference::{Bucket, HEAD, KeyRange, Locus, Needle, Suffixes};
use crate::text::{Cursor, Excerpt, Pattern};
use crate::word::Word;

/// Rough costs in nanoseconds, which decide when a deferred part of the index is built.
pub(super) mod cost {
    /// Extending one candidate.
    pub const CANDIDATE: u64 = 100;
    /// Trying one split of a long match.
    pub const SPLIT: u64 = 1200;
    /// Entries of the context table scanned in a nanosecond.
    pub const ENTRIES_PER_UNIT: u64 = 8;
}

/// A search in a crowded bucket takes as long as a scan of this many.
const CROWDS_SCANNED: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    pub source: u64,
    pub length: u64,
}

/// For a position and a period, how far that holds before and after it.
type Stretches = HashMap<(u64, u64), [u64; 2]>;

/// Finds matches. Each thread has its own, for the scratch space.
pub struct Searcher<'a, W> {
    index: &'a Index<W>,
    probes: Vec<Probe<'a, W>>,
    candidates: Vec<(&'a W, u64)>,
    cuts_tried: Vec<u64>,
    stretches: Stretches,
}

impl<'a, W: Word> Searcher<'a, W> {
    pub fn new(index: &'a Index<W>) -> Self {
        Searcher {
            index,
            probes: Vec::new(),
            candidates: Vec::new(),
            cuts_tried: Vec::new(),
            stretches: HashMap::new(),
        }
    }

    /// The longest prefix of a pattern that starts earlier in the text. `bucket` is the pattern's.
    pub fn longest(&mut self, pattern: &Pattern<'a, W>, bucket: Bucket) -> Result<Match> {
        let Index { text, suffixes, .. } = self.index;
        let at = pattern.start;
        let reference_bytes = text.reference().len() as u64;
        text.prefetch_after(at);
        let before = at.position.min(reference_bytes) as usize;
        // A text that is all reference has the pattern among its suffixes, and a scan beats a search.
        let is_suffix = text.len() == reference_bytes
            && bucket.len() <= CROWDS_SCANNED * text.tuning().crowded_bucket;
        let bucket =
            is_suffix.then(|| suffixes.narrow_to(bucket, before)).flatten().unwrap_or(bucket);
        let (locus, best) = if bucket.len() > text.tuning().crowded_bucket {
            let excerpt = Excerpt::forwards(text, at, pattern.len());
            in_reference(suffixes, &excerpt, Bucket::at(suffixes.place(&excerpt).0), before)
        } else {
            in_reference(suffixes, pattern, bucket, before)
        };
        // In R, a source can cross a boundary only after the match itself has left R.
        let stays_in_reference =
            at.position < reference_bytes && at.position + best.length <= reference_bytes;
        if best.length == pattern.len() || stays_in_reference {
            return Ok(best);
        }

        let Searcher { candidates, cuts_tried, stretches, .. } = self;
        cuts_tried.clear();
        let mut search = Search {
            index: self.index,
            pattern,
            in_reference: best.length,
            best,
            candidates,
            cuts_tried,
            stretches,
            awaits_drops: false,
        };
        let short = best.length < HEAD as u64;
        match self.index.contexts(if short { best.length * cost::SPLIT } else { 0 })? {
            Some(contexts) if short => search.try_short_splits(contexts, &mut self.probes)?,
            _ => search.try_splits_that_matter(locus)?,
        }
        Ok(search.best)
    }
}

/// The longest match of a needle that starts in R below `before`.
#[inline(always)]
fn in_reference<W: Word>(
    suffixes: &Suffixes<W>,
    needle: &impl Needle,
    bucket: Bucket,
    before: usize,
) -> (Locus, Match) {
    let locus = suffixes.longest_in(bucket, needle, before);
    let found = Match { source: suffixes.leftmost(needle, &locus), length: locus.depth };
    (locus, found)
}

/// The search for one pattern.
pub(super) struct Search<'a, 'b, W> {
    pub index: &'a Index<W>,
    pub pattern: &'b Pattern<'a, W>,
    /// m, the length of the longest prefix that occurs in R.
    pub in_reference: u64,
    pub best: Match,
    /// Boundaries that may have the pattern around them, each with its split.
    pub candidates: &'b mut Vec<(&'a W, u64)>,
    /// The splits that have been tried among the cuts.
    pub cuts_tried: &'b mut Vec<u64>,
    pub stretches: &'b mut Stretches,
    /// Whether the drop table could serve this search, and has not yet been asked.
    pub awaits_drops: bool,
}

impl<'a, W: Word> Search<'a, '_, W> {
    /// The shortest match worth having. One as long as the best may still lie further left.
    pub fn worthwhile(&self) -> u64 {
        self.best.length.max(self.in_reference + 1)
    }

    /// The shortest match at a kept boundary that can lead to one worth having. With blocks, a match
    /// stands for those of its kind only as far as its key reaches.
    pub fn promising(&self, split: u64) -> u64 {
        let reach = self
            .index
            .text
            .blocks()
            .rule()
            .map_or(u64::MAX, |rule| split + 1 + rule.least_reach as u64);
        self.worthwhile().min(reach.max(self.in_reference + 1))
    }

    /// The grids, if they are worth building after this `cost` of doing without. While the drop table
    /// could serve instead, it counts towards that.
    pub fn grids(&self, cost: u64) -> Result<Option<&'a Grids<W>>> {
        if self.awaits_drops {
            return self.index.drops(cost).and_then(|_| self.index.grids(0));
        }
        self.index.grids(cost)
    }

    pub fn is_better(&self, source: u64, length: u64) -> bool {
        length > self.best.length || length == self.best.length && source < self.best.source
    }

    fn offer(&mut self, source: u64, length: u64) {
        if self.is_better(source, length) {
            self.best = Match { source, length };
        }
    }

    /// Tries the occurrence that would have `split` bytes before the boundary at a cursor.
    #[inline]
    pub fn try_candidate(&mut self, boundary: Cursor, split: u64) -> Result<()> {
        self.extend(boundary, split)
            .map_or(Ok(()), |length| self.try_next_cut(boundary, split, length))
    }

    /// Offers the occurrence that has `split` bytes before a cursor, and returns its length, if it starts
    /// before the pattern.
    #[inline]
    pub fn extend(&mut self, at: Cursor, split: u64) -> Option<u64> {
        let text = &self.index.text;
        let source = at
            .position
            .checked_sub(split)
            .filter(|&source| source < self.pattern.start.position)?;
        let length = text.lce(self.pattern.start, text.retreat(at, split), self.pattern.len());
        self.offer(source, length);
        Some(length)
    }

    /// If an occurrence of this length runs through the cut after its boundary, tries all that have a
    /// cut at that place of the pattern.
    #[inline]
    fn try_next_cut(&mut self, boundary: Cursor, split: u64, length: u64) -> Result<()> {
        let text = &self.index.text;
        if boundary.place.block >= text.cuts() {
            return Ok(());
        }
        let split = split + (text.blocks().start(boundary.place.block + 1) - boundary.position);
        if split < length { self.try_cuts(split) } else { Ok(()) }
    }

    fn try_cuts(&mut self, split: u64) -> Result<()> {
        /// How many of the latest splits are looked through, to spare a second try.
        const REMEMBERED: usize = 16;
        if self.cuts_tried.iter().rev().take(REMEMBERED).any(|&tried| tried == split) {
            return Ok(());
        }
        self.cuts_tried.push(split);
        let Index { text, pool, .. } = self.index;
        let grid = &self.index.required_grids()?.cuts;
        let at = self.pattern.at(split);
        let lengths = self.worthwhile().saturating_sub(split).max(1)..=self.pattern.len() - split;
        if let Some((cut, after)) = grid.longest(text, pool, split, at, lengths) {
            self.offer(cut.position - split, split + after);
        }
        Ok(())
    }

    /// Tries all the splits of a match with m below [`HEAD`] in the context table. Their keys take
    /// constant time each, and their cache misses overlap.
    fn try_short_splits(
        &mut self,
        contexts: &'a Contexts<W>,
        probes: &mut Vec<Probe<'a, W>>,
    ) -> Result<()> {
        let (keys, head) = (self.index.suffixes.keys(), *self.pattern.head());
        let (least, splits) = (self.in_reference as usize + 1, self.in_reference.max(1) as usize);

        // Where many occurrences of m + 1 bytes are to be expected, ask for more bytes first.
        let windows = (self.index.text.last_kept(self.pattern.start) * splits) as u128;
        let tolerated = u128::from(self.index.text.tuning().chance_candidates) << 32;
        let mut left = [KeyRange::ALL; HEAD + 1];
        let mut wanted = 0;
        let reach = self.index.text.blocks().rule().map_or(HEAD, |rule| rule.least_reach);
        while wanted < least
            || wanted < reach.min(self.pattern.len() as usize)
                && u128::from(left[wanted].width()) * windows > tolerated
        {
            left[wanted + 1] = keys.prepend_to_range(head[wanted], left[wanted]);
            wanted += 1;
        }

        loop {
            probes.clear();
            let mut right = keys.range(head[splits..wanted].iter().rev());
            for split in (1..=splits).rev() {
                probes.push(contexts.probe(left[split], right));
                right = keys.prepend_to_range(head[split - 1], right);
            }
            for (probe, split) in probes.iter().zip((1..=splits).rev()) {
                self.try_probe(probe, split as u64)?;
            }
            self.try_candidates()?;
            if wanted == least || self.best.length >= wanted as u64 {
                return Ok(());
            }
            wanted -= 1;
        }
    }

    /// Finds the best occurrence that has `split` bytes before a boundary.
    pub fn try_split(&mut self, split: u64) -> Result<()> {
        if self.settled_at_own_cut(split)? {
            return Ok(());
        }
        let Some(contexts) = self.index.contexts(0)? else {
            return self.try_grid(split);
        };
        let (text, keys) = (&self.index.text, self.index.suffixes.keys());
        let (before, after) =
            (split.min(HEAD as u64), (self.promising(split) - split).min(HEAD as u64));
        let left = keys.range(text.head(self.pattern.at(split - before))[..before as usize].iter());
        let right = keys.range(text.head(self.pattern.at(split))[..after as usize].iter().rev());
        self.try_probe(&contexts.probe(left, right), split)?;
        self.try_candidates()
    }

    /// If the pattern has a boundary of its own at `split`, tries the next cut, and says whether that
    /// settles the split. It does once the best match runs through that cut's window, since any other
    /// that matches so far has a cut there too.
    #[inline]
    pub fn settled_at_own_cut(&mut self, split: u64) -> Result<bool> {
        let text = &self.index.text;
        if text.cuts() == 0 || self.index.grids(0)?.is_none() {
            return Ok(false);
        }
        let at = self.pattern.at(split);
        if text.depth(at) > 0 || at.place.block >= text.cuts() {
            return Ok(false);
        }
        let start = self.pattern.start.position;
        let cut = text.cut(at.place.block + 1);
        self.try_cuts(cut.position - start)?;
        Ok(self.worthwhile() > text.end_of_window(cut) - start)
    }

    /// Gathers the candidates of a probe, or leaves the split to the grid if they are many.
    #[inline]
    fn try_probe(&mut self, probe: &Probe<'a, W>, split: u64) -> Result<()> {
        let (index, tuning) = (self.index, self.index.text.tuning());
        if probe.len() > tuning.context_scan {
            // A somewhat long scan is left to a grid that exists. Only a very long one argues for
            // building it.
            let excess = probe.len().saturating_sub(16 * tuning.context_scan) as u64;
            if self.grids(excess.div_ceil(cost::ENTRIES_PER_UNIT))?.is_some() {
                return self.try_grid(split);
            }
        }
        let start = self.candidates.len();
        let most = match index.grids(0)? {
            Some(_) => start + tuning.few_candidates,
            None => usize::MAX,
        };
        probe.scan(|boundary| {
            self.candidates.push((boundary, split));
            self.candidates.len() <= most
        });
        let found = self.candidates.len() - start;
        if found > tuning.few_candidates && self.grids(found as u64 * cost::CANDIDATE)?.is_some() {
            self.candidates.truncate(start);
            return self.try_grid(split);
        }
        Ok(())
    }

    /// Extends the candidates that the probes have gathered.
    #[inline]
    fn try_candidates(&mut self) -> Result<()> {
        let text = &self.index.text;
        // In a greedy parse, at most one boundary lies inside the pattern's first m bytes.
        let last = text.last_kept(self.pattern.start) + 1;
        self.candidates.retain(|(boundary, _)| boundary.get() <= last);
        self.candidates.iter().for_each(|(boundary, _)| text.prefetch_boundary(boundary.get()));
        while let Some((boundary, split)) = self.candidates.pop() {
            self.try_candidate(text.boundary(boundary.get()), split)?;
        }
        Ok(())
    }

    pub fn try_grid(&mut self, split: u64) -> Result<()> {
        let Index { text, pool, .. } = self.index;
        let grid = &self.index.required_grids()?.boundaries;
        let at = self.pattern.at(split);
        let columns = grid.columns(text, at, split);
        let mut candidates = grid.in_columns(&columns);
        if candidates.len() <= text.tuning().few_candidates {
            grid.in_columns(&columns).for_each(|boundary| text.prefetch_boundary(boundary));
            return candidates
                .try_for_each(|boundary| self.try_candidate(text.boundary(boundary), split));
        }
        let lengths = self.promising(split) - split..=self.pattern.len() - split;
        let Some((boundary, after)) = grid.longest(text, pool, columns.clone(), at, lengths) else {
            return Ok(());
        };
        self.offer(boundary.position - split, split + after);
        self.try_next_cut(boundary, split, split + after)
    }
}
