//! The index over the phrase boundaries of a greedy parse.
//!
//! A [`LevelGrid`] is the paper's index: two orders and a weighted grid. The cuts have one, and the
//! boundaries another. [`Contexts`] serves the boundaries of texts with many short chance matches. The input
//! decides which of the last two is built first, and the other is [`Deferred`]. So are [`Drops`], which serve
//! satellite DNA.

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
mod satellite;
mod sort_key;
#[cfg(test)]
mod tests;
mod wavelet;

pub use level_grid::LevelGrid;

pub use contexts::{Contexts, Gaps, Hit, Probes, ScanMeter};
pub use drops::{Drops, ListedDrop};
pub use prepare::{Origin, satellite_spare_bytes};

use std::sync::Arc;

use crate::engine::reference::{Sorting, Suffixes};
use crate::engine::text::Text;
use crate::error::{Cause, Result};
use crate::support::loops;
use crate::support::meter::Meter;
use crate::support::pool::Pool;
use crate::support::word::Word;
use deferred::{AT_ANY_PRICE, Deferred};
use prepare::Prepared;

pub struct Index<W> {
    pub text: Text<W>,
    pub suffixes: Arc<Suffixes<W>>,
    /// That of the LZ77 format.
    pub checksum: u64,
    pub cuts: LevelGrid<W>,
    grid: Deferred<LevelGrid<W>>,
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
        let Prepared { text, suffixes, checksum } =
            pool.run(|| prepare::prepare(text, sorting, origin, meter))??;
        let build = || {
            let is_diverse = is_diverse(&text);
            let table = || is_diverse.then(|| Contexts::new(&text));
            let grids = || {
                let cuts = LevelGrid::of_cuts(&text, meter)?;
                let grid =
                    (!is_diverse).then(|| LevelGrid::of_boundaries(&text, cuts.order(), meter));
                Ok((cuts, grid.transpose()?))
            };
            loops::join(grids, table)
        };
        let (grids, contexts) = pool.run(build)?;
        let (cuts, grid) = grids.map_err(Cause::sort)?;
        let (points, reference_bytes) = (text.points() as u64, text.reference().len());
        Ok(Index {
            cuts,
            grid: Deferred::unless_built(grid, tuning.policy.grid_price.saturating_mul(points)),
            contexts: Deferred::unless_built(
                contexts,
                tuning.policy.context_price.saturating_mul(points),
            ),
            drops: Deferred::unless_built(
                (reference_bytes > tuning.drops.most_reference_bytes).then_some(None),
                Drops::price(&text),
            ),
            text,
            suffixes,
            checksum,
            pool,
        })
    }

    /// That of a text from anywhere, on one thread.
    #[cfg(test)]
    pub fn of(text: Text<W>) -> Self {
        let sorting = Sorting::Waiting(Arc::clone(text.reference()), 1, text.tuning().sort);
        Self::new(text, sorting, Origin::Unknown, Pool::new(1).unwrap(), &Meter::silent()).unwrap()
    }

    /// The grid of the boundaries, unless it is not yet worth building. Then the caller does without it, at
    /// the `cost` in nanoseconds that it names.
    #[inline]
    pub fn grid(&self, cost: u64) -> Result<Option<&LevelGrid<W>>> {
        let build = || LevelGrid::of_boundaries(&self.text, self.cuts.order(), &Meter::silent());
        self.grid.get(cost, &self.pool, || Ok(build().map_err(Cause::sort)?))
    }

    pub fn required_grid(&self) -> Result<&LevelGrid<W>> {
        Ok(self.grid(AT_ANY_PRICE)?.expect("it is built at any price"))
    }

    /// The drop table, on the same terms. Once it has been tried, it may prove too large.
    ///
    /// A text that needs it is slow from its start, so a cost counts the more, the less of the text lies `before` it.
    #[inline]
    pub fn drops(&self, cost: u64, before: u64) -> Result<Option<&Option<Drops<W>>>> {
        let first = self.text.reference().len() as u64;
        let haste = (self.text.len() - first) / (2 * before.saturating_sub(first) + 1);
        let cost = cost.saturating_mul(haste.clamp(1, self.text.tuning().policy.most_early_weight));
        self.drops.get(cost, &self.pool, || Drops::new(&self.text, &self.suffixes))
    }

    /// The context table, on the same terms.
    #[inline]
    pub fn contexts(&self, cost: u64) -> Result<Option<&Contexts<W>>> {
        let build = || Ok(Contexts::new(&self.text));
        Ok(self.contexts.get(cost, &self.pool, build)?.and_then(Option::as_ref))
    }
}

/// Whether the context table is the better start: if many phrases are distinct, or at least some are chance matches.
fn is_diverse<W: Word>(text: &Text<W>) -> bool {
    let distinct =
        text.pieces().len().min(text.reference().len() / text.tuning().policy.least_spacing);
    let splits = distinct.max(text.tuning().policy.chance_splits * text.chance_matches().count());
    text.points() < text.tuning().policy.diverse_ratio * splits
}
