//! Runs of a byte that R lacks, such as gaps of N.
//!
//! RLZ has a literal for each byte of such a run. Here they are joined into one piece, or into as few as the stored runs of the
//! [`Reference`] allow. So the text is parsed greedily as if R had those runs too (fact 8 in `docs/proofs.md`).

use std::ops::Range;

use super::compressed::Text;
use super::piece::Piece;
use crate::engine::reference::Reference;
use crate::support::word::Word;

/// Joins the literals among pieces as they arrive.
pub struct LiteralJoiner {
    /// The byte and the length of the latest literals, which may go on.
    open: Option<(u8, usize)>,
    /// For each byte, whether R lacks it, once that has been asked. A parse that is not greedy has literals of any byte.
    is_lacking: [Option<bool>; 256],
}

impl LiteralJoiner {
    pub fn new() -> Self {
        LiteralJoiner { open: None, is_lacking: [None; 256] }
    }

    /// Appends `pieces` to `joined`, except for any literals at their end.
    #[inline]
    pub fn join<W: Word>(
        &mut self,
        pieces: impl Iterator<Item = Piece<W>>,
        reference: &Reference,
        joined: &mut Vec<Piece<W>>,
    ) {
        for piece in pieces {
            if piece.offset() < reference.len() {
                joined.extend(self.close(reference));
                joined.push(piece);
                continue;
            }
            let byte = reference.storage()[piece.offset()];
            let is_lacking = &mut self.is_lacking[usize::from(byte)];
            match &mut self.open {
                Some((same, len))
                    if *same == byte
                        && *len + piece.len() <= reference.longest_run()
                        && *is_lacking
                            .get_or_insert_with(|| !reference.bytes().contains(&byte)) =>
                {
                    *len += piece.len()
                }
                _ => {
                    joined.extend(self.close(reference));
                    self.open = Some((byte, piece.len()));
                }
            }
        }
    }

    /// Ends the latest literals, and returns their piece.
    #[inline]
    pub fn close<W: Word>(&mut self, reference: &Reference) -> Option<Piece<W>> {
        let (byte, len) = self.open.take()?;
        Some(Piece::new(reference.run_offset(byte, len), len))
    }
}

/// For each byte, the pieces of its literals that are longer than all before them, in the order of the text.
pub struct FirstLiterals(Vec<Vec<Range<u64>>>);

impl FirstLiterals {
    pub fn new<W: Word>(text: &Text<W>) -> Self {
        let (mut firsts, reference) = (vec![Vec::<Range<u64>>::new(); 256], text.reference());
        // Pieces are numbered in the order of their first use.
        let mut unused = 0;
        for (phrase, id) in text.ids().iter().enumerate() {
            if id.get() < unused {
                continue;
            }
            unused = id.get() + 1;
            let piece = text.pieces()[id.get()];
            if piece.offset() >= reference.len() {
                let (runs, len) = (
                    &mut firsts[usize::from(reference.storage()[piece.offset()])],
                    piece.len() as u64,
                );
                if runs.last().is_none_or(|last| last.end - last.start < len) {
                    runs.push(text.start(phrase)..text.start(phrase) + len);
                }
            }
        }
        FirstLiterals(firsts)
    }

    /// The longest run of `byte`, of up to `len` bytes, that lies within one piece and starts before `position`, at its leftmost
    /// place.
    pub fn longest(&self, byte: u8, len: u64, position: u64) -> Range<u64> {
        let runs = &self.0[usize::from(byte)];
        let earlier = &runs[..runs.partition_point(|run| run.start < position)];
        let first = earlier
            .get(earlier.partition_point(|run| run.end - run.start < len))
            .or(earlier.last());
        first.map_or(0..0, |run| run.start..run.end.min(run.start + len))
    }

    /// The length of the longest piece of literals of `byte`.
    pub fn most(&self, byte: u8) -> u64 {
        self.0[usize::from(byte)].last().map_or(0, |run| run.end - run.start)
    }
}
