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
mod prepare;
mod query;
mod ranking;
mod sort_key;
#[cfg(test)]
mod tests;
mod wavelet;

pub use level_grid::Grids;

pub use contexts::{Contexts, Probe};
pub use drops::{Drops, ListedDrop};

use crate::error::{Cause, Result};
use crate::meter::Meter;
use crate::pool::Pool;
use crate::reference::{Sorting, Suffixes};
use crate::text::Text;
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

impl<W: Word> Index<W> {
    /// `sorting` is that of the text's reference.
    pub fn new(text: Text<W>, sorting: Sorting<W>, pool: Pool, meter: &Meter) -> Result<Self> {
        let tuning = *text.tuning();
        let (text, suffixes) = pool.run(|| prepare::prepare(text, sorting, meter))??;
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
