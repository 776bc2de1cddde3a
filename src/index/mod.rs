//! The index over the phrase boundaries of a greedy parse.
//!
//! [`Grids`] is the paper's index: two orders and a weighted grid, for the boundaries and for the cuts.
//! [`Contexts`] is a filter in
//! front of it for texts with many short chance matches. The input decides which is built first, and
//! the other is [`Deferred`]. So are [`Drops`], which serve satellite DNA.

mod contexts;
mod deferred;
mod drops;
mod grid;
mod level;
mod level_grid;
mod orders;
mod points;
mod query;
mod ranking;
mod sort_key;
#[cfg(test)]
mod tests;
mod wavelet;

pub use level_grid::Grids;
use std::sync::Arc;

pub use contexts::{Contexts, Probe};
pub use drops::{Drops, Entry};

use crate::error::{Cause, Result};
use crate::meter::{Meter, Task};
use crate::pool::Pool;
use crate::reference::{Sorting, Suffixes};
use crate::rlz::make_greedy;
use crate::text::{Text, TextBuilder};
use crate::word::Word;
use deferred::{AT_ANY_PRICE, Deferred};

/// Sorting so many bytes of the reference takes as long as finding the drops of one boundary.
const REFERENCE_BYTES_PER_POINT: u64 = 16;

pub struct Index<W> {
    pub text: Text<W>,
    pub suffixes: Suffixes<W>,
    grids: Deferred<Grids<W>>,
    contexts: Deferred<Contexts<W>>,
    drops: Deferred<Option<Drops<W>>>,
    /// Builds the parts. Queries run outside it, so a query can wait for a build.
    pub pool: Pool,
}

/// Whether the suffix array of all the text would take no more memory than the index, and less time. The
/// reference takes its memory either way, but would be sorted a second time.
fn is_worth_expanding<W: Word>(text: &Text<W>) -> bool {
    let affordable = text.tuning().flatten_ratio.saturating_mul(text.points() as u64);
    let reference_bytes = text.reference().len() as u64;
    text.len() - reference_bytes <= affordable
        && reference_bytes <= affordable
        && text.len() <= W::CAPACITY as u64
}

/// The text as it is indexed, and the suffix array of its reference: greedy, or all one reference.
fn prepare<W: Word>(
    mut text: Text<W>,
    sorting: Sorting<W>,
    meter: &Meter,
) -> Result<(Text<W>, Suffixes<W>)> {
    if !is_worth_expanding(&text) {
        let suffixes = meter.after(Task::Reference, sorting.finish()?);
        return Ok((make_greedy(text, &suffixes, meter)?, suffixes));
    }
    drop(sorting);
    meter.finish(Task::Check);
    text = TextBuilder::new(Arc::new(text.expand()), *text.tuning()).finish();
    let suffixes =
        Sorting::start(Arc::clone(text.reference()), rayon::current_num_threads())?.finish()?;
    Ok((text, meter.after(Task::Reference, suffixes)))
}

impl<W: Word> Index<W> {
    /// `sorting` is that of the text's reference.
    pub fn new(text: Text<W>, sorting: Sorting<W>, pool: Pool, meter: &Meter) -> Result<Self> {
        let tuning = *text.tuning();
        let (text, suffixes) = pool.run(|| prepare(text, sorting, meter))??;
        let points = text.points() as u64;
        let index = Index {
            grids: Deferred::new(tuning.grid_price.saturating_mul(points)),
            contexts: Deferred::new(tuning.context_price.saturating_mul(points)),
            drops: Deferred::new(tuning.drop_price.saturating_mul(
                points + text.reference().len() as u64 / REFERENCE_BYTES_PER_POINT,
            )),
            text,
            suffixes,
            pool,
        };
        if index.text.phrases() < tuning.diverse_ratio * index.text.pieces().len()
            && index.text.cuts() == 0
        {
            index.contexts(AT_ANY_PRICE)?;
        } else {
            index.metered_grids(AT_ANY_PRICE, meter)?;
        }
        Ok(index)
    }

    /// The paper's index, unless it is not yet worth building. Then the caller does without it, at
    /// the `cost` in nanoseconds that it names.
    #[inline]
    pub fn grids(&self, cost: u64) -> Result<Option<&Grids<W>>> {
        self.metered_grids(cost, &Meter::silent())
    }

    #[inline]
    fn metered_grids(&self, cost: u64, meter: &Meter) -> Result<Option<&Grids<W>>> {
        self.grids.get(cost, &self.pool, || Ok(Grids::new(&self.text, meter).map_err(Cause::sort)?))
    }

    pub fn required_grids(&self) -> Result<&Grids<W>> {
        Ok(self.grids(AT_ANY_PRICE)?.expect("they are built at any price"))
    }

    /// The drop table, on the same terms. Once it has been tried, it may prove too large.
    #[inline]
    pub fn drops(&self, cost: u64) -> Result<Option<&Option<Drops<W>>>> {
        self.drops.get(cost, &self.pool, || Drops::new(&self.text, &self.suffixes))
    }

    /// The context table, on the same terms.
    pub fn contexts(&self, cost: u64) -> Result<Option<&Contexts<W>>> {
        self.contexts.get(cost, &self.pool, || Ok(Contexts::new(&self.text, self.suffixes.keys())))
    }
}
