//! Longest common extensions (LCE) in the text, forwards and backwards.
//!
//! A query compares directly at first, and equal blocks, phrases or sources need no comparison at all.
//! Past a budget it searches with fingerprints, so it takes O(log² n) time at worst. Until those have
//! been drawn, long comparisons go on directly, as long as all together cost less than drawing them.

use super::blocks::Place;
use super::compressed::{Cursor, Text};
use crate::engine::reference::Comparison;
use crate::engine::reference::sorted::gallop;
use crate::support::simd::{common_prefix, common_suffix};
use crate::support::word::Word;
use crate::support::work::Work;

/// What moving on to another phrase costs, counted in bytes compared.
const STEP_COST: usize = 256;

impl<W: Word> Text<W> {
    /// Compares the `limit` bytes from `a` with those from `b`. Both must lie within the text.
    #[inline]
    pub fn compare(&self, a: Cursor, b: Cursor, limit: u64) -> Comparison {
        let bytes = |a, b, len| self.reference().common_prefix(a, b, len);
        self.walk(a, b, limit, self.tuning().lce.lce_budget, bytes).unwrap_or_else(|done| {
            self.walk_further(done, &|budget| self.walk(a, b, limit, budget, bytes))
                .unwrap_or_else(|done| self.by_fingerprints(a.position, b.position, done, limit, 1))
        })
    }

    /// The length of the common prefix of the suffixes at `a` and `b`, up to `limit`.
    #[inline]
    pub fn lce(&self, a: Cursor, b: Cursor, limit: u64) -> u64 {
        self.compare(a, b, limit.min(self.len() - a.position.max(b.position))).len
    }

    /// The direct comparison, with `common` for the common prefix of two stretches of storage.
    /// When the budget runs out, the error is the length that has matched so far.
    #[inline]
    pub(super) fn walk(
        &self,
        mut a: Cursor,
        mut b: Cursor,
        limit: u64,
        mut budget: usize,
        mut common: impl FnMut(usize, usize, usize) -> usize,
    ) -> Result<Comparison, u64> {
        if a.position == b.position || limit == 0 {
            return Ok(Comparison::equal(limit));
        }
        let mut done = 0;
        loop {
            let mut step = a.rest.min(b.rest).min((limit - done) as usize);
            if a.offset != b.offset {
                step = step.min(budget);
                let same = common(a.offset, b.offset, step);
                if same < step {
                    let storage = self.reference().storage();
                    let order = storage[a.offset + same].cmp(&storage[b.offset + same]);
                    return Ok(Comparison { len: done + same as u64, order });
                }
                budget -= step;
            }
            done += step as u64;
            if done == limit {
                return Ok(Comparison::equal(limit));
            }
            Work::Phrase.count(1);
            budget = budget.checked_sub(STEP_COST).ok_or(done)?;
            if step < a.rest || step < b.rest {
                (a, b) = (self.advance(a, step as u64), self.advance(b, step as u64));
                continue;
            }

            let before = a.position + step as u64;
            (a, b) = self.skip_equal(self.next(a), self.next(b), limit - done, &mut budget);
            done += a.position - before;
            if done >= limit {
                return Ok(Comparison::equal(limit));
            }
        }
    }

    /// Moves on from two boundaries over the blocks or phrases that have equal numbers. It need not go
    /// further than `wanted` bytes.
    #[inline]
    fn skip_equal(
        &self,
        a: Cursor,
        b: Cursor,
        wanted: u64,
        budget: &mut usize,
    ) -> (Cursor, Cursor) {
        let mut equal = |ours: &[W], theirs: &[W]| {
            let most = (*budget / size_of::<W>()).min(wanted as usize).min(ours.len());
            let bytes =
                common_prefix(bytemuck::cast_slice(&ours[..most]), bytemuck::cast_slice(theirs));
            *budget -= bytes;
            bytes / size_of::<W>()
        };
        if a.place.phrase == b.place.phrase {
            let later = |at: Cursor| &self.blocks().sequence()[at.place.block + 1..];
            let blocks = 1 + equal(later(a), later(b));
            return (self.cut(a.place.block + blocks), self.cut(b.place.block + blocks));
        }
        let rest = |at: Cursor| &self.ids()[at.place.phrase..at.place.end];
        match equal(rest(a), rest(b)) {
            0 => (a, b),
            phrases => (self.skip(a, phrases), self.skip(b, phrases)),
        }
    }

