//! The open archives of a collection. Those that have gone unused for longest are let go of when memory is short.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::archive::reading::Archive;

/// An open archive, the memory that it took when it was last looked at, and the time of its last use.
struct Held {
    archive: Archive,
    bytes: u64,
    used: u64,
}

/// Open archives by their numbers.
#[derive(Default)]
pub struct Cache {
    held: HashMap<usize, Held>,
    /// Their numbers by the time of their last use, which is counted in uses.
    by_use: BTreeMap<u64, usize>,
    clock: u64,
    /// The archives that have been handed out since their memory was last looked at, and so may have grown.
    lent: Vec<usize>,
    bytes: u64,
}

impl Cache {
    /// Hands out the archive with this `number`, if it is held.
    pub fn get(&mut self, number: usize) -> Option<Archive> {
        let held = self.held.get_mut(&number)?;
        self.clock += 1;
        self.by_use.remove(&std::mem::replace(&mut held.used, self.clock));
        self.by_use.insert(self.clock, number);
        if !self.lent.contains(&number) {
            self.lent.push(number);
        }
        Some(held.archive.clone())
    }

    /// Holds `archive` under its `number`, unless another thread has been quicker, and hands out the one that is held.
    pub fn insert(&mut self, number: usize, archive: Archive) -> Archive {
        self.held.entry(number).or_insert(Held { archive, bytes: 0, used: 0 });
        self.get(number).expect("it is held")
    }

    pub fn remove(&mut self, number: usize) {
        if let Some(held) = self.held.remove(&number) {
            self.by_use.remove(&held.used);
            self.bytes -= held.bytes;
        }
    }

    /// Lets go of archives until all but the one that is `wanted` take at most `most_bytes`.
    pub fn make_room(&mut self, wanted: usize, most_bytes: u64) {
        self.lent.retain(|number| {
            let Some(held) = self.held.get_mut(number) else { return false };
            let (is_in_use, bytes) = (held.archive.has_clones(), held.archive.memory());
            self.bytes = self.bytes - std::mem::replace(&mut held.bytes, bytes) + bytes;
            is_in_use
        });
        let own = self.held.get(&wanted).map_or(0, |held| held.bytes);
        while self.bytes - own > most_bytes
            && let Some(&oldest) = self.by_use.values().find(|&&number| number != wanted)
        {
            self.remove(oldest);
        }
    }
}
