//! Builds the context table on the threads of the present pool.
//!
//! The boundaries are read twice: to count their entries by the first bits of their contexts, and to deal
//! them into those *groups*. Each group is then sorted in the cache.

use std::ops::Range;

use super::echoes::echoes;
use super::symbols::Symbols;
use super::{
    BLOCK, ContextEntry, Contexts, KEY_BITS, LEFT_SHIFT, MOST_STEPS, STEP_BITS, Shape, rare_bytes,
};
use crate::engine::reference::HEAD;
use crate::engine::text::Text;
use crate::support::loops;
use crate::support::simd::{prefetch, vectorised};
use crate::support::word::Word;

/// The boundaries whose symbols are held at a time.
const SECTION: usize = 1 << 9;

/// The bits that choose a group, and those that choose a bucket in it, at most.
const GROUP_BITS: u32 = 10;
const MOST_BITS_IN_GROUP: u32 = 16;

/// The boundaries that one thread deals at a time. Until its group is sorted, an entry's word has its
/// boundary's place in such a *share*, and above that its bucket.
const SHARE: usize = 1 << (u32::BITS - 1 - MOST_BITS_IN_GROUP);

impl Shape {
    /// Chooses the shape of the contexts for a table with the entries of `boundaries` boundaries of `text`.
    fn new<W: Word>(text: &Text<W>, boundaries: usize) -> Self {
        let symbols = Symbols::new(text);
        let (bits, per_word) = (symbols.bits, symbols.per_word());
        let step = (STEP_BITS / bits) as usize;
        let bucket_bits = (boundaries * 3 / 4).max(2).ilog2().min(GROUP_BITS + MOST_BITS_IN_GROUP);
        let agreed = text.blocks().agreed_bytes();
        let context = (((bucket_bits + KEY_BITS) / bits) as usize).min(per_word - step).min(agreed);
        let reach = ((text.reference().len().max(1).ilog2()
            + text.tuning().contexts.spare_reach_bits)
            / bits) as usize;
        let most_steps = (reach.div_ceil(step).clamp(2, per_word / step) - 1).min(MOST_STEPS);
        let bucket_bits = bucket_bits.min(context as u32 * bits);
        let key_mask = !(u32::MAX >> (context as u32 * bits - bucket_bits));
        Shape { symbols, step, most_steps, context, bucket_bits, key_mask }
    }

    /// Hands `take` the bucket and the entry for each step of `boundaries`, which count from 1, except for the `echoes`.
    /// Returns the positions of heads that include every rare byte within reach of those boundaries.
    #[inline]
    fn for_entries<W: Word>(
        &self,
        text: &Text<W>,
        boundaries: Range<usize>,
        echoes: &[bool],
        mut take: impl FnMut(usize, ContextEntry<W>),
    ) -> Vec<u64> {
        let (mut section, mut suspects) = (Vec::new(), Vec::new());
        let bits = self.symbols.bits;
        let left_mask = (1 << (STEP_BITS - bits)) - 1;
        let counts: Vec<_> = (0..=64_usize)
            .map(|len| (self.most_steps + 1).min(len.div_ceil(self.step)) as u32)
            .collect();
        vectorised(
            #[inline(always)]
            || {
                for first in boundaries.clone().step_by(SECTION) {
                    let numbers = first..boundaries.end.min(first + SECTION);
                    self.read_section(text, numbers, echoes, &mut section, &mut suspects);
                    for &Surroundings { boundary, left, right, before, .. } in &section {
                        let (mut left, mut context) =
                            (left >> bits, right >> bits | left << (64 - bits));
                        for steps in 0..counts[before.min(64)] {
                            let (bucket, key) = self.split(context);
                            let tag = key | (left as u32 & left_mask) << LEFT_SHIFT | steps;
                            take(bucket, ContextEntry { tag, boundary: W::new(boundary) });
                            context = context >> STEP_BITS | left << (64 - STEP_BITS);
                            left >>= STEP_BITS;
                        }
                    }
                }
            },
        );
        suspects
    }

