//! What is to be extracted, as *runs* of items that lie in one archive each.

use std::borrow::Cow;

use hashbrown::HashMap;

use crate::archive::collection::{Address, Collection};
use crate::archive::reading::Item;
use crate::error::{Error, Result, shown};

/// Items of open archives, or addresses in a collection whose archives are opened as their turn comes.
pub enum Wanted<'w> {
    Items(Cow<'w, [Item<'w>]>),
    Addresses(&'w Collection, Cow<'w, [Address]>),
}

/// What becomes of an archive of a collection after its last run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Afterwards {
    Released,
    Kept,
}

/// Takes a run of items, with a number that tells their archive from the others.
type TakeRun<'t> = &'t mut dyn FnMut(usize, &[Item]) -> Result<()>;

impl<'w> Wanted<'w> {
    /// Hands `take` each run in order. The archive of the last run is always kept.
    pub fn for_runs(&self, afterwards: Afterwards, take: TakeRun) -> Result<()> {
        let (collection, addresses) = match self {
            Wanted::Addresses(collection, addresses) => (collection, addresses),
            Wanted::Items(items) => {
                let archive = |item: &Item| item.archive.identity().addr();
                let mut runs = items.chunk_by(|a, b| archive(a) == archive(b));
                return runs.try_for_each(|run| take(archive(&run[0]), run));
            }
        };
        let runs = || addresses.chunk_by(|a, b| a.archive == b.archive).enumerate();
        let last_runs: HashMap<_, _> = runs().map(|(index, run)| (run[0].archive, index)).collect();
        let mut finished = None;
        for (index, run) in runs() {
            finished.take().into_iter().for_each(|archive| collection.release(archive));
            let (number, archive) = (run[0].archive, collection.archive_of(&run[0])?);
            let items = run.iter().map(|address| address.item(&archive));
            Wanted::Items(items.collect::<Result<Vec<_>>>()?.into())
                .for_runs(afterwards, &mut |_, items| take(number, items))?;
            finished = (afterwards == Afterwards::Released && last_runs[&number] == index)
                .then_some(number);
        }
        Ok(())
    }

    /// Those of the things that have these `indexes`.
    pub fn select(&self, indexes: impl Iterator<Item = usize>) -> Self {
        match self {
            Wanted::Items(items) => {
                Wanted::Items(indexes.map(|index| items[index].clone()).collect())
            }
            Wanted::Addresses(collection, addresses) => Wanted::Addresses(
                collection,
                indexes.map(|index| addresses[index].clone()).collect(),
            ),
        }
    }

    /// Refuses to write files of several archives under the one `name`, unless they are the chromosomes of a file of a panel.
    pub fn refuse_shared(&self, name: &[u8]) -> Result<()> {
        match self {
            Wanted::Addresses(collection, _) => collection.refuse_shared(name),
            Wanted::Items(_) => Err(Error::duplicate(
                name,
                format!("two of the archives have the name '{}'", shown(name)),
            )),
        }
    }
}
