//! The strategies that find the occurrences of a pattern that cross a boundary.
//!
//! Such an occurrence is *split* by its first boundary, at most m bytes in, where m is the length of the pattern's longest
//! prefix in R. [`find_longer`] goes through the splits that matter, from the deepest up. Before each, it asks three
//! strategies whether they can settle all that are left at once. Only `grid` is needed for the right answer.
//!
//! | strategy | serves | by |
//! | --- | --- | --- |
//! | `runs` | a pattern that starts with a run or a tandem repeat | one query among the ends of runs |
//! | `all_splits` | a short match, as chance gives | a few probes of the context table |
//! | `rare_bytes` | the same, if a rare byte has ended it early | a list of such bytes |
//! | `drops` | a long match with many splits, as in satellite DNA | the drop table |
//! | `table` | one split | one probe of the context table |
//! | `grid` | one split | the paper's query |
//! | `cuts` | a match that runs on into the next block | one query among the cuts |
//!
//! `splits` says which splits matter, and `candidate`, `hits` and `rival` try the places that a table proposes. A strategy
//! asks the index what is built, and reports its work. It never decides to build anything.

mod all_splits;
mod candidate;
mod cuts;
mod drops;
pub(super) mod grid;
mod hits;
mod rare_bytes;
pub(super) mod rival;
mod runs;
mod splits;
mod table;

use super::search::{Search, Verdict, Verdict::Settled};
use crate::error::Result;
use crate::support::word::Word;
use crate::support::work::Work;
use runs::LeadingRun;
pub use splits::Path;

/// Improves the best match of a search until it is the best of all. `path` leads to the pattern's first m bytes.
#[inline(always)]
pub async fn find_longer<W: Word>(search: &mut Search<'_, '_, W>, mut path: Path) -> Result<()> {
    let (index, m) = (search.index, search.in_reference());
    let mut run = LeadingRun::new(search);
    // A table is asked once at most.
    let mut may_probe = true;
    let mut may_drop =
        matches!(path, Path::InReference(_)) && m >= index.text.tuning().drops.least_match;
    // An occurrence with two boundaries in its first m bytes has been found at m, if they lie so far apart.
    let (mut split, mut least_gap) = (m, 0);
    loop {
        if run.try_rest(search, split) == Settled {
            return Ok(());
        }
        if let Some(contexts) = index.contexts().filter(|table| may_probe && split < table.reach())
        {
            may_probe = false;
            if all_splits::try_up_to(search, contexts, split).await? == Settled {
                return Ok(());
            }
        }
        if let Some(table) = index.drops().filter(|_| may_drop) {
            may_drop = false;
            if drops::try_all(search, table)? == Settled {
                return Ok(());
            }
        }

        Work::Split.count(1);
        let above = splits::above(search, &mut path, split).await;
        if cuts::try_own_cut(search, split).await != Settled {
            let verdict = match index.contexts() {
                Some(contexts) => {
                    let lead = contexts.lead(split, m + 1);
                    // Only the split at m stands for a second boundary too, and then the first is at the split above.
                    let least_before = if split == m { split - above } else { split };
                    least_gap = if split == m { lead } else { least_gap };
                    table::try_split(search, contexts, (split, lead), least_before).await?
                }
                None => Verdict::Open,
            };
            if verdict != Settled {
                search.report(Work::GridQuery, 1)?;
                grid::try_split(search, split).await?;
            }
        }
        search.situation.splits_tried += 1;
        search.report(Work::Split, 1)?;

        split = above;
        if split == 0
            || m - split >= least_gap && splits::are_rest_found(search, &path, split).await
        {
            return Ok(());
        }
        run.note_split(search, split);
    }
}
