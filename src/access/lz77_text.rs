//! Random access to the text of an LZ77 parse, from any number of threads.
//!
//! A read follows sources back. Once hops have cost as much as the grammar would, that is built and
//! answers from then on. So all reads together take O(z log n) time beside O(log n) for each byte.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::allowance::TooLarge;
use super::builder_lock::BuilderLock;
use super::grammar::Grammar;
use super::sources::Sources;
use crate::error::Result;
use crate::phrase::{PhraseKind, Triple};
use crate::support::control;
use crate::support::meter::Reporter;
use crate::tuning::Tuning;

/// The text of an LZ77 parse whose phrases are in memory.
pub struct Lz77Text {
    sources: Sources,
    grammar: OnceLock<Result<Grammar, TooLarge>>,
    builder: BuilderLock,
    /// The hops that may still be taken beyond those that each read has free.
    credit: AtomicU64,
    tuning: Tuning,
}

impl Lz77Text {
    pub fn new(sources: Sources, tuning: Tuning) -> Self {
        let credit =
            AtomicU64::new(tuning.access.grammar_price.saturating_mul(sources.runs().len() as u64));
        Lz77Text {
            sources,
            grammar: OnceLock::new(),
            builder: BuilderLock::default(),
            credit,
            tuning,
        }
    }

    pub fn len(&self) -> u64 {
        self.sources.len()
    }

    /// Appends phrases whose sources lie before them: all, or none if they do not fit.
    pub fn append(&mut self, kind: PhraseKind, mut phrases: &[Triple]) -> Result<(), TooLarge> {
        let (before, runs) = (self.sources.len(), self.sources.runs().len());
        self.grammar.take();
        self.sources.extend(kind, &mut phrases).inspect_err(|_| self.sources.truncate(before))?;
        let more = (self.sources.runs().len() - runs) as u64;
        let credit = self.credit.get_mut();
        *credit = credit.saturating_add(self.tuning.access.grammar_price.saturating_mul(more));
        Ok(())
    }

    /// The bytes that the phrases take, with their grammar if it has been built.
    pub fn memory(&self) -> u64 {
        let grammar = self.grammar.get().and_then(|built| built.as_ref().ok());
        self.sources.memory() + grammar.map_or(0, Grammar::memory)
    }

    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    pub fn into_sources(self) -> Sources {
        self.sources
    }

    fn grammar(&self, report: Reporter) -> Result<&Grammar> {
        if self.grammar.get().is_none() {
            let _only_builder = self.builder.wait()?;
            let merged_bytes = self.tuning.access.merged_leaf_bytes;
            let build = || Grammar::new(&self.sources, merged_bytes, report);
            control::stoppable(|| self.grammar.get_or_init(build))?;
        }
        Ok(self.grammar.get().expect("it has been built").as_ref().map_err(|&refusal| refusal)?)
    }

    /// Fills `bytes` from `position` on, within the text. It fails if the read needs a grammar, and that does not fit in
    /// memory.
    pub fn read(&self, position: u64, bytes: &mut [u8]) -> Result<()> {
        let free = bytes.len() as u64 / self.tuning.access.bytes_per_free_hop;
        if self.grammar.get().is_none() {
            if let Some(hops) =
                self.sources.follow(position, bytes, free.saturating_add(self.credit.load(Relaxed)))
            {
                let pay = |credit: u64| Some(credit.saturating_sub(hops.saturating_sub(free)));
                let _ = self.credit.fetch_update(Relaxed, Relaxed, pay);
                return Ok(());
            }
            // While another thread builds the grammar, a read that takes fewer hops than there are runs does not wait for it.
            let most_hops = self.sources.runs().len() as u64;
            if self.builder.is_taken() && self.sources.follow(position, bytes, most_hops).is_some()
            {
                return Ok(());
            }
        }
        self.grammar(&control::report_loading)
            .map(|grammar| grammar.read(&self.sources, position, bytes))
    }

    /// The text checksum of the LZ77 format, in O(z log n) time.
    pub fn checksum(&self, report: Reporter) -> Result<u64> {
        let grammar = self.grammar(report)?;
        control::stoppable(|| grammar.checksum(&self.sources))
    }
}
