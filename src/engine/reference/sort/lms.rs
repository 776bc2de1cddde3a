//! The LMS suffixes: those that are smaller than both the suffix before and the one after.

use super::bits::Bits;
use crate::support::loops;
use crate::support::simd::{common_prefix, greater_bytes};

/// Whether a suffix is smaller than the one after it.
fn is_rising(rest: &[u8]) -> bool {
    let run = common_prefix(rest, rest.get(1..).unwrap_or_default());
    rest.get(run) < rest.get(run + 1)
}

/// Of 64 offsets from `start` on, those whose byte is less than the next, greater than the next, and less than
/// the one before. The last byte of the text is greater than the next.
#[inline]
fn slopes(text: &[u8], start: usize) -> [u64; 3] {
    if let Some(bytes) = start.checked_sub(1).and_then(|before| text[before..].first_chunk::<66>())
    {
        let [before, own, next] =
            [0, 1, 2].map(|skip| bytes[skip..].first_chunk().expect("there are two more"));
        return [(next, own), (own, next), (before, own)].map(|(a, b)| greater_bytes(a, b));
    }
    let bits = |test: &dyn Fn(usize) -> bool| {
        (start..text.len().min(start + 64)).map(|at| u64::from(test(at)) << (at - start)).sum()
    };
    [
        bits(&|at| text.get(at) < text.get(at + 1)),
        bits(&|at| text.get(at) > text.get(at + 1)),
        bits(&|at| at > 0 && text[at - 1] > text[at]),
    ]
}

/// The offsets of all LMS suffixes, on the threads of the present pool.
pub fn find(text: &[u8]) -> Bits {
    let mut words = vec![0; text.len() / 64 + 1];
    let share = words.len().div_ceil(rayon::current_num_threads());
    loops::for_each(words.chunks_mut(share).enumerate(), |(number, words)| {
        let first = number * share;
        let mut next_rises = is_rising(&text[text.len().min(64 * (first + words.len()))..]);
        for (index, word) in words.iter_mut().enumerate().rev() {
            let [less, greater, after_fall] = slopes(text, 64 * (first + index));
            // A run takes after its end. With the bits reversed, that is the carry of a sum.
            let [less, level] = [less, !less & !greater].map(u64::reverse_bits);
            let sum = (less | level).wrapping_add(less).wrapping_add(next_rises.into());
            let rising = (less | level & !sum).reverse_bits();
            next_rises = rising & 1 == 1;
            *word = rising & after_fall;
        }
    });
    Bits::of_words(words)
}

/// Whether the first bytes of an LMS suffix show where the next one starts.
#[inline]
pub fn shows_next(bytes: &[u8]) -> bool {
    bytes.windows(2).skip_while(|pair| pair[0] <= pair[1]).any(|pair| pair[0] < pair[1])
}
