//! The seeds of one width, looked up by a hash of their letters. A seed takes about 30 bytes.
//!
//! Needles that share a seed are sorted by what follows it, and each says how much it shares with the one before. So
//! they form a trie, and one mismatch rules out all the alleles that have it.

use std::ops::Range;

use hashbrown::HashMap;
use rayon::slice::ParallelSliceMut;

use super::crowd::Crowd;
use super::needles::Needles;
use super::seeds::{self, LONGEST, SeedShape};
use crate::support::simd::common_prefix;
use crate::tuning::LocateTuning;

/// The letters from a seed on by which needles are sorted.
const SORTED_LETTERS: usize = 1024;

/// Building the test of any crowd takes as long as for needles with this number of letters more.
const LETTERS_OF_ANY_TEST: usize = 1 << 16;

/// The bits of the filter for each seed, and the bounds of its size as powers of two.
const FILTER_BITS_PER_SEED: usize = 32;
const FILTER_SIZES: Range<u32> = 16..29;

/// Which seeds of a needle are meant, where k mismatches are allowed.
#[derive(Clone, Copy)]
pub enum Place {
    /// The needle's first k + 1 seeds.
    Head = 0,
    /// The other seeds. They are needed only where the first lie before what is scanned.
    Inner = 1,
}

/// A short part of a needle, one of which must occur exactly.
#[derive(Clone, Copy)]
pub struct Seed {
    /// The top bits of its hash, and then its [`Place`].
    key: u32,
    pub needle: u32,
    pub offset: u32,
    /// For an inner seed, how much earlier the one starts that is k + 1 seeds before it.
    pub lead: u32,
    /// The letters from the seed's start on that it shares with the seed before it in the table; and how much further on the
    /// next seed is that shares fewer with its own predecessor.
    shared: u32,
    skip: u32,
}

/// The seeds of one width, by the hashes of their letters.
pub struct SeedTable {
    pub width: usize,
    /// The reach that its needles need.
    pub reach: usize,
    /// The greatest offset of a head seed, and the greatest lead of an inner one.
    pub last_head: usize,
    pub longest_lead: usize,
    mask: u128,
    filter: Vec<u64>,
    filter_shift: u32,
    seeds: Vec<Seed>,
    /// Where the keys with each value of their top bits start.
    buckets: Vec<u32>,
    bucket_shift: u32,
    /// The keys that at least `least_crowd` seeds have.
    crowds: HashMap<u32, Crowd>,
    least_crowd: usize,
}

#[inline(always)]
fn hash(word: u128) -> u32 {
    const MIXERS: [u64; 3] = [0x243F_6A88_85A3_08D3, 0x9E37_79B9_7F4A_7C15, 0xD6E8_FEB8_6659_FD93];
    let product = u128::from(word as u64 ^ MIXERS[0]) * u128::from((word >> 64) as u64 ^ MIXERS[1]);
    ((product as u64 ^ (product >> 64) as u64).wrapping_mul(MIXERS[2]) >> 32) as u32
}

impl SeedTable {
    /// Builds the table of the needles with the numbers in `shapes`, whose seeds all have this `width`. It is sorted on the present
    /// pool.
    pub fn new(
        needles: &Needles,
        shapes: impl Iterator<Item = (u32, SeedShape)>,
        width: usize,
        tuning: &LocateTuning,
    ) -> Self {
        let mismatches = needles.mismatches as usize;
        let (mut seeds, mut offsets) = (Vec::new(), Vec::new());
        let (mut reach, mut last_head, mut longest_lead) = (0, 0, 0);
        for (needle, shape) in shapes {
            let letters = needles.letters(needle);
            offsets.clear();
            offsets.extend(seeds::offsets(needles, needle, shape));
            reach = reach.max(seeds::reach(&offsets, width, letters.len(), mismatches));
            last_head = last_head.max(offsets[mismatches]);
            for (index, &offset) in offsets.iter().enumerate() {
                let (place, lead) = match index.checked_sub(mismatches + 1) {
                    None => (Place::Head, 0),
                    Some(earlier) => (Place::Inner, offset - offsets[earlier]),
                };
                longest_lead = longest_lead.max(lead);
                seeds::spell(
                    &letters[offset..][..width],
                    needles.get(needle).is_degenerate,
                    &mut |word| {
                        let key = hash(u128::from_le_bytes(*word)) & !1 | place as u32;
                        seeds.push(Seed {
                            key,
                            needle,
                            offset: offset as u32,
                            lead: lead as u32,
                            shared: 0,
                            skip: 0,
                        });
                    },
                );
            }
        }
        sort_into_trie(&mut seeds, needles);

        let filter_bits = (seeds.len() * FILTER_BITS_PER_SEED)
            .ilog2()
            .clamp(FILTER_SIZES.start, FILTER_SIZES.end);
        let bucket_bits = (2 * seeds.len()).ilog2().min(FILTER_SIZES.end);
        let [filter_shift, bucket_shift] = [filter_bits, bucket_bits].map(|bits| u32::BITS - bits);
        let (mut filter, mut buckets) =
            (vec![0; 1 << filter_bits >> 6], vec![0; (1 << bucket_bits) + 1]);
        for Seed { key, .. } in &seeds {
            filter[(key >> filter_shift) as usize / 64] |= 1 << ((key >> filter_shift) % 64);
            buckets[(key >> bucket_shift) as usize + 1] += 1;
        }
        (1..buckets.len()).for_each(|bucket| buckets[bucket] += buckets[bucket - 1]);
        let crowd = |group: &[Seed]| {
            let letters: usize =
                group.iter().map(|seed| needles.get(seed.needle).len as usize).sum();
            let price = (letters + LETTERS_OF_ANY_TEST) / tuning.crowd_letters_per_comparison;
            (group[0].key, Crowd::new(price))
        };
        let least_crowd = tuning.least_crowd;
        let crowds = seeds
            .chunk_by(|a, b| a.key == b.key)
            .filter(|group| group.len() >= least_crowd)
            .map(crowd)
            .collect();
        let mask = u128::MAX >> (8 * (LONGEST - width));
        SeedTable {
            width,
            reach,
            last_head,
            longest_lead,
            mask,
            filter,
            filter_shift,
            seeds,
            buckets,
            bucket_shift,
            crowds,
            least_crowd,
        }
    }

