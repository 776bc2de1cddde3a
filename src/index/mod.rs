//! The index over the phrase boundaries of a greedy parse.
//!
//! [`Grids`] is the paper's index: two orders and a weighted grid, for the boundaries and for the cuts.
//! [`Contexts`] is a filter in
//! front of it for texts with many short chance matches. The input decides which is built first, and
//! the other is [`Deferred`]. So is [`Windows`], a filter for satellite DNA.

mod contexts;
mod deferred;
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
mod windows;

pub use level_grid::Grids;
use std::sync::Arc;

pub use contexts::{Contexts, Probe};
pub use windows::{Prefixes, Windows};

use crate::error::{Cause, Result};
use crate::meter::Meter;
use crate::pool::Pool;
use crate::reference::Suffixes;
use crate::rlz::make_greedy;
use crate::text::{Text, TextBuilder};
use crate::word::Word;
use deferred::{AT_ANY_PRICE, Deferred};

pub struct Index<W> {
    pub text: Text<W>,
    pub suffixes: Suffixes<W>,
    grids: Deferred<Grids<W>>,
    contexts: Deferred<Contexts<W>>,
    windows: Deferred<Windows>,
    /// Builds the parts. Queries run outside it, so a query can wait for a build.
    pub pool: Pool,
}

impl<W: Word> Index<W> {
    pub fn new(text: Text<W>, suffixes: Suffixes<W>, pool: Pool, meter: &Meter) -> Result<Self> {
        let tuning = *text.tuning();
        let (text, suffixes) = pool.run(|| -> Result<_> {
            let text = make_greedy(text, &suffixes, meter)?;
            let affordable = tuning.flatten_ratio.saturating_mul(text.points() as u64);
            if text.len() > affordable.min(W::CAPACITY as u64) {
                return Ok((text, suffixes));
            }
            drop(suffixes);
            let whole = Arc::new(text.expand());
            drop(text);
            let text = TextBuilder::new(whole, tuning).finish();
            let suffixes = Suffixes::new(text.reference().clone()).map_err(Cause::sort)?;
            Ok((text, suffixes))
        })??;

        let points = text.points() as u64;
        let index = Index {
            grids: Deferred::new(tuning.grid_price.saturating_mul(points)),
            contexts: Deferred::new(tuning.context_price.saturating_mul(points)),
            windows: Deferred::new(tuning.window_price.saturating_mul(points)),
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

    /// The window filter, on the same terms.
    pub fn windows(&self, cost: u64) -> Result<Option<&Windows>> {
        self.windows.get(cost, &self.pool, || Ok(Windows::new(&self.text)))
    }

    /// The context table, on the same terms.
    pub fn contexts(&self, cost: u64) -> Result<Option<&Contexts<W>>> {
        self.contexts.get(cost, &self.pool, || Ok(Contexts::new(&self.text, self.suffixes.keys())))
    }
}
