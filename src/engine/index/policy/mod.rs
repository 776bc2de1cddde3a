//! Decides which parts of the index are built, and when. Nothing here changes the output.
//!
//! At the start, [`expansion()`] may replace the whole index by one suffix array. Otherwise [`first_part`] chooses
//! between the grid and the context table. Every other [`Part`] waits. Searches report the [`Work`] that they do,
//! [`payee`] says which missing part would have spared it, and a part is built once such work has reached its
//! [`price`]. Costs and prices are rough times in nanoseconds.

mod expansion;
mod satellite;

pub use expansion::{expansion, satellite_spare_bytes};

use crate::engine::reference::HEAD;
use crate::engine::text::Text;
use crate::support::word::Word;
use crate::support::work::Work;
use crate::tuning::{PolicyTuning, Tuning};

/// A part of the index that some texts never need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The grid of the boundaries.
    Grid,
    Contexts,
    Drops,
    Runs {
        period: u64,
    },
}

/// Where a search stands when it reports work.
#[derive(Clone, Copy, Default)]
pub struct Situation {
    /// The position of the search's pattern.
    pub position: u64,
    /// m, the length of the pattern's longest prefix that occurs in R.
    pub in_reference: u64,
    /// The splits that the search has tried one by one.
    pub splits_tried: usize,
    /// If all splits that are left lie in a run at the start of the pattern, its period.
    pub run_period: Option<u64>,
}

/// The context table is the better start if many phrases are distinct, or at least some are chance matches.
pub fn first_part<W: Word>(text: &Text<W>) -> Part {
    let tuning = text.tuning().policy;
    let distinct = text.pieces().len().min(text.reference().len() / tuning.least_spacing);
    let splits = distinct.max(tuning.chance_splits * chance_matches(text).count());
    if text.points() < tuning.diverse_ratio * splits { Part::Contexts } else { Part::Grid }
}

/// About what a part takes to build. There is no price for one that must not be built.
pub fn price<W: Word>(part: Part, text: &Text<W>) -> Option<u64> {
    let (Tuning { policy, drops, .. }, points) = (text.tuning(), text.points() as u64);
    Some(match part {
        Part::Grid => policy.grid_price.saturating_mul(points),
        Part::Contexts => policy.context_price.saturating_mul(points),
        Part::Runs { .. } => policy.run_price.saturating_mul(points + text.pieces().len() as u64),
        Part::Drops if text.reference().len() > drops.most_reference_bytes => return None,
        Part::Drops => policy.drop_price.saturating_mul(points + further_drop_work(text)),
    })
}

/// The price of the wavelet tree of a grid, which charges it for its own long scans.
pub fn wavelet_price(points: usize, tuning: &Tuning) -> u64 {
    tuning.policy.wavelet_price.saturating_mul(points as u64)
}

/// The part that would have spared some work, and what that work counts for it. `is_pending` tells which parts may still
/// be built.
#[inline]
pub fn payee<W: Word>(
    (work, times): (Work, usize),
    search: &Situation,
    text: &Text<W>,
    is_pending: impl Fn(Part) -> bool,
) -> Option<(Part, u64)> {
    let Tuning { policy, drops, .. } = text.tuning();
    let cost = cost(work, policy) * times as u64;
    let is_usual = search.splits_tried <= policy.usual_splits;
    if work == Work::Split && is_usual {
        return None;
    }
    let runs = search.run_period.map(|period| Part::Runs { period });
    match (work, runs.filter(|&runs| is_pending(runs))) {
        // Only a run of one byte hastens its table. Longer periods are often satellite DNA, which the drop table serves better.
        (_, Some(runs @ Part::Runs { period: 1 })) if work != Work::GridQuery || !is_usual => {
            Some((runs, cost * early_weight(text, search.position)))
        }
        (Work::GridQuery, Some(_)) => None,
        (_, Some(runs)) => Some((runs, cost)),
        // Only a short match has splits that the context table would try all at once.
        (Work::GridQuery, None) => {
            (search.in_reference < HEAD as u64).then_some((Part::Contexts, cost))
        }
        // The drop table would have as many candidates for the first split.
        _ if search.splits_tried > 0
            && search.in_reference >= drops.least_match
            && is_pending(Part::Drops) =>
        {
            Some((Part::Drops, cost * early_weight(text, search.position)))
        }
        (Work::Split, None) => None,
        _ => Some((Part::Grid, cost)),
    }
}

/// About the nanoseconds that `work` takes once. Searches never report probes, steps between phrases or needles.
fn cost(work: Work, policy: &PolicyTuning) -> u64 {
    match work {
        Work::Split => policy.split_cost,
        Work::GridQuery => policy.query_cost,
        Work::Candidate => policy.candidate_cost,
        Work::Hit => policy.hit_cost,
        Work::RareByte => policy.rare_byte_cost,
        Work::Entry | Work::Probe | Work::Phrase | Work::NeedleBlock => 1,
    }
}

/// Satellite DNA and a collection with gaps are slow from their start. So work counts the more, the less of the text lies before it.
fn early_weight<W: Word>(text: &Text<W>, position: u64) -> u64 {
    let first = text.reference().len() as u64;
    let weight = (text.len() - first) / (2 * position.saturating_sub(first) + 1);
    weight.clamp(1, text.tuning().policy.most_early_weight)
}

/// What the drop table takes besides its work for each point, in the same unit. It searches around each distinct phrase,
/// and at nearly every byte of a chance match, and it sorts R a second time.
fn further_drop_work<W: Word>(text: &Text<W>) -> u64 {
    let policy = &text.tuning().policy;
    policy.drop_points_per_piece * text.pieces().len() as u64
        + policy.drop_points_per_chance_byte * chance_matches(text).sum::<u64>()
        + text.reference().len() as u64 / policy.reference_bytes_per_drop_point
}

/// About the length of each piece that matches R by chance, as those do that are short and come between others such.
fn chance_matches<W: Word>(text: &Text<W>) -> impl Iterator<Item = u64> {
    let runs = text.pieces().windows(3);
    let longest = runs.map(|run| run[0].len().max(run[1].len()).max(run[2].len()) as u64);
    longest.filter(|&len| len < text.tuning().policy.chance_bytes)
}
