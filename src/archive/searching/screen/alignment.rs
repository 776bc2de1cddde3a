//! The best local alignment of a gene with a text within a band of diagonals, by Smith-Waterman with affine gaps (Gotoh, 1982).
//!
//! The cells of one anti-diagonal do not depend on each other, so they are computed in vectors. Time and memory follow the gene's
//! length times the band's width, with one byte for each cell.

use std::ops::Range;

use crate::support::simd::vectorised;

/// The scores of BLAST's task `blastn`. A gap of n letters costs `GAP_OPENING + n * GAP_EXTENSION`.
pub const MATCH: i32 = 2;
pub const MISMATCH: i32 = 3;
pub const GAP_OPENING: i32 = 5;
pub const GAP_EXTENSION: i32 = 2;

/// The farthest that a diagonal of an alignment may lie from that of its best stretch.
pub const WIDEST_BAND: i64 = 1000;

const LANES: usize = 16;

/// How the best alignment reaches a cell, in the low bits of its trace; and whether each kind of gap goes on from the cell before.
const BY_LETTERS: i32 = 1;
const BY_INSERTION: i32 = 2;
const BY_DELETION: i32 = 3;
const INSERTION_GOES_ON: i32 = 4;
const DELETION_GOES_ON: i32 = 8;

/// A local alignment.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Alignment {
    pub score: i32,
    pub of_gene: Range<u64>,
    pub of_text: Range<u64>,
    /// Its columns, those of them that match, and those that have a gap.
    pub columns: u64,
    pub matches: u64,
    pub gaps: u64,
}

/// The scores of one anti-diagonal, with a cell of padding at each end: the best, and those that end with an insertion in the
/// text and with a deletion from it.
#[derive(Clone)]
struct Scores {
    best: Vec<i32>,
    insertions: Vec<i32>,
    deletions: Vec<i32>,
}

/// The `LANES` items from `start` on.
#[inline(always)]
fn lanes<T: Copy>(items: &[T], start: usize) -> [T; LANES] {
    *items[start..].first_chunk().expect("it is padded")
}

/// The `range` of `letters`, with `padding` wherever it lies outside.
fn padded(letters: &[u8], range: Range<i64>, padding: u8) -> impl DoubleEndedIterator<Item = u8> {
    range.map(move |index| letters.get(index as usize).copied().unwrap_or(padding))
}

