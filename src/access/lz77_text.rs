//! Random access to the text of an LZ77 parse, from any number of threads.
//!
//! A read follows sources back. Once hops have cost as much as the grammar would, that is built and
//! answers from then on. So all reads together take O(z log n) time beside O(log n) for each byte.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::allowance::TooLarge;
use super::grammar::Grammar;
use super::sources::Sources;
use crate::phrase::{PhraseKind, Triple};
use crate::support::meter::Reporter;
use crate::tuning::Tuning;

pub struct Lz77Text {
    sources: Sources,
    grammar: OnceLock<Result<Grammar, TooLarge>>,
    /// The hops that may still be taken beyond those that each read has free.
    credit: AtomicU64,
    tuning: Tuning,
}

impl Lz77Text {
    pub fn new(sources: Sources, tuning: Tuning) -> Self {
        let credit =
            AtomicU64::new(tuning.access.grammar_price.saturating_mul(sources.runs().len() as u64));
        Lz77Text { sources, grammar: OnceLock::new(), credit, tuning }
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

    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    pub fn into_sources(self) -> Sources {
        self.sources
    }

    fn grammar(&self, report: Reporter) -> Result<&Grammar, TooLarge> {
        let built = self.grammar.get_or_init(|| {
            Grammar::new(&self.sources, self.tuning.access.merged_leaf_bytes, report)
        });
        built.as_ref().map_err(|&refusal| refusal)
    }

    /// Reads bytes that lie within the text. It fails if that takes a grammar, which does not fit.
    pub fn read(&self, position: u64, bytes: &mut [u8]) -> Result<(), TooLarge> {
        let free = bytes.len() as u64 / self.tuning.access.bytes_per_free_hop;
        if self.grammar.get().is_none()
            && let Some(hops) =
                self.sources.follow(position, bytes, free.saturating_add(self.credit.load(Relaxed)))
        {
            let pay = |credit: u64| Some(credit.saturating_sub(hops.saturating_sub(free)));
            let _ = self.credit.fetch_update(Relaxed, Relaxed, pay);
            return Ok(());
        }
        self.grammar(&|_, _| {}).map(|grammar| grammar.read(&self.sources, position, bytes))
    }

    /// The text checksum of the LZ77 format, in O(z log n) time.
    pub fn checksum(&self, report: Reporter) -> Result<u64, TooLarge> {
        self.grammar(report).map(|grammar| grammar.checksum(&self.sources))
    }
}
