//! The longest previous match at a position of the text, with its leftmost source.
//!
//! The suffix array of R gives the longest prefix of the pattern that occurs in R; call its length m.
//! A longer occurrence crosses a boundary within its first m bytes. This file finds those that do so
//! at a given *split*; `splits` says which are worth trying.

use crate::error::Result;
use crate::index::{AT_ANY_PRICE, Contexts, Index, Probe};
use crate::reference::{Bucket, HEAD, KeyRange, Needle};
use crate::text::Pattern;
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    pub source: u64,
    pub length: u64,
}

/// Finds matches. Each thread has its own, for the scratch space.
pub struct Searcher<'a, W> {
    index: &'a Index<W>,
    probes: Vec<Probe<'a, W>>,
    candidates: Vec<(&'a W, u64)>,
}

impl<'a, W: Word> Searcher<'a, W> {
    pub fn new(index: &'a Index<W>) -> Self {
        Searcher { index, probes: Vec::new(), candidates: Vec::new() }
    }

    /// The longest prefix of a pattern that starts earlier in the text. `bucket` is the pattern's.
    pub fn longest(&mut self, pattern: &Pattern<'a, W>, bucket: Bucket) -> Result<Match> {
        let Index { text, suffixes, .. } = self.index;
        let at = pattern.start;
        let reference_bytes = text.reference().len() as u64;
        text.prefetch_after(at);
        let locus = suffixes.longest_in(bucket, pattern, at.position.min(reference_bytes) as usize);
        let best = Match { source: suffixes.leftmost(&locus), length: locus.depth };
        // In R, a source can cross a boundary only after the match itself has left R.
        let stays_in_reference =
            at.position < reference_bytes && at.position + best.length <= reference_bytes;
        if best.length == pattern.len() || stays_in_reference {
            return Ok(best);
        }

        let candidates = &mut self.candidates;
        let mut search =
            Search { index: self.index, pattern, in_reference: best.length, best, candidates };
        let short = best.length < HEAD as u64;
        match self.index.contexts(if short { best.length * cost::SPLIT } else { 0 })? {
            Some(contexts) if short => search.try_short_splits(contexts, &mut self.probes)?,
            _ => search.try_splits_that_matter(locus)?,
        }
        Ok(search.best)
    }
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
}

impl<'a, W: Word> Search<'a, '_, W> {
    /// The shortest match worth having. One as long as the best may still lie further left.
    pub fn worthwhile(&self) -> u64 {
        self.best.length.max(self.in_reference + 1)
    }

    fn offer(&mut self, source: u64, length: u64) {
        if length > self.best.length || length == self.best.length && source < self.best.source {
            self.best = Match { source, length };
        }
    }

    /// Tries the occurrence that would have `split` bytes before `boundary`.
    #[inline]
    pub fn try_candidate(&mut self, boundary: usize, split: u64) {
        let (text, start) = (&self.index.text, self.pattern.start);
        let at = text.boundary(boundary);
        if split <= at.position && at.position - split < start.position {
            self.offer(
                at.position - split,
                text.lce(start, text.retreat(at, split), self.pattern.len()),
            );
        }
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
        let windows = (self.pattern.start.phrase * splits) as u128;
        let tolerated = u128::from(self.index.text.tuning().chance_candidates) << 32;
        let mut left = [KeyRange::ALL; HEAD + 1];
        let mut wanted = 0;
        while wanted < least
            || wanted < HEAD.min(self.pattern.len() as usize)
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
            self.try_candidates();
            if wanted == least || self.best.length >= wanted as u64 {
                return Ok(());
            }
            wanted -= 1;
        }
    }

    /// Finds the best occurrence that has `split` bytes before a boundary.
    pub fn try_split(&mut self, split: u64) -> Result<()> {
        let Some(contexts) = self.index.contexts(0)? else {
            return self.try_grid(split);
        };
        let (text, keys) = (&self.index.text, self.index.suffixes.keys());
        let (before, after) =
            (split.min(HEAD as u64), (self.worthwhile() - split).min(HEAD as u64));
        let left = keys.range(text.head(self.pattern.at(split - before))[..before as usize].iter());
        let right = keys.range(text.head(self.pattern.at(split))[..after as usize].iter().rev());
        self.try_probe(&contexts.probe(left, right), split)?;
        self.try_candidates();
        Ok(())
    }

    /// Gathers the candidates of a probe, or leaves the split to the grid if they are many.
    #[inline]
    fn try_probe(&mut self, probe: &Probe<'a, W>, split: u64) -> Result<()> {
        let (index, tuning) = (self.index, self.index.text.tuning());
        if probe.len() > tuning.context_scan {
            // A somewhat long scan is left to a grid that exists. Only a very long one argues for
            // building it.
            let excess = probe.len().saturating_sub(16 * tuning.context_scan) as u64;
            if index.boundaries(excess.div_ceil(cost::ENTRIES_PER_UNIT))?.is_some() {
                return self.try_grid(split);
            }
        }
        let start = self.candidates.len();
        let most = match index.boundaries(0)? {
            Some(_) => start + tuning.few_candidates,
            None => usize::MAX,
        };
        probe.scan(|boundary| {
            self.candidates.push((boundary, split));
            self.candidates.len() <= most
        });
        let found = self.candidates.len() - start;
        if found > tuning.few_candidates
            && index.boundaries(found as u64 * cost::CANDIDATE)?.is_some()
        {
            self.candidates.truncate(start);
            return self.try_grid(split);
        }
        Ok(())
    }

    /// Extends the candidates that the probes have gathered.
    #[inline]
    fn try_candidates(&mut self) {
        // In a greedy parse, at most one boundary lies inside the pattern's first m bytes.
        let last = self.pattern.start.phrase + 1;
        self.candidates.retain(|(boundary, _)| boundary.get() <= last);
        self.candidates
            .iter()
            .for_each(|(boundary, _)| self.index.text.prefetch_boundary(boundary.get()));
        while let Some((boundary, split)) = self.candidates.pop() {
            self.try_candidate(boundary.get(), split);
        }
    }

    pub fn try_grid(&mut self, split: u64) -> Result<()> {
        let Index { text, pool, .. } = self.index;
        let boundaries = self.index.boundaries(AT_ANY_PRICE)?.expect("it is built at any price");
        let at = self.pattern.at(split);
        let columns = boundaries.columns(text, at, split);
        let candidates = boundaries.in_columns(&columns);
        if candidates.len() <= text.tuning().few_candidates {
            candidates.for_each(|boundary| self.try_candidate(boundary, split));
            return Ok(());
        }
        let lengths = self.worthwhile() - split..=self.pattern.len() - split;
        if let Some((boundary, after)) =
            boundaries.longest(text, pool, columns.clone(), at, lengths)
        {
            self.offer(text.start(boundary) - split, split + after);
        }
        Ok(())
    }
}
