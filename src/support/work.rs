//! The kinds of work that a conversion or a search does. Tests count them, so that they see a slow input without a clock.

/// A step of a search that tests count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    /// Trying one split, in whatever way.
    Split,
    /// One query in the grid of the boundaries.
    GridQuery,
    /// One look-up in the context table.
    Probe,
    /// Passing over one entry of a table.
    Entry,
    /// Looking at one place of a rare byte.
    RareByte,
    /// Holding one proposed boundary against the lengths and numbers of its phrases.
    Hit,
    /// Comparing the pattern with the text at one boundary.
    Candidate,
    /// Comparing one block of a needle of `locate` with the text.
    NeedleBlock,
    /// Moving on to the next phrase during a comparison.
    Phrase,
}

#[cfg(test)]
thread_local! {
    static COUNTS: [std::cell::Cell<u64>; Work::Phrase as usize + 1] = Default::default();
}

impl Work {
    /// Counts this work `_times` times for the present thread. Outside tests this does nothing.
    #[inline(always)]
    pub fn count(self, _times: usize) {
        #[cfg(test)]
        COUNTS.with(|counts| counts[self as usize].update(|count| count + _times as u64));
    }

    /// Its count on the present thread since this was last called.
    #[cfg(test)]
    pub fn take_count(self) -> u64 {
        COUNTS.with(|counts| counts[self as usize].take())
    }
}
