//! The index over the phrase boundaries of a greedy parse.
//!
//! [`Boundaries`] is the paper's index: two orders and a weighted grid. [`Contexts`] is a filter in
//! front of it for texts with many short chance matches. The input decides which is built first, and
//! the other is [`Deferred`]. So is [`Windows`], a filter for satellite DNA.

mod boundaries;
mod contexts;
mod deferred;
mod grid;
mod orders;
mod points;
mod sort_key;
#[cfg(test)]
mod tests;
mod wavelet;
mod windows;

pub use boundaries::Boundaries;
pub use contexts::{Contexts, Probe};
pub use deferred::AT_ANY_PRICE;
pub use windows::{Prefixes, Windows};

use crate::error::{Cause, Result};
use crate::pool::Pool;
use crate::reference::Suffixes;
use crate::rlz::make_greedy;
use crate::text::Text;
use crate::word::Word;
use deferred::Deferred;

pub struct Index<W> {
    pub text: Text<W>,
    pub suffixes: Suffixes<W>,
    boundaries: Deferred<Boundaries<W>>,
    contexts: Deferred<Contexts<W>>,
    windows: Deferred<Windows>,
    /// Builds the parts. Queries run outside it, so a query can wait for a build.
    pub pool: Pool,
}

impl<W: Word> Index<W> {
    pub fn new(text: Text<W>, suffixes: Suffixes<W>, pool: Pool) -> Result<Self> {
        let tuning = *text.tuning();
        let (text, suffixes) = pool.run(|| -> Result<_> {
            let text = make_greedy(text, &suffixes)?;
            let affordable = tuning.flatten_ratio.saturating_mul(text.phrases() as u64);
            if text.len() > affordable.min(W::CAPACITY as u64) {
                return Ok((text, suffixes));
            }
            drop(suffixes);
            let text = text.flatten();
            let suffixes = Suffixes::new(text.reference().clone()).map_err(Cause::sort)?;
            Ok((text, suffixes))
        })??;

        let phrases = text.phrases() as u64;
        let index = Index {
            boundaries: Deferred::new(tuning.grid_price.saturating_mul(phrases)),
            contexts: Deferred::new(tuning.context_price.saturating_mul(phrases)),
            windows: Deferred::new(tuning.window_price.saturating_mul(phrases)),
            text,
            suffixes,
            pool,
        };
        if index.text.phrases() < tuning.diverse_ratio * index.text.distinct_phrases() {
            index.contexts(AT_ANY_PRICE)?;
        } else {
            index.boundaries(AT_ANY_PRICE)?;
        }
        Ok(index)
    }

    /// The paper's index, unless it is not yet worth building. Then the caller does without it, at
    /// the `cost` in nanoseconds that it names.
    pub fn boundaries(&self, cost: u64) -> Result<Option<&Boundaries<W>>> {
        self.boundaries
            .get(cost, &self.pool, || Ok(Boundaries::new(&self.text).map_err(Cause::sort)?))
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
