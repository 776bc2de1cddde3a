//! The paper's predecessor structure over phrase starts.
//!
//! Positions are 64-bit, but only their low halves are stored; a short list says where the high half
//! changes. A directory over equal stretches of the text narrows a search to about eight phrases, and
//! binary search bounds it by O(log z′) where phrases crowd.

use crate::word::Word;

pub struct Starts<W> {
    /// One entry for each phrase, and one for the end of the text.
    low: Vec<u32>,
    /// The first phrase with each high half but zero, and that half.
    high: Vec<(usize, u64)>,
    /// Entry `i` is the number of starts before position `i << shift`.
    directory: Vec<W>,
    shift: u32,
    end: u64,
}

const HIGH: u64 = !(u32::MAX as u64);

impl<W: Word> Starts<W> {
    pub fn new(lengths: impl ExactSizeIterator<Item = u64>) -> Self {
        let phrases = lengths.len();
        let mut low = Vec::with_capacity(phrases + 1);
        let mut high = Vec::new();
        let mut end = 0;
        low.push(0);
        low.extend(lengths.enumerate().map(|(phrase, length)| {
            if (end ^ (end + length)) & HIGH != 0 {
                high.push((phrase + 1, (end + length) & HIGH));
            }
            end += length;
            end as u32
        }));

        let shift = (end / (phrases as u64 / 8 + 1) + 1).next_power_of_two().ilog2();
        let mut starts = Starts { low, high, directory: Vec::new(), shift, end };
        let mut directory = vec![W::new(0); (end >> shift) as usize + 2];
        let (mut changes, mut high) = (starts.high.iter().peekable(), 0);
        for (phrase, &low) in starts.low.iter().enumerate() {
            high = changes.next_if(|change| change.0 == phrase).map_or(high, |change| change.1);
            directory[((high | u64::from(low)) >> shift) as usize + 1] = W::new(phrase + 1);
        }
        for i in 1..directory.len() {
            directory[i] = directory[i].max(directory[i - 1]);
        }
        starts.directory = directory;
        starts
    }

    pub fn end(&self) -> u64 {
        self.end
    }

    #[inline]
    pub fn get(&self, phrase: usize) -> u64 {
        let changes = self.high.partition_point(|change| change.0 <= phrase);
        let high = self.high[..changes].last().map_or(0, |change| change.1);
        high | u64::from(self.low[phrase])
    }

    #[inline]
    pub fn prefetch(&self, phrase: usize) {
        crate::simd::prefetch(&self.low, phrase);
    }

    /// The last phrase that starts at or before `position`.
    #[inline]
    pub fn predecessor(&self, position: u64) -> usize {
        let stretch = (position >> self.shift) as usize;
        let phrases = self.directory[stretch].get()..self.directory[stretch + 1].get();
        crate::reference::sorted::first_where(phrases, |phrase| self.get(phrase) > position) - 1
    }
}
