//! The search for a pattern whose first byte R lacks, among the [`Gaps`] of that byte.

use super::search::{Search, cost};
use crate::engine::index::Gaps;
use crate::engine::reference::Needle;
use crate::support::lanes::alone;
use crate::support::word::Word;

impl<W: Word> Search<'_, '_, W> {
    /// Finds the best occurrence, and returns about what that has cost.
    #[cold]
    pub(super) fn try_gaps(&mut self, gaps: &Gaps) -> u64 {
        let (text, start, byte) = (&self.index.text, self.pattern.start, self.pattern.head()[0]);
        let run = 1 + text.lce(start, self.pattern.at(1), self.pattern.len() - 1);
        let mut spent = 0;
        for side in gaps.around(text, byte, self.pattern.at(run)) {
            for (gap, shared) in side {
                let most = shared.map_or(u64::MAX, |shared| run + shared);
                if most < self.best.length.max(run + 1) {
                    break;
                }
                spent += cost::STRAY;
                let Some(source) = gap.end.checked_sub(run) else { continue };
                if (gap.start..start.position).contains(&source) && self.is_better(source, most) {
                    spent += cost::CANDIDATE;
                    alone(self.try_candidate(text.cursor(source), 0));
                }
            }
        }
        if self.best.length > run {
            return spent;
        }
        // No match outlasts the run, so the best starts a gap.
        let gaps = gaps.of_byte(byte);
        for gap in gaps.iter().filter(|gap| gap.start < start.position) {
            let length = run.min(gap.end - gap.start);
            if self.is_better(gap.start, length) {
                self.offer(text.cursor(gap.start), 0, length);
            }
        }
        spent + gaps.len() as u64 * cost::STRAY
    }
}
