//! The index over the phrase boundaries of a greedy parse.
//!
//! A [`LevelGrid`] is the paper's index: two orders and a weighted grid. The boundaries have one, and the cuts another.
//! Three tables spare queries in it: [`Contexts`] for short chance matches, [`Drops`] for satellite DNA, and [`Runs`]
//! for runs and tandem repeats. A search asks the [`Index`] which of them exist, and reports the work that it does. What
//! is built, and when, is decided in `policy`.

mod contexts;
mod deferred;
mod drops;
mod grid;
mod level;
mod level_grid;
mod orders;
mod overlaps;
mod points;
mod policy;
mod prepare;
mod query;
mod ranking;
mod run_finder;
mod runs;
mod sort_key;
#[cfg(test)]
mod tests;
mod wavelet;

pub use contexts::{Contexts, Hit, Probes, ScanMeter};
pub use drops::{Drops, ListedDrop};
pub use level_grid::LevelGrid;
pub use policy::{Situation, satellite_spare_bytes};
pub use prepare::Origin;
pub use run_finder::{least_rotation, shortest_run};
pub use runs::Runs;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;

use crate::engine::reference::{Sorting, Suffixes};
use crate::engine::text::{FirstLiterals, Text};
use crate::error::Result;
use crate::support::loops;
use crate::support::meter::Meter;
use crate::support::pool::Pool;
use crate::support::word::Word;
use crate::support::work::Work;
use deferred::{AT_ANY_PRICE, Deferred};
use policy::Part;
use prepare::Prepared;

type DeferredRuns<W> = Arc<Deferred<Arc<Runs<W>>>>;

/// A text in greedy phrases, the suffixes of its reference, and the parts that find matches across boundaries.
pub struct Index<W> {
    pub text: Text<W>,
    pub suffixes: Arc<Suffixes<W>>,
    /// The text checksum of the LZ77 format.
    pub checksum: u64,
    pub literals: FirstLiterals,
    pub cuts: LevelGrid<W>,
    grid: Deferred<LevelGrid<W>>,
    contexts: Deferred<Contexts<W>>,
    drops: Deferred<Drops<W>>,
    /// The run tables, by their periods.
    runs: Mutex<HashMap<u64, DeferredRuns<W>>>,
    /// How many more runs the run tables may list.
    room_for_runs: AtomicUsize,
    /// Builds the parts. Queries run outside it, so a query can wait for a build.
    pub pool: Pool,
}

fn deferred<W: Word, T: Send>(part: Part, text: &Text<W>) -> Deferred<T> {
    policy::price(part, text).map_or_else(|| Deferred::settled(None), Deferred::new)
}

impl<W: Word> Index<W> {
    /// Indexes `text`. `sorting` is the sort of its reference, and `origin` says whether its phrases are greedy already.
    pub fn new(
        text: Text<W>,
        sorting: Sorting<W>,
        origin: Origin,
        pool: Pool,
        meter: &Meter,
    ) -> Result<Self> {
        let Prepared { text, suffixes, checksum, extended } =
            pool.run(|| prepare::prepare(text, sorting, origin, meter))??;
        let first = policy::first_part(&text);
        let extended = extended.filter(|_| first == Part::Grid);
        let contexts = || match first {
            Part::Contexts => Deferred::settled(Contexts::new(&text)),
            _ => deferred(Part::Contexts, &text),
        };
        let grids = || -> Result<_> {
            let cuts = LevelGrid::of_cuts(&text, meter)?;
            let grid = match first {
                Part::Grid => {
                    let grid = LevelGrid::of_boundaries(&text, cuts.order(), extended, meter)?;
                    Deferred::settled(Some(grid))
                }
                _ => deferred(Part::Grid, &text),
            };
            Ok((cuts, grid))
        };
        let (grids, contexts) = pool.run(|| loops::join(grids, contexts))?;
        let (cuts, grid) = grids?;
        Ok(Index {
            literals: FirstLiterals::new(&text),
            cuts,
            grid,
            contexts,
            drops: deferred(Part::Drops, &text),
            runs: Mutex::default(),
            room_for_runs: (text.tuning().runs.runs_per_16_points * text.points().div_ceil(16))
                .into(),
            text,
            suffixes,
            checksum,
            pool,
        })
    }

