//! Random access to the text of a stored LZ77 parse, of which little is read unless much is wanted.
//!
//! A read is a [`Sweep`] over the blocks that it leads to. Once those have cost as much as loading the blocks up to
//! the wanted place would, they are loaded into an [`Lz77Text`], which copies the reference out. So all reads
//! together take at most a few times as long as with the better of the two ways.
//!
//! A loader locks the text only while it appends one block, so other threads go on reading.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};

use super::allowance::{Allowance, TooLarge};
use super::builder_lock::BuilderLock;
use super::lz77_text::Lz77Text;
use super::sources::{Copying, Sources};
use super::sweep::{HOPS_PER_BLOCK, StoredParse, Sweep};
use crate::error::Result;
use crate::phrase::Triple;
use crate::support::control;
use crate::support::meter::Reporter;
use crate::tuning::Tuning;

/// The hops that take about as long as one byte of a long read does, the decoding of blocks included.
const HOPS_PER_BYTE: u64 = 8;

/// The most bytes of one sweep, which needs some words for each.
const SWEEP_BYTES: usize = 1 << 18;

/// The text of an LZ77 stream, whose blocks of phrases are decoded or loaded as reads need them.
pub struct LazyText {
    /// The stored blocks, unless all the text is loaded.
    parse: Option<Arc<dyn StoredParse>>,
    /// The settings with which the loaded text was begun, for [`LazyText::unloaded`].
    empty: (Copying, Allowance),
    /// The text of the first blocks.
    loaded: RwLock<Lz77Text>,
    loader: BuilderLock,
    /// Whether the next block has not fitted in memory.
    is_full: AtomicBool,
    /// The hops of all sweeps since the loaded text last grew.
    spent: AtomicU64,
    tuning: Tuning,
}

impl From<Lz77Text> for LazyText {
    fn from(text: Lz77Text) -> Self {
        let empty = (Copying::for_reading(0, Allowance(0)), Allowance(0));
        let (loaded, spent) = (RwLock::new(text), AtomicU64::new(0));
        LazyText {
            parse: None,
            empty,
            loaded,
            loader: BuilderLock::default(),
            is_full: false.into(),
            spent,
            tuning: Tuning::default(),
        }
    }
}

/// Returns the hops that take as long as loading `blocks` blocks.
fn loading_hops(blocks: u64, tuning: &Tuning) -> u64 {
    blocks * tuning.access.loading_price * HOPS_PER_BLOCK
}

impl LazyText {
    pub fn new(
        parse: Arc<dyn StoredParse>,
        reference_bytes: u64,
        allowance: Allowance,
        tuning: Tuning,
    ) -> Self {
        Self::of_parse(
            Some(parse),
            (Copying::for_reading(reference_bytes, allowance), allowance),
            tuning,
        )
    }

    fn of_parse(
        parse: Option<Arc<dyn StoredParse>>,
        empty: (Copying, Allowance),
        tuning: Tuning,
    ) -> Self {
        LazyText {
            parse,
            empty,
            tuning,
            ..Lz77Text::new(Sources::new(empty.0, empty.1), tuning).into()
        }
    }

    /// The text of the same stored blocks, with nothing loaded.
    pub fn unloaded(&self) -> Self {
        Self::of_parse(self.parse.clone(), self.empty, self.tuning)
    }

    /// Locks the text as far as it is loaded. No more can be loaded until the guard is dropped.
    pub fn loaded(&self) -> RwLockReadGuard<'_, Lz77Text> {
        self.loaded.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// About the memory of what has been loaded, and of the tables by which blocks are decoded.
    pub fn memory(&self) -> u64 {
        const TABLE_BYTES: u64 = 1 << 16;
        TABLE_BYTES + self.loaded().memory()
    }

    pub fn len(&self) -> u64 {
        match &self.parse {
            Some(parse) => parse.starts()[parse.starts().len() - 1],
            None => self.loaded().len(),
        }
    }

