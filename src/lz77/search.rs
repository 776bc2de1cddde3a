//! The longest previous match at a position of the text, with its leftmost source.
//!
//! The suffix array of R gives the longest prefix of the pattern that occurs in R; call its length m.
//! A longer occurrence crosses a boundary within its first m bytes. This file finds those that do so
//! at a given *split*; `splits` says which are worth trying. Only kept boundaries are searched. An
//! occurrence at any other has a kept one that matches as far as the next cut, and is found from there.

use hashbrown::HashMap;

use crate::error::Result;
use crate::index::{Grids, Hit, Index, Probes};
use crate::reference::{Bucket, HEAD, Locus, Needle, Suffixes};
use crate::text::{Cursor, Excerpt, Pattern};
use crate::word::Word;

/// Rough costs in nanoseconds, which decide when a deferred part of the index is built.
pub(super) mod cost {
    /// Extending one candidate.
    pub const CANDIDATE: u64 = 100;
    /// Trying one split of a long match.
    pub const SPLIT: u64 = 1200;
    /// Entries of the context table scanned in a nanosecond.
    pub const ENTRIES_PER_UNIT: u64 = 1;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    pub source: u64,
    pub length: u64,
}

/// Where a pattern is sought, which is on its way into the cache.
#[derive(Clone, Copy)]
pub struct Leads {
    pub bucket: Bucket,
    pub probes: Option<Probes>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Care {
    Exact,
    /// The result may be no match at all. If it is one, it is the longest and the leftmost.
    Guess,
}

/// For a position and a period, how far that holds before and after it.
type Stretches = HashMap<(u64, u64), [u64; 2]>;

/// Finds matches. Each thread has its own, for the scratch space.
pub struct Searcher<'a, W> {
    index: &'a Index<W>,
    hits: Vec<Hit>,
    cuts_tried: Vec<u64>,
    stretches: Stretches,
}

impl<'a, W: Word> Searcher<'a, W> {
    pub fn new(index: &'a Index<W>) -> Self {
        Searcher { index, hits: Vec::new(), cuts_tried: Vec::new(), stretches: HashMap::new() }
    }

    /// The longest prefix of a pattern that starts earlier in the text.
    pub fn longest(
        &mut self,
        pattern: &Pattern<'a, W>,
        Leads { bucket, probes }: Leads,
        care: Care,
    ) -> Result<Match> {
        let Index { text, suffixes, .. } = self.index;
        let at = pattern.start;
        let reference_bytes = text.reference().len() as u64;
        text.prefetch_phrases(at.place.phrase + 5, at.place.phrase + 8);
        let before = at.position.min(reference_bytes) as usize;
        let search = |bucket: Bucket| match bucket.len() > text.tuning().search.crowded_bucket {
            true => {
                let excerpt = Excerpt::forwards(text, at, pattern.len());
                in_reference(suffixes, &excerpt, Bucket::at(suffixes.place(&excerpt).0), before)
            }
            false => in_reference(suffixes, pattern, bucket, before),
        };
        let (mut locus, mut best) = search(bucket);
        // The pattern has been placed at its own suffix, and goes on where that ends.
        if at.position < reference_bytes && at.position + best.length >= reference_bytes {
            (locus, best) = search(suffixes.buckets(std::array::from_ref(pattern))[0]);
        }
        // In R, a source can cross a boundary only after the match itself has left R.
        let stays_in_reference =
            at.position < reference_bytes && at.position + best.length <= reference_bytes;
        if best.length == pattern.len() || stays_in_reference {
            return Ok(best);
        }

        let Searcher { hits, cuts_tried, stretches, .. } = self;
        cuts_tried.clear();
        let mut search = Search {
            index: self.index,
            pattern,
            in_reference: best.length,
            best,
            hits,
            cuts_tried,
            stretches,
            awaits_drops: false,
            last_lead: 0,
            probes,
        };
        let short = best.length < HEAD as u64;
        self.index.contexts(if short { best.length * cost::SPLIT } else { 0 })?;
        if !search.try_all_splits(best.length.max(1), care)? {
            search.try_splits_that_matter(locus)?;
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
    /// Boundaries that may have the pattern around them.
    pub hits: &'b mut Vec<Hit>,
    /// The splits that have been tried among the cuts.
    pub cuts_tried: &'b mut Vec<u64>,
    pub stretches: &'b mut Stretches,
    /// Whether the drop table could serve this search, and has not yet been asked.
    pub awaits_drops: bool,
    /// The split at m has found a second boundary there only if it is at least so far from the first.
    pub last_lead: u64,
    /// For the context table, until that has been tried.
    pub probes: Option<Probes>,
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
        self.index.grids_or_drops(cost, self.awaits_drops)
    }

    pub fn is_better(&self, source: u64, length: u64) -> bool {
        length > self.best.length || length == self.best.length && source < self.best.source
    }

    pub fn offer(&mut self, source: u64, length: u64) {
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

    /// Finds the best occurrence that has `split` bytes before its first boundary.
    pub fn try_split(&mut self, split: u64) -> Result<()> {
        if self.settled_at_own_cut(split)? || self.try_split_in_contexts(split)? {
            return Ok(());
        }
        self.try_grid(split)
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

    pub fn try_grid(&mut self, split: u64) -> Result<()> {
        let Index { text, pool, .. } = self.index;
        let grid = &self.index.required_grids()?.boundaries;
        let at = self.pattern.at(split);
        let columns = grid.columns(text, at, split);
        let mut candidates = grid.in_columns(&columns);
        if candidates.len() <= text.tuning().grid.few_candidates {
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