    /// The crowd that the needles of `seeds` are, if they are one. Those are all seeds with one key.
    #[inline]
    pub fn crowd_of(&self, seeds: &[Seed]) -> Option<&Crowd> {
        self.crowds.get(&seeds.get(self.least_crowd - 1)?.key)
    }

    #[inline(always)]
    fn hash_at(&self, text: &[u8]) -> u32 {
        hash(u128::from_le_bytes(*text.first_chunk().expect("the text is padded")) & self.mask)
    }

    /// Returns a bit for each of the first `count` places of the padded `text`, up to 64, at which a seed may start.
    #[inline(always)]
    pub fn likely_places(&self, text: &[u8], count: usize) -> u64 {
        text[..count + LONGEST - 1].windows(LONGEST).rfold(0, |places, word| {
            let bit = (self.hash_at(word) >> self.filter_shift) as usize;
            places << 1 | self.filter[bit / 64] >> (bit % 64) & 1
        })
    }

    /// The seeds that a padded text may start with.
    #[inline]
    pub fn seeds_at(&self, text: &[u8], place: Place) -> &[Seed] {
        let key = self.hash_at(text) & !1 | place as u32;
        let bucket = (key >> self.bucket_shift) as usize;
        let seeds = &self.seeds[self.buckets[bucket] as usize..self.buckets[bucket + 1] as usize];
        &seeds[seeds.partition_point(|seed| seed.key < key)
            ..seeds.partition_point(|seed| seed.key <= key)]
    }
}

/// Returns `seeds`, which have one key, without those at the start that share more than `letters` letters with the seed before
/// them.
#[inline]
pub fn without_sharing(mut seeds: &[Seed], letters: usize) -> &[Seed] {
    while let Some(next) = seeds.first().filter(|next| next.shared as usize > letters) {
        seeds = &seeds[next.skip as usize..];
    }
    seeds
}

fn sort_into_trie(seeds: &mut [Seed], needles: &Needles) {
    let onwards = |seed: &Seed| {
        let letters = &needles.letters(seed.needle)[seed.offset as usize..];
        (needles.get(seed.needle).is_degenerate, &letters[..letters.len().min(SORTED_LETTERS)])
    };
    // By their offsets, the neighbours in a crowd differ in the same columns.
    seeds.par_sort_unstable_by(|a, b| {
        a.key.cmp(&b.key).then_with(|| (onwards(a), a.offset).cmp(&(onwards(b), b.offset)))
    });
    for group in seeds.chunk_by_mut(|a, b| a.key == b.key) {
        for index in (1..group.len()).rev() {
            let [(is_degenerate, ours), (other_is, theirs)] =
                [index, index - 1].map(|index| onwards(&group[index]));
            let shared = if is_degenerate == other_is { common_prefix(ours, theirs) } else { 0 };
            let rest = without_sharing(&group[index + 1..], shared.saturating_sub(1));
            (group[index].skip, group[index].shared) =
                ((group.len() - rest.len() - index) as u32, shared as u32);
        }
    }
}
