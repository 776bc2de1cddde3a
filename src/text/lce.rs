//! Longest common extensions (LCE) in the text, forwards and backwards.
//!
//! A query compares directly at first, and equal phrases or equal sources need no comparison at all.
//! Past a budget it searches with fingerprints, so at worst it takes O(log n) predecessor searches.

use super::{Cursor, Text};
use crate::reference::Comparison;
use crate::reference::sorted::gallop;
use crate::simd::{common_prefix, common_suffix};
use crate::word::Word;

/// What moving on to another phrase costs, counted in bytes compared.
const STEP_COST: usize = 256;

impl<W: Word> Text<W> {
    /// Compares the `limit` bytes from `a` with those from `b`. Both must lie within the text.
    #[inline]
    pub fn compare(&self, a: Cursor, b: Cursor, limit: u64) -> Comparison {
        let bytes = |a, b, len| self.reference.common_prefix(a, b, len);
        self.walk(a, b, limit, self.tuning.lce_budget, bytes)
            .unwrap_or_else(|done| self.by_fingerprints(a.position, b.position, done, limit, 1))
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
                    let storage = self.reference.storage();
                    let order = storage[a.offset + same].cmp(&storage[b.offset + same]);
                    return Ok(Comparison { len: done + same as u64, order });
                }
                budget -= step;
            }
            done += step as u64;
            if done == limit {
                return Ok(Comparison::equal(limit));
            }
            budget = budget.checked_sub(STEP_COST).ok_or(done)?;
            if step < a.rest || step < b.rest {
                (a, b) = (self.advance(a, step as u64), self.advance(b, step as u64));
                continue;
            }

            // Both stand at a boundary, so equal phrases can be skipped by their numbers.
            let most = (budget / size_of::<W>()).min((limit - done) as usize);
            let ids = |after: Cursor| {
                let ids = &self.ids[after.phrase + 1..];
                bytemuck::cast_slice(&ids[..most.min(ids.len())])
            };
            let phrases = common_prefix(ids(a), ids(b)) / size_of::<W>();
            budget -= phrases * size_of::<W>();
            let skipped = match phrases {
                0 => 0,
                _ => self.start(a.phrase + 1 + phrases) - (a.position + step as u64),
            };
            done += skipped;
            if done >= limit {
                return Ok(Comparison::equal(limit));
            }
            let skip = |from: Cursor| {
                self.inside(from.phrase + 1 + phrases, from.position + step as u64 + skipped, 0)
            };
            (a, b) = (skip(a), skip(b));
        }
    }

    /// Compares the `limit` bytes before `a` with those before `b`, from right to left.
    pub fn compare_backwards(&self, a: Cursor, b: Cursor, limit: u64) -> Comparison {
        let storage = self.reference.storage();
        let before = |at: Cursor| {
            let len = (at.position - self.start(at.phrase)) as usize;
            (at.phrase, &storage[at.offset - len..at.offset])
        };
        let mut sides = [before(a), before(b)];
        let (mut done, mut budget) = (0, self.tuning.lce_budget);
        while done < limit {
            for (phrase, bytes) in sides.iter_mut().filter(|side| side.1.is_empty()) {
                *phrase -= 1;
                *bytes = self.phrase_bytes(*phrase);
            }
            let [(_, x), (_, y)] = sides;
            let mut step = x.len().min(y.len()).min((limit - done) as usize);
            if x.as_ptr_range().end != y.as_ptr_range().end {
                step = step.min(budget);
                let same = common_suffix(&x[x.len() - step..], y);
                if same < step {
                    let order = x[x.len() - 1 - same].cmp(&y[y.len() - 1 - same]);
                    return Comparison { len: done + same as u64, order };
                }
                budget -= step;
            }
            done += step as u64;
            if budget < STEP_COST && done < limit {
                return self.by_fingerprints(a.position, b.position, done, limit, -1);
            }
            budget = budget.saturating_sub(STEP_COST);
            sides = sides.map(|(phrase, bytes)| (phrase, &bytes[..bytes.len() - step]));
        }
        Comparison::equal(limit)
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
