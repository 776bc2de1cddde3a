//! Names each LMS suffix by its bytes up to the next one, as SA-IS does, for libsais to sort the names.
//!
//! A text of few letters has few distinct such *substrings*. So a hash table numbers them as they come, on all threads
//! and without a miss in the cache, and only the distinct ones are sorted. Ties cost nothing here.

use std::cmp::Ordering;
use std::ops::Range;

use hashbrown::HashMap;
use rayon::prelude::*;

use super::bits::Bits;
use crate::error::Result;
use crate::support::loops;
use crate::support::simd::{common_prefix, prefetch};
use crate::support::word::suffix_array_with_room;
use crate::tuning::SortTuning;

/// The words of the set whose offsets are listed at a time.
const BATCH_WORDS: usize = 64;

/// How many suffixes ahead their offsets start to load.
const AHEAD: usize = 32;

/// The distinct substrings of a share, numbered as they first appear.
#[derive(Default)]
struct Substrings<'a> {
    /// The substrings that fit a word together with their length.
    short: HashMap<u64, u32>,
    long: HashMap<&'a [u8], u32>,
    spans: Vec<Range<usize>>,
}

impl<'a> Substrings<'a> {
    #[inline(always)]
    fn number(&mut self, text: &'a [u8], span: Range<usize>) -> u32 {
        let len = span.len();
        let word = text[span.start..].first_chunk().filter(|_| len < size_of::<u64>());
        let key = word.map(|&bytes| u64::from_le_bytes(bytes) << (64 - 8 * len) | len as u64);
        match key.and_then(|key| self.short.get(&key)) {
            Some(&number) => number,
            None => self.number_rare(text, span, key),
        }
    }

    /// A span that ends past the text is the last, and like no other.
    #[inline(never)]
    fn number_rare(&mut self, text: &'a [u8], span: Range<usize>, key: Option<u64>) -> u32 {
        let next = self.spans.len() as u32;
        let number = match (key, text.get(span.clone())) {
            (Some(key), _) => *self.short.entry(key).or_insert(next),
            (_, Some(bytes)) => *self.long.entry(bytes).or_insert(next),
            (_, None) => next,
        };
        if number == next {
            self.spans.push(span);
        }
        number
    }

    /// Fills `numbers` with those of the substrings at the offsets in `lms` from its word `word` on, unless too many are
    /// distinct.
    fn of(
        text: &'a [u8],
        lms: &Bits,
        mut word: usize,
        numbers: &mut [u32],
        tuning: SortTuning,
    ) -> Option<Self> {
        let (mut substrings, mut offsets, mut done) = (Substrings::default(), Vec::new(), 0);
        while done < numbers.len() {
            let end = lms.words().min(word + BATCH_WORDS);
            lms.for_each(64 * word..64 * end, |offset| offsets.push(offset));
            offsets.extend((end == lms.words()).then_some(text.len()));
            for (number, ends) in numbers[done..].iter_mut().zip(offsets.windows(2)) {
                *number = substrings.number(text, ends[0]..ends[1] + 1);
            }
            done += offsets.drain(..offsets.len().saturating_sub(1)).len();
            word = end;
            if substrings.spans.len()
                > tuning.least_distinct + done / tuning.substrings_per_distinct
            {
                return None;
            }
        }
        Some(substrings)
    }
}

/// The order of two substrings. One that starts a longer one ends on the way up, where that goes on down, so it is the
/// greater. But the last ends with less than any byte.
fn order(text: &[u8], spans: [&Range<usize>; 2]) -> Ordering {
    let [a, b] = spans.map(|span| &text[span.start..span.end.min(text.len())]);
    let shared = common_prefix(a, b);
    let [a, b] = spans.map(|span| match span.start + shared {
        at if at == span.end => u16::MAX,
        at => text.get(at).map_or(0, |&byte| 1 + u16::from(byte)),
    });
    a.cmp(&b)
}

/// The names of all LMS suffixes, in the order of the text.
pub struct Names {
    lms: Bits,
    names: Vec<u32>,
}

impl Names {
    /// Names the suffixes in `lms`, unless too many substrings are distinct. It runs on the threads of the present pool.
    pub fn new(text: &[u8], lms: Bits, tuning: SortTuning) -> Option<Self> {
        let share = lms.words().div_ceil(rayon::current_num_threads());
        let words = |first: usize| first..lms.words().min(first + share);
        let mut names = vec![0; lms.count()];
        let mut rest = &mut names[..];
        let shares = (0..lms.words()).step_by(share).map(words).map(|words| {
            let count = words.clone().map(|word| lms.word(word).count_ones() as usize).sum();
            Some((words.start, rest.split_off_mut(..count)?))
        });
        let mut shares: Vec<_> = shares.collect::<Option<_>>()?;
        let spans = loops::map(shares.iter_mut(), |(word, names)| {
            Some(Substrings::of(text, &lms, *word, names, tuning)?.spans)
        });
        let spans: Vec<_> = spans.into_iter().collect::<Option<_>>()?;

        let mut sorted: Vec<_> = spans.iter().flatten().zip(0..).collect();
        sorted.par_sort_unstable_by(|a, b| order(text, [a.0, b.0]));
        let mut renamed = vec![0; sorted.len()];
        for (name, same) in (0..).zip(sorted.chunk_by(|a, b| order(text, [a.0, b.0]).is_eq())) {
            same.iter().for_each(|&(_, number): &(_, usize)| renamed[number] = name);
        }
        let mut rest = &renamed[..];
        let renamed: Vec<_> =
            spans.iter().map_while(|spans| rest.split_off(..spans.len())).collect();
        loops::for_each(shares.into_iter().zip(renamed), |((_, names), renamed)| {
            names.iter_mut().for_each(|name| *name = renamed[*name as usize]);
        });
        Some(Names { lms, names })
    }

    /// The LMS suffixes in order. It takes one thread for most of the time.
    pub fn sort(self) -> Result<Vec<u32>> {
        let Names { lms, mut names } = self;
        // The later rounds of libsais want room. It gets no more than the suffix array will take anyway.
        let spare = names.len().min((64 * lms.words()).saturating_sub(2 * names.len()));
        let mut sorted = suffix_array_with_room(&mut names, spare)?;
        let mut offsets = names;
        offsets.clear();
        lms.for_each(0..64 * lms.words(), |offset| offsets.push(offset as u32));
        loops::for_each(sorted.chunks_mut(1 << 14), |sorted| {
            for rank in 0..sorted.len() {
                prefetch(&offsets, sorted.get(rank + AHEAD).map_or(0, |&later| later as usize));
                sorted[rank] = offsets[sorted[rank] as usize];
            }
        });
        Ok(sorted)
    }
}
