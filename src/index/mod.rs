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
mod overlaps;
mod points;
mod prepare;
mod query;
mod ranking;
mod sort_key;
#[cfg(test)]
mod tests;
mod wavelet;

pub use level_grid::Grids;

pub use contexts::{Contexts, Hit, Probes, ScanMeter};
pub use drops::{Drops, ListedDrop};
pub use prepare::Origin;

use std::sync::Arc;

use crate::error::{Cause, Result};
use crate::meter::Meter;
use crate::pool::Pool;
use crate::reference::{HEAD, Sorting, Suffixes};
use crate::text::Text;
use crate::word::Word;
use deferred::{AT_ANY_PRICE, Deferred};

/// Sorting so many bytes of the reference takes as long as finding the drops of one boundary.
const REFERENCE_BYTES_PER_POINT: u64 = 16;

/// The nanoseconds that the grid can be expected to spend on chance matches, for each short distinct phrase.
const SHORT_PIECE_COST: u64 = 4000;

pub struct Index<W> {
    pub text: Text<W>,
    pub suffixes: Arc<Suffixes<W>>,
    grids: Deferred<Grids<W>>,
    contexts: Deferred<Option<Contexts<W>>>,
    drops: Deferred<Option<Drops<W>>>,
    /// Builds the parts. Queries run outside it, so a query can wait for a build.
    pub pool: Pool,
}

impl<W: Word> Index<W> {
    /// `sorting` is that of the text's reference.
    pub fn new(
        text: Text<W>,
        sorting: Sorting<W>,
        origin: Origin,
        pool: Pool,
        meter: &Meter,
    ) -> Result<Self> {
        let tuning = *text.tuning();
        let (text, suffixes) = pool.run(|| prepare::prepare(text, sorting, origin, meter))??;
        let points = text.points() as u64;
        let index = Index {
            grids: Deferred::new(tuning.grid.grid_price.saturating_mul(points)),
            contexts: Deferred::new(tuning.contexts.context_price.saturating_mul(points)),
            drops: Deferred::new(tuning.drops.drop_price.saturating_mul(
                points + text.reference().len() as u64 / REFERENCE_BYTES_PER_POINT,
            )),
            text,
            suffixes,
            pool,
        };
        if index.text.phrases() < tuning.contexts.diverse_ratio * index.text.pieces().len()
            && index.text.cuts() == 0
        {
            index.contexts(AT_ANY_PRICE)?;
        } else {
            index.metered_grids(AT_ANY_PRICE, meter)?;
            let short = index.text.pieces().iter().filter(|piece| piece.len() < HEAD).count();
            index.contexts(short as u64 * SHORT_PIECE_COST)?;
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

    /// The same, but if the drop table `could_serve` instead, the cost counts towards that.
    pub fn grids_or_drops(&self, cost: u64, could_serve: bool) -> Result<Option<&Grids<W>>> {
        if could_serve { self.drops(cost).and_then(|_| self.grids(0)) } else { self.grids(cost) }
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
        let build = || self.grids(0).map(|grids| Contexts::new(&self.text, grids.is_some()));
        Ok(self.contexts.get(cost, &self.pool, build)?.and_then(Option::as_ref))
    }
}
