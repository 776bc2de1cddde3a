//! Occurrences, and what finds them in a stretch of the text.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;

use super::view::ReadText;
use crate::error::Result;
use crate::support::signposts::Signposts;

/// Finds the occurrences of some *needles*, by their numbers. Whether a needle occurs depends only on the bytes that it covers.
pub trait Sieve: Sync {
    /// The bytes that are scanned on each side of those between two copies.
    fn reach(&self) -> u64;

    /// The length of the longest needle.
    fn longest(&self) -> u64;

    fn len_of(&self, needle: u32) -> u64;

    /// Returns the occurrences that start in `stretches` and do not lie within their copies, unless they take more bytes than are
    /// left in `room`. `text` is a reader of the text, and its length.
    fn scan(
        &self,
        text: (ReadText, u64),
        stretches: &[Stretch],
        room: &AtomicUsize,
    ) -> Result<Option<Found>>;
}

/// An occurrence whose bytes are those of its needle has no spelling of its own.
pub(super) const AS_NEEDLE: u32 = u32::MAX;

/// The most bytes of spellings that are held together.
pub const MOST_SPELLED_BYTES: usize = 1 << 31;

/// A needle at a position of the text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Occurrence {
    pub start: u64,
    pub needle: u32,
    /// Where its bytes are among the spellings.
    pub(super) spelling: u32,
}

impl Occurrence {
    /// An occurrence that has no spelling of its own.
    pub fn new(start: u64, needle: u32) -> Self {
        Occurrence { start, needle, spelling: AS_NEEDLE }
    }

    /// Returns the twin of this occurrence `distance` bytes further on.
    pub(super) fn moved_by(self, distance: u64) -> Self {
        Occurrence { start: self.start + distance, ..self }
    }
}

/// Occurrences in the order of their starts, and the bytes of those that differ from their needles.
#[derive(Default)]
pub struct Found {
    pub hits: Vec<Occurrence>,
    pub spellings: Vec<u8>,
    pub signposts: Signposts,
}

/// A slice of the occurrences of a [`Found`], with their spellings.
#[derive(Clone, Copy)]
pub struct Occurring<'a> {
    pub hits: &'a [Occurrence],
    spellings: &'a [u8],
}

impl Found {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.hits[..]) + self.spellings.len()
    }

    #[inline]
    pub fn count_before(&self, position: u64) -> usize {
        self.signposts.count_before(&self.hits, |hit| hit.start, position)
    }

    /// Returns the occurrences that start in `starts`.
    pub fn within(&self, starts: &Range<u64>) -> Occurring<'_> {
        let [from, to] = [starts.start, starts.end].map(|bound| self.count_before(bound));
        Occurring { hits: &self.hits[from..to], spellings: &self.spellings }
    }

    /// Takes over the spellings of `other`, and returns its occurrences.
    pub fn adopt(&mut self, other: Found) -> impl Iterator<Item = Occurrence> + use<> {
        let before = self.spellings.len() as u32;
        self.spellings.extend(other.spellings);
        other
            .hits
            .into_iter()
            .map(move |hit| Occurrence { spelling: hit.spelling.saturating_add(before), ..hit })
    }
}

impl<'a> Occurring<'a> {
    /// The `len` bytes of an occurrence, unless they match its needle as they are.
    #[inline]
    pub fn spelling(&self, hit: &Occurrence, len: usize) -> Option<&'a [u8]> {
        (hit.spelling != AS_NEEDLE).then(|| &self.spellings[hit.spelling as usize..][..len])
    }
}

/// A part of the text: a copy, which may be empty, and the bytes up to the next copy or some of them.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub start: u64,
    pub copy_end: u64,
    pub end: u64,
}
