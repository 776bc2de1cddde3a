//! The longest match of a suffix of R with an earlier one, and its leftmost source.
//!
//! The suffix finds its own rank among those with its key. Going outwards from there, only the suffixes that lie further left
//! than all before them can be the best, and few do. The next is close as a rule.

use std::hint::select_unpredictable;

use super::suffixes::Longest;
use super::{SliceNeedle, Suffixes};
use crate::support::lanes::pause;
use crate::support::simd::{bits_where, common_prefix, position, prefetch, set_bits};
use crate::support::word::Word;
use crate::tuning::SuffixTuning;

/// The ranks on one side that are looked at together.
const CLOSE: usize = 16;

/// Which way the ranks are gone through.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Down,
    Up,
}

impl<W: Word> Suffixes<W> {
    /// Returns the source and the length of the longest earlier match of the suffix at `offset`, unless it meets a suffix that
    /// shares `most` bytes. R must have `most` bytes from `offset` on.
    ///
    /// It is one function, since each one that pauses inside another slows every turn.
    #[inline(always)]
    pub async fn earlier(
        &self,
        offset: usize,
        most: usize,
        tuning: &SuffixTuning,
    ) -> Option<(usize, usize)> {
        let (reference, offsets) = (self.reference(), self.offsets());
        let keys = self.announce_suffix(offset);
        pause().await;
        let mut ranks = self.ranks_of(keys);
        // What the suffixes at both ends share with this one need not be compared again.
        let mut known = [0; 2];
        while ranks.len() > tuning.most_scanned {
            let (middle, depth) = (ranks.start + ranks.len() / 2, known[0].min(known[1]));
            prefetch(offsets, middle);
            pause().await;
            let (bytes, other) = (reference.bytes(), offsets[middle].get());
            prefetch(bytes, other + depth);
            prefetch(bytes, other + depth + 63);
            pause().await;
            if other == offset {
                ranks = middle..middle + 1;
                break;
            }
            let depth =
                depth + common_prefix(&bytes[offset..][depth..most], &bytes[other + depth..]);
            if depth == most {
                return None;
            }
            let is_above = bytes.get(offset + depth) > bytes.get(other + depth);
            ranks = select_unpredictable(is_above, middle + 1..ranks.end, ranks.start..middle);
            known[usize::from(is_above)] = depth;
        }
        let lines = (0..ranks.len() + 3 * CLOSE).step_by(64 / size_of::<W>());
        lines.for_each(|rank| prefetch(offsets, (ranks.start + rank).wrapping_sub(CLOSE)));
        pause().await;

        let (scanned, own) =
            (&offsets[ranks.start..offsets.len().min(ranks.end + CLOSE)], W::new(offset));
        let rank = ranks.start + position(scanned, |other| other == own).expect("it has its key");
        let ends = [self.next_below(rank, Way::Down, own), self.next_below(rank, Way::Up, own)];
        let ends = [ends[0].unwrap_or(rank), ends[1].unwrap_or(rank)];
        let sources = [offsets[ends[0]], offsets[ends[1]]];
        sources.iter().for_each(|source| reference.prefetch_head(source.get()));
        pause().await;

        let shared = |source: W| {
            if source == own { 0 } else { reference.common_prefix(offset, source.get(), most) }
        };
        let lengths = [shared(sources[0]), shared(sources[1])];
        let length = lengths[0].max(lengths[1]);
        if length == 0 || length == most {
            return (length < most).then_some((0, 0));
        }
        let matches = |source: W| reference.common_prefix(offset, source.get(), length) == length;
        let best = |side: usize| select_unpredictable(lengths[side] == length, sources[side], own);
        let (mut least, mut steps) = (best(0).min(best(1)), 0);
        for (side, way) in [Way::Down, Way::Up].into_iter().enumerate() {
            if lengths[side] < length {
                continue;
            }
            let mut rank = ends[side];
            loop {
                // In a run each suffix may lie further left than the last.
                if steps == tuning.most_steps {
                    let needle = SliceNeedle::new(&reference.bytes()[offset..][..length]);
                    let locus = self.locus(Longest {
                        source: least.get() as u64,
                        length: length as u64,
                        rank,
                        copies: None,
                    });
                    return Some((self.leftmost(&needle, locus).await.source as usize, length));
                }
                let Some(next) = self.next_below(rank, way, least) else { break };
                reference.prefetch_head(offsets[next].get());
                pause().await;
                if !matches(offsets[next]) {
                    break;
                }
                (rank, least, steps) = (next, offsets[next], steps + 1);
            }
        }
        Some((least.get(), length))
    }

    /// Returns the next rank from `rank`, going this `way`, whose offset is below `bound`.
    #[inline(always)]
    fn next_below(&self, rank: usize, way: Way, bound: W) -> Option<usize> {
        self.close_below(rank, way, bound).or_else(|| self.far_below(rank, way, bound))
    }

    /// Like `next_below`, but looks only at the [`CLOSE`] nearest ranks.
    #[inline(always)]
    fn close_below(&self, rank: usize, way: Way, bound: W) -> Option<usize> {
        let first = if way == Way::Up { rank + 1 } else { rank.checked_sub(CLOSE)? };
        let less = bits_where(self.offsets()[first..].first_chunk()?, |offset| offset < bound);
        Some(
            first
                + if way == Way::Up {
                    set_bits(less).next()?
                } else {
                    less.checked_ilog2()? as usize
                },
        )
    }

    /// Like `next_below`, but searches the tree of minima.
    #[inline(never)]
    fn far_below(&self, rank: usize, way: Way, bound: W) -> Option<usize> {
        match way {
            Way::Down => self.minima().previous_below(rank, bound),
            Way::Up => self.minima().next_below(rank + 1, bound),
        }
    }
}