    /// Indexes `text`, whose phrases need not be greedy, on one thread.
    #[cfg(test)]
    pub fn of(text: Text<W>) -> Self {
        let sorting = Sorting::Waiting(Arc::clone(text.reference()), 1, text.tuning().sort);
        Self::new(text, sorting, Origin::Unknown, Pool::new(1).unwrap(), &Meter::silent()).unwrap()
    }

    /// The grid of the boundaries, if it has been built.
    #[inline]
    pub fn grid(&self) -> Option<&LevelGrid<W>> {
        self.grid.get()
    }

    /// The context table, if it has been built.
    #[inline]
    pub fn contexts(&self) -> Option<&Contexts<W>> {
        self.contexts.get()
    }

    /// The drop table, if it has been built.
    #[inline]
    pub fn drops(&self) -> Option<&Drops<W>> {
        self.drops.get()
    }

    /// The run table for a period, if it has been built.
    pub fn runs(&self, period: u64) -> Option<Arc<Runs<W>>> {
        self.deferred_runs(period).get().cloned()
    }

    /// Hears of work that a search has done, or would have to do. That may cause a part to be built.
    #[inline]
    pub fn report(&self, search: &Situation, work: Work, times: usize) -> Result<()> {
        match policy::payee((work, times), search, &self.text, |part| self.is_pending(part)) {
            Some((part, cost)) => self.charge(part, cost),
            None => Ok(()),
        }
    }

    /// The grid of the boundaries, for a search that has no other way. It is built now if need be.
    #[inline]
    pub fn require_grid(&self) -> Result<&LevelGrid<W>> {
        if self.grid.is_pending() {
            self.charge(Part::Grid, AT_ANY_PRICE)?;
        }
        Ok(self.grid().expect("it is built at any price"))
    }

    fn is_pending(&self, part: Part) -> bool {
        match part {
            Part::Grid => self.grid.is_pending(),
            Part::Contexts => self.contexts.is_pending(),
            Part::Drops => self.drops.is_pending(),
            Part::Runs { period } => self.deferred_runs(period).is_pending(),
        }
    }

    #[inline(never)]
    fn charge(&self, part: Part, cost: u64) -> Result<()> {
        let Index { text, suffixes, pool, .. } = self;
        match part {
            Part::Grid => self.grid.charge(cost, pool, || {
                LevelGrid::of_boundaries(text, self.cuts.order(), None, &Meter::silent()).map(Some)
            }),
            Part::Contexts => self.contexts.charge(cost, pool, || Ok(Contexts::new(text))),
            Part::Drops => self.drops.charge(cost, pool, || Drops::new(text, suffixes)),
            Part::Runs { period } => self.deferred_runs(period).charge(cost, pool, || {
                // A table borrows half of the room that is left, and returns what it has not used.
                let halve = |room: usize| Some(room - room / 2);
                let room =
                    self.room_for_runs.fetch_update(Relaxed, Relaxed, halve).unwrap_or(0) / 2;
                let runs = Runs::new(text, period, room);
                self.room_for_runs.fetch_add(room - runs.len(), Relaxed);
                Ok(Some(Arc::new(runs)))
            }),
        }
    }

    fn deferred_runs(&self, period: u64) -> DeferredRuns<W> {
        let mut tables = self.runs.lock().unwrap_or_else(PoisonError::into_inner);
        let new = || Arc::new(deferred(Part::Runs { period }, &self.text));
        Arc::clone(tables.entry(period).or_insert_with(new))
    }
}