/// Aligns `gene` with `text` on at least the `diagonals` from the first to the second. A diagonal is a position in the text less
/// that in the gene.
pub fn align(gene: &[u8], text: &[u8], [lowest, highest]: [i64; 2]) -> Alignment {
    let width = ((highest - lowest) as usize / 2 + 1).next_multiple_of(LANES);
    // In step t, cell k has the gene's letter `first + (t + 1) / 2 + k` and the text's letter `first + highest + t / 2 - k`.
    let first = (-highest).max(0) - width as i64;
    let pairs =
        ((gene.len() as i64).min(text.len() as i64 - lowest + width as i64 * 2) - first).max(0);
    let ours: Vec<_> = padded(gene, first..first + pairs + width as i64 + 1, 0).collect();
    let theirs: Vec<_> =
        padded(text, first + highest + 1 - width as i64..first + highest + pairs, 1)
            .rev()
            .collect();
    let zeros = vec![0; width + 2];
    let mut latest =
        Scores { best: zeros.clone(), insertions: zeros.clone(), deletions: zeros.clone() };
    let (mut next, mut traces) = (latest.clone(), vec![0_u8; 2 * pairs as usize * width]);
    let (mut score, mut best_step, mut best_row) = (0, 0, zeros);
    vectorised(
        #[inline(always)]
        || {
            for (step, traces) in traces.chunks_exact_mut(width).enumerate() {
                let (ours, theirs) =
                    (&ours[step.div_ceil(2)..], &theirs[pairs as usize - 1 - step / 2..]);
                let mut highest = [0; LANES];
                for (traces, cell) in
                    traces.as_chunks_mut::<LANES>().0.iter_mut().zip((0..).step_by(LANES))
                {
                    // `next` still has the step before the latest.
                    let (above, left) = (cell + step % 2, cell + step % 2 + 1);
                    let (ours, theirs, diagonal) =
                        (lanes(ours, cell), lanes(theirs, cell), lanes(&next.best, cell + 1));
                    let [to_insert, inserted] =
                        [lanes(&latest.best, left), lanes(&latest.insertions, left)];
                    let [to_delete, deleted] =
                        [lanes(&latest.best, above), lanes(&latest.deletions, above)];
                    let [mut best, mut insertions, mut deletions] = [[0; LANES]; 3];
                    for lane in 0..LANES {
                        let by_letters = diagonal[lane]
                            + if ours[lane] == theirs[lane] { MATCH } else { -MISMATCH };
                        let (to_insert, to_delete) =
                            (to_insert[lane] - GAP_OPENING, to_delete[lane] - GAP_OPENING);
                        insertions[lane] = to_insert.max(inserted[lane]) - GAP_EXTENSION;
                        deletions[lane] = to_delete.max(deleted[lane]) - GAP_EXTENSION;
                        best[lane] = by_letters.max(0).max(insertions[lane].max(deletions[lane]));
                        highest[lane] = best[lane].max(highest[lane]);
                        let by_gap =
                            if best[lane] == insertions[lane] { BY_INSERTION } else { BY_DELETION };
                        let way = if best[lane] == by_letters { BY_LETTERS } else { by_gap };
                        traces[lane] = (if best[lane] == 0 { 0 } else { way }
                            | if inserted[lane] > to_insert { INSERTION_GOES_ON } else { 0 }
                            | if deleted[lane] > to_delete { DELETION_GOES_ON } else { 0 })
                            as u8;
                    }
                    next.best[cell + 1..][..LANES].copy_from_slice(&best);
                    next.insertions[cell + 1..][..LANES].copy_from_slice(&insertions);
                    next.deletions[cell + 1..][..LANES].copy_from_slice(&deletions);
                }
                let highest = highest.into_iter().fold(0, i32::max);
                if highest > score {
                    (score, best_step) = (highest, step);
                    best_row.copy_from_slice(&next.best);
                }
                std::mem::swap(&mut latest, &mut next);
            }
        },
    );
    let Some(cell) = best_row[1..].iter().position(|&best| best == score).filter(|_| score > 0)
    else {
        return Alignment::default();
    };
    let trace_at = |in_gene: i64, in_text: i64| {
        let step = in_gene + in_text - 2 * first - highest;
        let cell = in_gene - first - (step + 1) / 2;
        let trace = traces
            .get((step * width as i64 + cell) as usize)
            .filter(|_| (0..width as i64).contains(&cell));
        trace.map_or(0, |&trace| i32::from(trace))
    };
    let last_of_gene = first + (best_step.div_ceil(2) + cell) as i64;
    let last_of_text = first + highest + (best_step / 2) as i64 - cell as i64;
    Alignment { score, ..trace_back(gene, text, [last_of_gene, last_of_text], trace_at) }
}

/// Returns the alignment, without its score, that ends with the letters at `last` of `gene` and `text`. `trace_at` has the trace of
/// each pair of positions.
fn trace_back(
    gene: &[u8],
    text: &[u8],
    last: [i64; 2],
    trace_at: impl Fn(i64, i64) -> i32,
) -> Alignment {
    let ([mut in_gene, mut in_text], mut counts) = (last, Alignment::default());
    let mut way = BY_LETTERS;
    while way != 0 {
        let trace = trace_at(in_gene, in_text);
        counts.columns += 1;
        counts.gaps += u64::from(way != BY_LETTERS);
        counts.matches +=
            u64::from(way == BY_LETTERS && gene[in_gene as usize] == text[in_text as usize]);
        in_gene -= i64::from(way != BY_INSERTION);
        in_text -= i64::from(way != BY_DELETION);
        let goes_on = way == BY_INSERTION && trace & INSERTION_GOES_ON != 0
            || way == BY_DELETION && trace & DELETION_GOES_ON != 0;
        if !goes_on {
            way = trace_at(in_gene, in_text) & 3;
        }
    }
    let range = |before: i64, last: i64| (before + 1) as u64..(last + 1) as u64;
    Alignment { of_gene: range(in_gene, last[0]), of_text: range(in_text, last[1]), ..counts }
}