    /// Compares the `limit` bytes before `a` with those before `b`, from right to left.
    pub fn compare_backwards(&self, a: Cursor, b: Cursor, limit: u64) -> Comparison {
        self.walk_backwards(a, b, limit, self.tuning().lce.lce_budget)
            .or_else(|done| {
                self.walk_further(done, &|budget| self.walk_backwards(a, b, limit, budget))
            })
            .unwrap_or_else(|done| self.by_fingerprints(a.position, b.position, done, limit, -1))
    }

    /// The direct comparison, on the terms of [`Text::walk`].
    #[inline]
    fn walk_backwards(
        &self,
        a: Cursor,
        b: Cursor,
        limit: u64,
        mut budget: usize,
    ) -> Result<Comparison, u64> {
        let storage = self.reference().storage();
        let before = |at: Cursor| (at.place, &storage[at.offset - self.depth(at)..at.offset]);
        let mut sides = [before(a), before(b)];
        let mut done = 0;
        while done < limit {
            for (place, bytes) in sides.iter_mut().filter(|side| side.1.is_empty()) {
                *place = self.blocks().before(*place).expect("the bytes lie within the text");
                *bytes = self.phrase_bytes(place.phrase);
            }
            let [(_, x), (_, y)] = sides;
            let mut step = x.len().min(y.len()).min((limit - done) as usize);
            if x.as_ptr_range().end != y.as_ptr_range().end {
                step = step.min(budget);
                let same = common_suffix(&x[x.len() - step..], y);
                if same < step {
                    let order = x[x.len() - 1 - same].cmp(&y[y.len() - 1 - same]);
                    return Ok(Comparison { len: done + same as u64, order });
                }
                budget -= step;
            }
            done += step as u64;
            if budget < STEP_COST && done < limit {
                return Err(done);
            }
            Work::Phrase.count(1);
            budget = budget.saturating_sub(STEP_COST);
            sides = sides.map(|(place, bytes)| (place, &bytes[..bytes.len() - step]));
            if let [(ours, []), (theirs, [])] = &mut sides
                && done < limit
            {
                done += self.skip_equal_backwards([ours, theirs], limit - done, &mut budget);
            }
        }
        Ok(Comparison::equal(limit))
    }

    /// Moves back from the starts of two phrases over those of their blocks that have equal numbers, and
    /// returns their bytes.
    #[inline]
    fn skip_equal_backwards(
        &self,
        [a, b]: [&mut Place; 2],
        wanted: u64,
        budget: &mut usize,
    ) -> u64 {
        let most = (*budget / size_of::<W>()).min(wanted as usize);
        let earlier = |at: &Place| {
            bytemuck::cast_slice(
                &self.ids()[at.first.max(at.phrase.saturating_sub(most))..at.phrase],
            )
        };
        let phrases = common_suffix(earlier(a), earlier(b)) / size_of::<W>();
        if phrases == 0 {
            return 0;
        }
        *budget -= phrases * size_of::<W>();
        a.phrase -= phrases;
        b.phrase -= phrases;
        self.distance(a.phrase, a.phrase + phrases)
    }

    /// Tries a walk that has matched `done` bytes again, with ever larger budgets, while the text can afford it.
    #[cold]
    fn walk_further(
        &self,
        done: u64,
        walk: &dyn Fn(usize) -> Result<Comparison, u64>,
    ) -> Result<Comparison, u64> {
        let (mut budget, mut result) = (self.tuning().lce.lce_budget.max(1), Err(done));
        while result.is_err() {
            budget = budget.saturating_mul(4);
            if !self.affords(budget) {
                break;
            }
            result = walk(budget);
        }
        result
    }

    /// Finishes a comparison of which `done` bytes have matched. `direction` is 1 or -1.
    #[cold]
    fn by_fingerprints(&self, a: u64, b: u64, done: u64, limit: u64, direction: i64) -> Comparison {
        let agree = self.agreement(a, b);
        if agree(direction * limit as i64) {
            return Comparison::equal(limit);
        }
        let more = gallop((limit - done - 1) as usize, |more| {
            agree(direction * (done as i64 + more as i64 + 1))
        });
        let len = done + more as u64;
        let byte = |from: u64| {
            self.byte(self.cursor(if direction > 0 { from + len } else { from - len - 1 }))
        };
        Comparison { len, order: byte(a).cmp(&byte(b)) }
    }
}