    /// Puts in `section` the surroundings of `boundaries`, except for the `echoes`. Each phrase is packed once, and shifted
    /// into the surroundings of its neighbours.
    #[inline(always)]
    fn read_section<W: Word>(
        &self,
        text: &Text<W>,
        boundaries: Range<usize>,
        echoes: &[bool],
        section: &mut Vec<Surroundings>,
        suspects: &mut Vec<u64>,
    ) {
        const AHEAD: usize = 12;
        let (symbols, per_word, reference) =
            (&self.symbols, self.symbols.per_word(), text.reference());
        let bits_of = |len: usize| len.min(per_word) as u32 * symbols.bits;
        let mut pack = |head: &[u8; HEAD], position: &dyn Fn() -> u64| {
            let (packed, has_rare_byte) = symbols.pack(head);
            if has_rare_byte {
                suspects.push(position());
            }
            packed
        };
        section.clear();
        let mut left = 0_u64;
        for boundary in boundaries.clone() {
            text.prefetch_phrases(boundary + AHEAD, boundary + 2 * AHEAD);
            // These end their blocks, so the next of the others is apart.
            if echoes.get(boundary) == Some(&true) {
                continue;
            }
            let piece = text.pieces()[text.ids()[boundary - 1].get()];
            let first = pack(reference.head(piece.offset()), &|| text.start(boundary - 1));
            let mut before = piece.len();
            left = match before.checked_sub(per_word) {
                Some(skip @ 1..) => pack(reference.head(piece.offset() + skip), &|| {
                    text.start(boundary - 1) + skip as u64
                }),
                _ => left.unbounded_shl(bits_of(before)) | first >> (64 - bits_of(before)),
            };
            let is_apart = text.blocks().starts_kind(boundary);
            if is_apart || boundary == boundaries.start {
                let end = text.boundary(boundary);
                let len = end.position.min(per_word as u64);
                let packed = pack(&text.head(text.retreat(end, len)), &|| end.position - len);
                (left, before) =
                    (packed >> (64 - bits_of(len as usize)), text.phrase_before(boundary));
            }
            section.push(Surroundings { boundary, left, right: first, before, is_apart });
        }
        // So far each has had the start of the phrase before it.
        let mut next = None::<(Surroundings, u64)>;
        for around in section.iter_mut().rev() {
            let boundary = around.boundary;
            let right = match next.filter(|(next, _)| !next.is_apart) {
                Some((next, later)) => {
                    let bits = bits_of(next.before);
                    next.right >> (64 - bits) << (64 - bits) | later.unbounded_shr(bits)
                }
                None => pack(&text.head(text.boundary(boundary)), &|| text.start(boundary)),
            };
            next = Some((*around, right));
            around.right = right;
        }
    }
}

/// As many symbols as a word holds on each side of a boundary.
#[derive(Clone, Copy)]
struct Surroundings {
    boundary: usize,
    left: u64,
    right: u64,
    /// The length of the phrase before the boundary.
    before: usize,
    /// Whether the phrase before the boundary is not the kept phrase before it.
    is_apart: bool,
}

/// Cuts a slice into parts of these lengths.
fn parts<T>(
    mut items: &mut [T],
    lengths: impl Iterator<Item = usize>,
) -> impl Iterator<Item = &mut [T]> {
    lengths.map_while(move |len| items.split_off_mut(..len))
}

