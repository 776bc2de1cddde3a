//! What each string of a sorted list shares with the one before it: the LCP array, with range minima.
//!
//! Once the string that shares most with a pattern is known, the *anchor*, this tells what every other
//! shares with it, without a look at the text. It takes two bytes for each string. Lengths that those cannot
//! hold are left to the text.

use std::ops::Range;

use super::level::Level;
use crate::engine::reference::{Comparison, Minima, sorted};
use crate::engine::text::Text;
use crate::support::loops;
use crate::support::simd::prefetch;
use crate::support::word::Word;

/// The points that one task takes.
const SECTION: usize = 1 << 11;

/// The length that each string of a sorted list shares with the one before it.
pub struct Overlaps {
    /// The shared lengths, of which the first is 0.
    shared: Minima<u16>,
    /// An entry of this value may stand for more.
    most: u64,
}

/// A string that shares no less with a pattern than any other does.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub index: usize,
    pub shared: u64,
}

/// How many rows ahead the slots of their points start to load.
const AHEAD: usize = 32;

/// Returns what the slot of the point in `row` holds, in a pass over the rows. `slots` has one for each point, from point 1 on.
#[inline]
pub fn gathered<W: Word>(points: &[W], slots: &[W], row: usize) -> W {
    prefetch(slots, points.get(row + AHEAD).map_or(0, |later| later.get()));
    slots[points[row].get() - 1]
}

/// Gives the slot of each point, from point 1 on, a value for its row.
pub fn scatter<W: Word>(points: &[W], slots: &mut [W], value: impl Fn(usize) -> W) {
    for (row, point) in points.iter().enumerate() {
        prefetch(slots, points.get(row + AHEAD).map_or(0, |later| later.get()));
        slots[point.get() - 1] = value(row);
    }
}

impl Overlaps {
    /// Collects what each of `len` strings has `shared` with the one before it. Lengths over `most` are taken as `most`.
    pub fn new<W: Word>(len: usize, shared: impl Fn(usize) -> W + Sync, most: u16) -> Self {
        let shared = loops::tabulate(len, |index| shared(index).get().min(most.into()) as u16);
        Overlaps { shared: Minima::new(shared), most: most.into() }
    }

    /// For the suffixes at the points of a level, given the point in each row.
    ///
    /// Most points follow their predecessor's neighbour as closely as they follow that predecessor. Those
    /// share what it does, less the bytes between, and only the others are compared.
    pub fn of_suffixes<W: Word>(text: &Text<W>, level: &Level, points: &[W]) -> Self {
        let most = text.tuning().grid.longest_overlap;
        // Each slot has the point in the row before, or 0, until it gets the length.
        let fill = |(section, slots): (usize, &mut [W])| {
            let (mut last_neighbour, mut last_positions, mut shared) = (0, [0; 2], 0);
            for index in 0..slots.len() {
                level.prefetch(text, |ahead| {
                    slots.get(index + ahead).map_or(0, |later| later.get())
                });
                let (point, neighbour) = (1 + section * SECTION + index, slots[index].get());
                let positions = [level.position(text, point), level.position(text, neighbour)];
                let [last, of_last_neighbour] = std::mem::replace(&mut last_positions, positions);
                let step = positions[0] - last;
                shared = if neighbour == 0 {
                    0
                } else if neighbour == last_neighbour + 1
                    && step < shared
                    && positions[1] - of_last_neighbour == step
                {
                    shared - step
                } else {
                    text.lce(level.cursor(text, point), level.cursor(text, neighbour), u64::MAX)
                };
                last_neighbour = neighbour;
                slots[index] = W::new(shared.min(most.into()) as usize);
            }
        };
        let mut room = vec![W::new(0); points.len()];
        scatter(points, &mut room, |row| row.checked_sub(1).map_or(W::new(0), |row| points[row]));
        loops::for_each(room.chunks_mut(SECTION).enumerate(), fill);
        Self::new(points.len(), |row| gathered(points, &room, row), most)
    }

    fn len(&self) -> usize {
        self.shared.values().len()
    }

    /// Starts to load the entries around a string.
    #[inline]
    pub fn prefetch(&self, index: usize) {
        prefetch(self.shared.values(), index.wrapping_sub(16));
        prefetch(self.shared.values(), index + 16);
    }

    /// The strings that share `len` bytes with one, or as many as an entry can tell.
    #[inline]
    fn around(&self, index: usize, len: u64) -> Range<usize> {
        let bound = len.min(self.most) as u16;
        self.shared.previous_below(index + 1, bound).unwrap_or(0)
            ..self.shared.next_below(index + 1, bound).unwrap_or(self.len())
    }

    /// Returns the strings that share `len` bytes with a pattern, as its `anchor` does. `compare` takes the index of a string
    /// and a length, and compares that much of the string and the pattern.
    #[inline]
    pub fn sharing(
        &self,
        anchor: Anchor,
        len: u64,
        compare: impl Fn(usize, u64) -> Comparison,
    ) -> Range<usize> {
        if len <= self.most {
            return self.around(anchor.index, len);
        }
        let Range { start, end } = self.around(anchor.index, len);
        let own = anchor.index - start;
        let inner = sorted::widen(own..own + 1, end - start, |index| {
            compare(start + index, len).len == len
        });
        start + inner.start..start + inner.end
    }

    /// What a string shares with a pattern.
    #[inline]
    pub fn shared(
        &self,
        anchor: Anchor,
        index: usize,
        compare: impl Fn(usize, u64) -> Comparison,
    ) -> u64 {
        let between = anchor.index.min(index) + 1..anchor.index.max(index) + 1;
        match anchor.shared.min(self.shared.min(between).into()) {
            shared if shared < self.most => shared,
            _ => compare(index, anchor.shared).len,
        }
    }

    /// Finds the anchor of a pattern `among` some strings. The one at `index` is compared first. Each comparison rules out half
    /// of them at least, and as a rule nearly all.
    #[inline]
    pub async fn anchor(
        &self,
        mut among: Range<usize>,
        mut index: usize,
        compare: impl AsyncFn(usize) -> Comparison,
    ) -> Anchor {
        let mut anchor = Anchor { index, shared: 0 };
        loop {
            self.prefetch(index);
            let Comparison { len, order } = compare(index).await;
            if len >= anchor.shared {
                anchor = Anchor { index, shared: len };
            }
            if order.is_eq() {
                return anchor;
            }
            // A better string shares `len` bytes with this one, and no more.
            let outer = self.around(index, len);
            let inner =
                if len < self.most { self.around(index, len + 1) } else { index..index + 1 };
            let better =
                if order.is_gt() { inner.end..outer.end } else { outer.start..inner.start };
            among = among.start.max(better.start)..among.end.min(better.end);
            if among.is_empty() {
                return anchor;
            }
            index = among.start + among.len() / 2;
        }
    }
}
