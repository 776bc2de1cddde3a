//! Settles the LMS suffixes that are still tied, by the order of those that follow them.
//!
//! Each gets a name, by its rank and the same for a tie. In the order of the text, the names are a string whose
//! suffixes sort as the LMS suffixes do. A comparison there ends at the first name that is not tied. So only the tied
//! ones and the next after each are *kept*, and libsais sorts those.

use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::bits::Bits;
use crate::error::Result;
use crate::support::loops;
use crate::support::simd::prefetch;
use crate::support::word::suffix_array_of_words;

/// The ranks or offsets that a thread takes at a time: a multiple of 64.
const SECTION: usize = 1 << 14;

/// How many suffixes ahead their bits start to load.
const AHEAD: usize = 16;

fn sections(len: usize) -> impl ExactSizeIterator<Item = Range<usize>> {
    (0..len.div_ceil(SECTION))
        .map(move |section| section * SECTION..len.min((section + 1) * SECTION))
}

/// Each count replaced by the sum of those before it, and then the sum of all.
fn sums_before(counts: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let running = |sum: &mut u32, count| Some(std::mem::replace(sum, *sum + count));
    counts.into_iter().chain([0]).scan(0, running).collect()
}

/// The offsets of the kept suffixes.
fn kept_offsets(lms: Bits, tied: &Bits, sorted: &[u32]) -> Bits {
    let kept = Bits::of_words(vec![0; lms.words()]);
    loops::for_each(sections(sorted.len()), |ranks| {
        let is_in_tie = |&rank: &usize| tied.contains(rank) | tied.contains(rank + 1);
        let offsets: Vec<_> = ranks.filter(is_in_tie).map(|rank| sorted[rank] as usize).collect();
        for (index, &offset) in offsets.iter().enumerate() {
            offsets.get(index + AHEAD).inspect(|&&later| kept.prefetch(later));
            kept.insert(offset..offset + 1);
        }
    });
    // A one that is added after a suffix is carried on to the next.
    let mut carry = 0;
    let with_next = |index| {
        let (own, lms) = (kept.word(index), lms.word(index));
        let sum = (u128::from(own) << 1) + u128::from(!lms) + carry;
        carry = sum >> 64;
        own | sum as u64 & lms
    };
    Bits::of_words((0..lms.words()).map(with_next).collect())
}

/// The ranks of the suffixes at some offsets.
fn ranks_of(offsets: &Bits, sorted: &[u32]) -> Bits {
    let word = |word: usize| {
        let bit = |rank: usize| {
            offsets.prefetch(sorted.get(rank + 2 * AHEAD).map_or(0, |&later| later as usize));
            u64::from(offsets.contains(sorted[rank] as usize)) << (rank % 64)
        };
        (64 * word..sorted.len().min(64 * word + 64)).map(bit).sum()
    };
    Bits::of_words(loops::tabulate(sorted.len() / 64 + 1, word))
}

/// The LMS suffixes that libsais is to sort, by offset and by rank.
struct KeptSuffixes {
    offsets: Bits,
    ranks: Bits,
}

impl KeptSuffixes {
    /// For each section, how many of the kept ranks before it are not `excepted`, by words; and then of all.
    fn ranks_before(&self, ranks: usize, excepted: impl Fn(usize) -> u64 + Sync) -> Vec<u32> {
        let count = |ranks: Range<usize>| {
            let words = ranks.start / 64..ranks.end.div_ceil(64);
            words.map(|word| (self.ranks.word(word) & !excepted(word)).count_ones()).sum()
        };
        sums_before(loops::map(sections(ranks), count))
    }

    /// Returns the names of the kept suffixes in the order of the text, and how many differ.
    fn names(&self, tied: &Bits, sorted: &[u32]) -> (Vec<u32>, usize) {
        let KeptSuffixes { offsets, ranks } = self;
        let places = sums_before((0..offsets.words()).map(|word| offsets.word(word).count_ones()));
        let names = vec![0; places[offsets.words()] as usize];
        let names: Vec<_> = names.into_iter().map(AtomicU32::new).collect();
        let named_before = self.ranks_before(sorted.len(), |word| tied.word(word));
        loops::for_each(sections(sorted.len()).zip(&named_before), |(section, &(mut named))| {
            let mut entries = Vec::new();
            ranks.for_each(section, |rank| {
                named += u32::from(!tied.contains(rank));
                entries.push((sorted[rank] as usize, named - 1));
            });
            for index in 0..entries.len() {
                let later = entries.get(index + AHEAD).map_or(0, |later| later.0);
                offsets.prefetch(later);
                prefetch(&places, later / 64);
                let (word, bit) = (entries[index].0 / 64, entries[index].0 % 64);
                let in_word = (offsets.word(word) & ((1 << bit) - 1)).count_ones();
                entries[index].0 = (places[word] + in_word) as usize;
            }
            for (index, &(place, name)) in entries.iter().enumerate() {
                prefetch(&names, entries.get(index + AHEAD).map_or(0, |later| later.0));
                names[place].store(name, Relaxed);
            }
        });
        let names = names.into_iter().map(AtomicU32::into_inner).collect();
        (names, named_before[named_before.len() - 1] as usize)
    }
}

/// Finishes the sort of the LMS suffixes. `tied` has the ranks that are tied with the one before.
pub fn settle(lms: Bits, tied: Bits, sorted: &mut [u32]) -> Result<()> {
    if tied.count() == 0 {
        return Ok(());
    }
    let offsets = kept_offsets(lms, &tied, sorted);
    let kept = KeptSuffixes { ranks: ranks_of(&offsets, sorted), offsets };
    let (mut names, distinct) = kept.names(&tied, sorted);
    let order = suffix_array_of_words(&mut names, distinct)?;

    let mut offsets = names;
    offsets.clear();
    kept.offsets.for_each(0..64 * kept.offsets.words(), |offset| offsets.push(offset as u32));
    let kept_before = kept.ranks_before(sorted.len(), |_| 0);
    let parts = sections(sorted.len()).zip(sorted.chunks_mut(SECTION)).zip(kept_before);
    loops::for_each(parts, |((section, sorted), before)| {
        let mut index = before as usize;
        kept.ranks.for_each(section, |rank| {
            prefetch(&offsets, order.get(index + AHEAD).map_or(0, |&later| later as usize));
            sorted[rank % SECTION] = offsets[order[index] as usize];
            index += 1;
        });
    });
    Ok(())
}