impl<W: Word> Contexts<W> {
    /// Builds the table of `text`, unless the text's words are too narrow for its entries.
    pub fn new(text: &Text<W>) -> Option<Self> {
        let echoes = echoes(text);
        let shape = Shape::new(text, text.phrases() - echoes.iter().filter(|&&is| is).count());
        let low_bits = shape.bucket_bits.saturating_sub(GROUP_BITS);
        let groups = 1 << (shape.bucket_bits - low_bits);
        let shares: Vec<_> = (0..text.phrases())
            .step_by(SHARE)
            .map(|first| first.max(1)..text.phrases().min(first + SHARE))
            .collect();
        let count = |share: &Range<usize>| {
            let mut counts = vec![0; groups];
            let suspects = shape.for_entries(text, share.clone(), &echoes, |bucket, _| {
                counts[bucket >> low_bits] += 1
            });
            (counts, suspects)
        };
        let counted = loops::map(shares.iter(), count);
        let (counts, suspects): (Vec<Vec<usize>>, Vec<_>) = counted.into_iter().unzip();
        let suspects = suspects.into_iter().flatten();
        let rare_bytes = rare_bytes::list(text, &shape.symbols, suspects);
        let sizes: Vec<usize> =
            (0..groups).map(|group| counts.iter().map(|counts| counts[group]).sum()).collect();
        let total: usize = sizes.iter().sum();
        if total >= W::NONE.get() {
            return None;
        }

        let blank = ContextEntry { tag: 0, boundary: W::new(0) };
        let mut entries = loops::tabulate(total + BLOCK, |_| blank);
        let lengths = (0..groups).flat_map(|group| counts.iter().map(move |counts| counts[group]));
        let mut slots: Vec<_> = shares.iter().map(|_| Vec::with_capacity(groups)).collect();
        for (index, entries) in parts(&mut entries, lengths).enumerate() {
            slots[index % shares.len()].push(entries.iter_mut());
        }
        loops::for_each(shares.into_iter().zip(slots), |(share, mut slots)| {
            shape.for_entries(text, share, &echoes, |bucket, ContextEntry { tag, boundary }| {
                let slots = &mut slots[bucket >> low_bits];
                prefetch(slots.as_slice(), 8);
                let word = (bucket & ((1 << low_bits) - 1)) * SHARE + boundary.get() % SHARE;
                slots
                    .next()
                    .into_iter()
                    .for_each(|slot| *slot = ContextEntry { tag, boundary: W::new(word) });
            });
        });

        let mut starts = vec![W::new(0); (groups << low_bits) + 1];
        let firsts = sizes.iter().scan(0, |next, size| Some(std::mem::replace(next, *next + size)));
        let of_groups = parts(&mut entries, sizes.iter().copied())
            .zip(firsts)
            .zip(starts[1..].chunks_mut(1 << low_bits))
            .enumerate();
        loops::for_each_with(of_groups, Vec::new, |buffer, (group, ((entries, first), ends))| {
            sort_group(entries, counts.iter().map(|counts| counts[group]), ends, buffer);
            ends.iter_mut().for_each(|end| *end = W::new(first + end.get()));
        });
        let most_scanned = BLOCK * text.tuning().contexts.most_scanned_blocks;
        Some(Contexts { shape, starts, entries, most_scanned, rare_bytes })
    }
}

/// Sorts the `entries` of a group. `of_shares` says how many of them each share has given, and `ends` gets the end of each
/// bucket.
fn sort_group<W: Word>(
    entries: &mut [ContextEntry<W>],
    of_shares: impl Iterator<Item = usize>,
    ends: &mut [W],
    buffer: &mut Vec<ContextEntry<W>>,
) {
    let take_next = |end: &mut W| std::mem::replace(end, W::new(end.get() + 1)).get();
    entries.iter().for_each(|entry| _ = take_next(&mut ends[entry.boundary.get() / SHARE]));
    let mut total = 0;
    ends.iter_mut().for_each(|end| total += std::mem::replace(end, W::new(total)).get());
    buffer.clear();
    buffer.extend_from_slice(entries);
    let mut rest = buffer.iter();
    for (share, count) in of_shares.enumerate() {
        for &ContextEntry { tag, boundary: word } in rest.by_ref().take(count) {
            let boundary = W::new(share * SHARE + word.get() % SHARE);
            entries[take_next(&mut ends[word.get() / SHARE])] = ContextEntry { tag, boundary };
        }
    }
    // They have come in the order of their boundaries, which stays among twins. A bucket that is scanned
    // whole needs no more.
    let mut start = 0;
    for end in ends.iter().map(|end| end.get()) {
        if end - start > BLOCK {
            entries[start..end].sort_by_key(|entry| entry.tag);
        }
        start = end;
    }
}
