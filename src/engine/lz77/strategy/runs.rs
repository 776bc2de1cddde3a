//! One query in the run table, for all splits inside a run. It serves patterns that start with a run of any byte or any
//! period: poly-A tails, padding, gaps of N and tandem repeats. Those can have a split that matters in every period.
//!
//! An occurrence either outlasts the pattern's run, and then both runs end together; or it is a prefix of that run
//! (fact 4 in `docs/proofs.md`).

use std::ops::Range;

use super::cuts::try_points;
use crate::engine::index::{Runs, least_rotation, shortest_run};
use crate::engine::lz77::search::{Search, Verdict};
use crate::engine::reference::Needle;
use crate::support::lanes::alone;
use crate::support::simd::bits_where;
use crate::support::word::Word;
use crate::tuning::RunTuning;

/// The pattern's first `len` bytes have this period, and no more of them do.
#[derive(Clone, Copy)]
struct PeriodicPrefix {
    period: u64,
    len: u64,
}

/// What is known of a run at the start of the pattern.
pub struct LeadingRun {
    /// The run, while the table has not yet been asked about it.
    run: Option<PeriodicPrefix>,
    /// The latest splits, which are a period apart inside a run.
    splits: Vec<u64>,
}

impl LeadingRun {
    /// Looks for a short period in the pattern's head.
    #[inline]
    pub fn new<W: Word>(search: &Search<W>) -> Self {
        let run = head_period(search).and_then(|period| long_run_of(search, period));
        LeadingRun { run, splits: Vec::new() }
    }

    /// Hears of the next split. Now and then a long search looks for a longer period among the latest.
    #[inline]
    pub fn note_split<W: Word>(&mut self, search: &Search<W>, split: u64) {
        let (text, tried) = (&search.index.text, search.situation.splits_tried);
        let RunTuning { splits_before_period: first_trial, periods_tried, .. } = text.tuning().runs;
        if 2 * tried < first_trial {
            return;
        }
        if tried >= first_trial
            && tried.is_power_of_two()
            && self.run.is_none_or(|run| run.len <= split)
        {
            let periods = self.splits.iter().rev().take(periods_tried).map(|deeper| deeper - split);
            let runs = periods
                .take_while(|period| 2 * period <= split)
                .filter_map(|period| long_run_of(search, period));
            let is_primitive = |run: &PeriodicPrefix| {
                least_rotation(text, search.pattern.start, run.period).is_some()
            };
            self.run = runs.filter(|run| run.len > split).find(is_primitive).or(self.run);
        }
        if self.splits.len() == 2 * periods_tried {
            self.splits.drain(..periods_tried);
        }
        self.splits.push(split);
    }

    /// Tries a split and all above it, if they lie inside the run and its table has been built.
    #[inline]
    pub fn try_rest<W: Word>(&mut self, search: &mut Search<W>, split: u64) -> Verdict {
        let run = self.run.filter(|run| split < run.len);
        search.situation.run_period = run.map(|run| run.period);
        let Some((run, table)) = run.and_then(|run| Some((run, search.index.runs(run.period)?)))
        else {
            return Verdict::Open;
        };
        (self.run, search.situation.run_period) = (None, None);
        try_table(search, &table, run)
    }
}

/// The least short period with which the pattern's head starts to repeat. It tests all at once, since most patterns have none.
#[inline]
fn head_period<W: Word>(search: &Search<W>) -> Option<u64> {
    let (head, tuning) = (search.pattern.head(), search.index.text.tuning().runs);
    let repeats = |index: usize| {
        let later = head[index + 1..].first_chunk().expect("it is in the head");
        if (index as u64) < tuning.least_repeat {
            bits_where(later, |byte| byte == head[index])
        } else {
            u32::MAX
        }
    };
    let narrow = |periods: u32, indices: Range<usize>| {
        indices.map(repeats).fold(periods, |periods, more| periods & more)
    };
    // Four bytes rule out all periods, as a rule.
    let periods = Some(narrow(u32::MAX, 0..4)).filter(|&periods| periods != 0)?;
    let periods = narrow(periods, 4..8);
    Some(u64::from(periods.trailing_zeros()) + 1)
        .filter(|&period| period <= tuning.longest_head_period)
}

/// Returns the prefix of the pattern that has this `period`.
fn run_of<W: Word>(search: &Search<W>, period: u64) -> PeriodicPrefix {
    let pattern = search.pattern;
    PeriodicPrefix {
        period,
        len: period
            + search.index.text.lce(pattern.start, pattern.at(period), pattern.len() - period),
    }
}

/// Returns the prefix of the pattern that has this `period`, if it is long enough to count as a run.
#[inline(never)]
fn long_run_of<W: Word>(search: &Search<W>, period: u64) -> Option<PeriodicPrefix> {
    let shortest = shortest_run(&search.index.text, period);
    (search.pattern.len() >= shortest)
        .then(|| run_of(search, period))
        .filter(|run| run.len >= shortest)
}

/// Asks `table` about the run at the start of the pattern. It leaves the search open only if the best match is shorter than the
/// runs that the table is sure to have.
#[inline(never)]
fn try_table<W: Word>(
    search: &mut Search<W>,
    table: &Runs<W>,
    PeriodicPrefix { period, len }: PeriodicPrefix,
) -> Verdict {
    let (text, pattern) = (&search.index.text, search.pattern);
    if len < pattern.len() {
        alone(try_points(search, &table.ends, pattern.at(len)));
    }
    if search.worthwhile() <= len
        && let Some(place) = table.longest_prefix(text, pattern.start, len)
    {
        search.offer(text.cursor(place.start), 0, place.end - place.start);
    }
    match search.worthwhile().min(len) >= shortest_run(text, period).max(table.shortest) {
        true => Verdict::Settled,
        false => Verdict::Open,
    }
}
