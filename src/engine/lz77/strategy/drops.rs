//! The drop table's few candidates. It serves patterns with a long match in R and many splits that matter, as in
//! satellite DNA. Every occurrence has a drop m bytes in, with the pattern's own word (fact 7 in `docs/proofs.md`).

use super::candidate::try_candidate;
use super::grid;
use crate::engine::index::{Drops, ListedDrop};
use crate::engine::lz77::search::{Search, Verdict};
use crate::engine::reference::sorted::gallop;
use crate::engine::text::Cursor;
use crate::error::Result;
use crate::support::lanes::alone;
use crate::support::word::Word;
use crate::support::work::Work;

/// Tries the places that the table lists. It gives up if many of them lie in exact repeats.
pub fn try_all<W: Word>(search: &mut Search<W>, drops: &Drops<W>) -> Result<Verdict> {
    let (text, m) = (&search.index.text, search.in_reference());
    let (entries, last) = (drops.like(text, search.pattern.at(m + 1), m), search.last_boundary());
    let mut rest = &entries[..entries.partition_point(|entry| (entry.depth.get() as u64) < m)];
    let mut periodic = 0;
    while let Some(first) = rest.first() {
        let is_alike =
            |index: usize| (rest[index].depth, rest[index].period) == (first.depth, first.period);
        let (group, later) = rest.split_at(gallop(rest.len(), is_alike));
        let group = &group[..group.partition_point(|entry| entry.boundary.get() <= last)];
        // The grid cannot take periodic drops over, so once they outnumber the splits, of which each period has one,
        // those are tried instead.
        periodic += u64::from(first.period) * group.len() as u64;
        if periodic > m {
            return Ok(Verdict::Open);
        }
        try_group(search, m - first.depth.get() as u64, group)?;
        rest = later;
    }
    Ok(Verdict::Settled)
}

/// Tries drops that all lie as far into their phrases and have one period, or leaves their split to the grid if
/// they are many.
fn try_group<W: Word>(search: &mut Search<W>, split: u64, entries: &[ListedDrop<W>]) -> Result<()> {
    let text = &search.index.text;
    let (m, tuning) = (search.in_reference().min(u32::MAX.into()) as u32, text.tuning().search);
    let possible = entries.iter().filter(|entry| entry.matched >= m);
    if entries.first().is_some_and(|entry| entry.period > 0) {
        possible.clone().for_each(|entry| try_later_periods(search, entry, split));
    }
    let is_long = entries.len() > tuning.few_entries;
    let is_many = || possible.clone().nth(tuning.few_candidates).is_some();
    let leaves_to_grid = match search.index.grid() {
        Some(_) => is_long || is_many(),
        None if is_many() => {
            search.report(Work::Candidate, entries.len()).map(|()| search.index.grid().is_some())?
        }
        None if is_long => search.report(Work::Entry, entries.len()).map(|()| false)?,
        None => false,
    };
    if leaves_to_grid {
        return alone(grid::try_crowded_split(search, split));
    }
    Work::Entry.count(entries.len());
    let boundaries = possible.map(|entry| entry.boundary.get());
    boundaries.clone().for_each(|boundary| text.prefetch_boundary(boundary));
    boundaries
        .for_each(|boundary| _ = alone(try_candidate(search, text.boundary(boundary), split)));
    Ok(())
}

/// Tries the occurrences whole periods after that at a drop. If the period holds into the next block, it may hold for
/// other lengths in the other blocks of its kind, so the boundary is tried in each of them.
fn try_later_periods<W: Word>(search: &mut Search<W>, entry: &ListedDrop<W>, split: u64) {
    let (text, cuts) = (&search.index.text, &search.index.cuts);
    let (kept, period) = (text.boundary(entry.boundary.get()), u64::from(entry.period));
    let periodic = try_aligned(search, kept, split, period);
    if kept.place.block == text.cuts() {
        return;
    }
    let cut = text.cut(kept.place.block + 1);
    let to_cut = cut.position - kept.position;
    if periodic > to_cut {
        let columns = alone(cuts.columns(text, cut, to_cut + text.two_phrases_before(kept.place)));
        for other in cuts.in_columns(&columns) {
            try_aligned(search, text.retreat(text.cut(other), to_cut), split, period);
        }
    }
}

/// Of the occurrences whole periods after one, only one can be better: that in which the period ends where the
/// pattern's does. Returns how far the period holds after the boundary.
fn try_aligned<W: Word>(search: &mut Search<W>, boundary: Cursor, split: u64, period: u64) -> u64 {
    let text = &search.index.text;
    let Some(length) = search.extend(boundary, split) else { return 0 };
    let start = text.retreat(boundary, split);
    let periodic = period + text.lce(start, text.advance(start, period), u64::MAX);
    if let Some(shift) =
        periodic.checked_sub(length).filter(|&shift| shift < split && shift % period == 0)
    {
        alone(try_candidate(search, boundary, split - shift));
    }
    periodic.saturating_sub(split)
}
