//! A quick test for a *crowd*: the needles that share one seed, as those that have a run or a short period do.
//!
//! Text that has such a seed tends to have it at every place, and comparing each needle there takes long. So the needles are
//! first held against the text at the columns where they differ most from each other, which is their rarest part. Each column is
//! tested for 256 needles at once. The test is built only once the comparisons have cost as much.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::needles::{MOST_MISMATCHES, Needles};
use super::view::View;

/// A bit for each needle of a block.
type Bits = [u64; 4];
const BLOCK: usize = 256;

/// Columns lie at most this far from the seed.
const FARTHEST: i64 = 1 << 12;

/// The columns that a block has for each mismatch that rules a needle out.
const COLUMNS_PER_MISMATCH: usize = 24;

/// The classes of bytes: one for each of the crowd's commonest letters, one for U, and the last for all others.
const CLASSES: usize = 8;
const OTHERS: usize = CLASSES - 1;

/// A needle of a crowd, and the offset of the seed in it.
pub type Member = (u32, u32);

/// A place relative to the seed and, for each class of a byte there, the needles that it is sure not to match.
struct Column {
    place: i64,
    mismatches: [Bits; CLASSES],
}

/// The test for one crowd.
pub struct ColumnTest {
    classes: [u8; 256],
    /// For each block, its needles and its columns.
    blocks: Vec<(Bits, Vec<Column>)>,
    mismatches: usize,
}

/// A crowd, and the comparisons that have been spent on it for want of its test.
pub struct Crowd {
    spent: AtomicUsize,
    /// The comparisons that building its test is worth.
    price: usize,
    pub test: OnceLock<ColumnTest>,
}

impl Crowd {
    pub fn new(price: usize) -> Self {
        Crowd { spent: AtomicUsize::new(0), price, test: OnceLock::new() }
    }

    /// Notes that `comparisons` have been made, and builds the test for `members` if all so far have reached its price.
    pub fn charge(
        &self,
        comparisons: usize,
        needles: &Needles,
        members: impl Iterator<Item = Member>,
    ) {
        if self.spent.fetch_add(comparisons, Relaxed) + comparisons > self.price {
            self.test.get_or_init(|| ColumnTest::new(needles, &members.collect::<Vec<_>>()));
        }
    }
}

/// Each letter of `member` within reach, with the index of its column.
fn letters_of(needles: &Needles, (needle, offset): Member) -> impl Iterator<Item = (usize, u8)> {
    let (letters, offset) = (needles.letters(needle), i64::from(offset));
    let places = (-offset).max(-FARTHEST)..(letters.len() as i64 - offset).min(FARTHEST);
    places.map(move |place| ((place + FARTHEST) as usize, letters[(place + offset) as usize]))
}

impl ColumnTest {
    fn new(needles: &Needles, members: &[Member]) -> Self {
        let all_letters = || members.iter().flat_map(|&member| letters_of(needles, member));
        let mut counts = [0_usize; 256];
        all_letters().for_each(|(_, letter)| counts[usize::from(letter)] += 1);
        counts[usize::from(b'U')] = usize::MAX;
        let mut bytes: Vec<_> = (0..=u8::MAX).collect();
        bytes.sort_by_key(|&byte| Reverse(counts[usize::from(byte)]));
        let mut classes = [OTHERS as u8; 256];
        bytes[..OTHERS]
            .iter()
            .zip(0..)
            .for_each(|(&byte, class)| classes[usize::from(byte)] = class);

        // Around a seed that many share, the text most likely has the letters that most of them have.
        let mut counts = vec![[0_u32; CLASSES]; 2 * FARTHEST as usize];
        all_letters().for_each(|(column, letter)| {
            counts[column][usize::from(classes[usize::from(letter)])] += 1
        });
        let likely: Vec<_> = counts
            .iter()
            .map(|counts| {
                bytes[(0..OTHERS).min_by_key(|&class| Reverse(counts[class])).unwrap_or(0)]
            })
            .collect();

        let mismatches = needles.mismatches as usize;
        let block = |members: &[Member]| {
            let mut unlike = vec![0_u32; likely.len()];
            for &member in members {
                letters_of(needles, member).for_each(|(column, letter)| {
                    unlike[column] += u32::from(!needles.matches(member.0, letter, likely[column]))
                });
            }
            let mut places: Vec<_> = (-FARTHEST..FARTHEST)
                .filter(|place| unlike[(place + FARTHEST) as usize] > 0)
                .collect();
            places.sort_by_key(|place| Reverse(unlike[(place + FARTHEST) as usize]));
            places.truncate(COLUMNS_PER_MISMATCH * (mismatches + 1));
            let columns = places
                .into_iter()
                .map(|place| Column::new(place, needles, members, &bytes[..OTHERS]));
            (bits_where(members, |_| true), columns.collect())
        };
        ColumnTest { classes, blocks: members.chunks(BLOCK).map(block).collect(), mismatches }
    }

    /// Sets `survivors` to a bit for each needle that may occur with its seed at the position `at`, as far as `view` shows.
    #[inline(always)]
    pub fn run(&self, view: &View, at: u64, survivors: &mut Vec<u64>) {
        let Range { start, end } = view.range;
        let (text, at) = (&view.from(start)[..(end - start) as usize], (at - start) as i64);
        survivors.clear();
        for (all, columns) in &self.blocks {
            // At index i, the needles that have had at most i mismatches.
            let within = &mut [[0; 4]; MOST_MISMATCHES as usize + 1][..=self.mismatches];
            within.fill(*all);
            for column in columns {
                let Some(&byte) = text.get((at + column.place) as usize) else { continue };
                let (wrong, mut fewer) = (
                    column.mismatches[usize::from(self.classes[usize::from(byte)]) % CLASSES],
                    [0; 4],
                );
                for level in within.iter_mut() {
                    let next = std::array::from_fn(|word| level[word] & !wrong[word] | fewer[word]);
                    fewer = std::mem::replace(level, next);
                }
                if within[self.mismatches] == [0; 4] {
                    break;
                }
            }
            survivors.extend(within[self.mismatches]);
        }
    }
}

/// A bit for each of a block's `members` that passes `test`.
fn bits_where(members: &[Member], test: impl Fn(Member) -> bool) -> Bits {
    let mut bits = Bits::default();
    members
        .iter()
        .enumerate()
        .for_each(|(index, &member)| bits[index / 64] |= u64::from(test(member)) << (index % 64));
    bits
}

impl Column {
    /// The column at `place` for a block's `members`, where the bytes `listed` have classes of their own.
    fn new(place: i64, needles: &Needles, members: &[Member], listed: &[u8]) -> Self {
        let of_class = |class: usize| {
            bits_where(members, |(needle, offset)| {
                let letter = needles.letters(needle).get((place + i64::from(offset)) as usize);
                letter.is_some_and(|letter| match listed.get(class) {
                    Some(&byte) => !needles.matches(needle, *letter, byte),
                    None => !needles.get(needle).is_degenerate && listed.contains(letter),
                })
            })
        };
        Column { place, mismatches: std::array::from_fn(of_class) }
    }
}

/// The index of the first set bit of `survivors` from `index` on.
#[inline]
pub fn next_survivor(survivors: &[u64], index: usize) -> Option<usize> {
    let first = survivors.get(index / 64)? & u64::MAX << (index % 64);
    let mut words =
        [first].into_iter().chain(survivors[index / 64 + 1..].iter().copied()).zip(index / 64..);
    words
        .find(|&(word, _)| word != 0)
        .map(|(word, number)| 64 * number + word.trailing_zeros() as usize)
}