    /// Returns the blocks to load after `loaded` bytes in order to reach `end`. They at least double the loaded blocks, since
    /// any grammar of those must be built anew.
    fn blocks_up_to(&self, loaded: u64, end: u64) -> std::ops::Range<usize> {
        let Some(parse) = self.parse.as_ref().filter(|_| loaded < end) else { return 0..0 };
        let starts = parse.starts();
        let [first, after] =
            [loaded, end].map(|bound| starts.partition_point(|&start| start < bound));
        first..after.max(2 * first).min(starts.len() - 1)
    }

    /// Loads the text up to `end`, at least.
    pub fn load(&self, end: u64, report: Reporter) -> Result<()> {
        let Some(parse) = self.parse.as_ref().filter(|_| self.loaded().len() < end) else {
            return Ok(());
        };
        let _only_loader = self.loader.wait()?;
        let (blocks, mut phrases) = (self.blocks_up_to(self.loaded().len(), end), Vec::new());
        self.spent.store(0, Relaxed);
        for block in blocks.clone() {
            if self.is_full.load(Relaxed) {
                break;
            }
            report((block - blocks.start) as u64, blocks.len() as u64);
            parse.decode(block, &mut phrases)?;
            let mut text = self.loaded.write().unwrap_or_else(PoisonError::into_inner);
            self.is_full.store(text.append(parse.kind(), &phrases).is_err(), Relaxed);
        }
        if self.loaded().len() < end { Err(TooLarge.into()) } else { Ok(()) }
    }

    /// Hands `take` the phrases of each stored block that starts before the position `end`.
    pub fn for_blocks_before(&self, end: u64, mut take: impl FnMut(&[Triple])) -> Result<()> {
        let (parse, mut phrases) =
            (self.parse.as_ref().expect("an archive keeps its blocks"), Vec::new());
        self.blocks_up_to(0, end)
            .try_for_each(|block| parse.decode(block, &mut phrases).map(|()| take(&phrases)))
    }

    /// Announces that about `bytes` bytes will be read, all before `end`, and loads the text now if that pays.
    pub fn expect(&self, bytes: u64, end: u64, report: Reporter) -> Result<()> {
        let blocks = self.blocks_up_to(self.loaded().len(), end).len() as u64;
        let is_small = bytes.saturating_mul(HOPS_PER_BYTE) < loading_hops(blocks, &self.tuning);
        if is_small { Ok(()) } else { self.load(end, report) }
    }

    /// Fills `bytes` from `position` on and returns true, unless it would now pay to load the text.
    fn read_without_loading(&self, position: u64, bytes: &mut [u8]) -> Result<bool> {
        let (loaded, end) = (self.loaded(), position + bytes.len() as u64);
        let Some(parse) = self.parse.as_ref().filter(|_| loaded.len() < end) else {
            return loaded.read(position, bytes).map(|()| true);
        };
        let blocks = self.blocks_up_to(loaded.len(), end).len() as u64;
        let price = loading_hops(blocks, &self.tuning);
        for (position, bytes) in
            (position..).step_by(SWEEP_BYTES).zip(bytes.chunks_mut(SWEEP_BYTES))
        {
            let mut sweep = Sweep::new(&**parse, &loaded);
            // While another thread pays the price, no read that costs less waits for it.
            let spent = if self.loader.is_taken() { 0 } else { self.spent.load(Relaxed) };
            let most_hops =
                if self.is_full.load(Relaxed) { u64::MAX } else { price.saturating_sub(spent) };
            if !sweep.read(position, bytes, most_hops)? {
                return Ok(false);
            }
            self.spent.fetch_add(sweep.hops, Relaxed);
        }
        Ok(true)
    }

    /// Fills `bytes` from `position` on, within the text. If the text does not fit in memory, a sweep reads them at any cost.
    pub fn read(&self, position: u64, bytes: &mut [u8]) -> Result<()> {
        while !self.read_without_loading(position, bytes)? {
            match self.load(position + bytes.len() as u64, &control::report_loading) {
                Err(error) if !self.is_full.load(Relaxed) => return Err(error),
                _ => {}
            }
        }
        Ok(())
    }

    /// Loads all the text, and returns its checksum as the LZ77 format defines that.
    pub fn checksum(&self, report: Reporter) -> Result<u64> {
        self.load(self.len(), report)?;
        self.loaded().checksum(report)
    }
}
