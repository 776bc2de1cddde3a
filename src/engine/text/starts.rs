//! The paper's predecessor structure over phrase starts.
//!
//! Positions are 64-bit, but only their low halves are stored. Every 256th is stored whole, which gives
//! the others in constant time unless 4 GiB lie between; the few groups that span so much are stored
//! whole too. A directory over equal stretches of the text narrows a search to about eight phrases, and
//! binary search bounds it by O(log z′) where phrases crowd.

use crate::engine::reference::sorted::first_where;
use crate::support::simd::prefetch;
use crate::support::word::Word;

const GROUP: usize = 256;
const PHRASES_PER_STRETCH: u64 = 8;

/// Marks a base that is an index of `wide`. No position has this bit.
const WIDE: u64 = 1 << 63;

/// The position at which each phrase starts.
pub struct Starts<W> {
    /// One entry for each phrase, and one for the end of the text.
    low: Vec<u32>,
    /// The first position of each group.
    bases: Vec<u64>,
    wide: Vec<u64>,
    /// Entry `i` is the number of starts before position `i << shift`.
    directory: Vec<W>,
    shift: u32,
    end: u64,
}

impl<W: Word> Starts<W> {
    pub fn new(lengths: impl ExactSizeIterator<Item = u64>) -> Self {
        let phrases = lengths.len();
        let mut starts = Starts {
            low: Vec::with_capacity(phrases + 1),
            bases: Vec::with_capacity(phrases / GROUP + 1),
            wide: Vec::new(),
            directory: Vec::new(),
            shift: 0,
            end: 0,
        };
        let mut group = [0; GROUP];
        for (phrase, length) in lengths.enumerate() {
            if (phrase + 1) % GROUP == 0 {
                starts.push(&group);
            }
            starts.end += length;
            group[(phrase + 1) % GROUP] = starts.end;
        }
        starts.push(&group[..=phrases % GROUP]);

        let shift = (starts.end / (phrases as u64 / PHRASES_PER_STRETCH + 1) + 1)
            .next_power_of_two()
            .ilog2();
        let mut directory = vec![W::new(0); (starts.end >> shift) as usize + 2];
        for phrase in 0..=phrases {
            directory[(starts.get(phrase) >> shift) as usize + 1] = W::new(phrase + 1);
        }
        for i in 1..directory.len() {
            directory[i] = directory[i].max(directory[i - 1]);
        }
        Starts { directory, shift, ..starts }
    }

    fn push(&mut self, group: &[u64]) {
        self.low.extend(group.iter().map(|&position| position as u32));
        if group[group.len() - 1] - group[0] <= u32::MAX.into() {
            return self.bases.push(group[0]);
        }
        self.bases.push(WIDE | self.wide.len() as u64);
        self.wide.extend_from_slice(group);
    }

    pub fn end(&self) -> u64 {
        self.end
    }

    #[inline]
    pub fn get(&self, phrase: usize) -> u64 {
        match self.bases[phrase / GROUP] {
            base @ ..WIDE => base + u64::from(self.low[phrase].wrapping_sub(base as u32)),
            marked => self.wide[(marked - WIDE) as usize + phrase % GROUP],
        }
    }

    #[inline]
    pub fn prefetch(&self, phrase: usize) {
        prefetch(&self.low, phrase);
        prefetch(&self.bases, phrase / GROUP);
    }

    /// The last phrase that starts at or before `position`.
    #[inline]
    pub fn predecessor(&self, position: u64) -> usize {
        let stretch = (position >> self.shift) as usize;
        let phrases = self.directory[stretch].get()..self.directory[stretch + 1].get();
        first_where(phrases, |phrase| self.get(phrase) > position) - 1
    }
}
