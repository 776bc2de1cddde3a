//! Random access to the text of an LZ77 parse, from any number of threads.
//!
//! A read follows sources back. Once hops have cost as much as the grammar would, that is built and
//! answers from then on. So all reads together take O(z log n) time beside O(log n) for each byte.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::allowance::TooLarge;
use super::grammar::Grammar;
use super::sources::Sources;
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

    pub fn into_sources(self) -> Sources {
        self.sources
    }

    fn grammar(&self) -> Result<&Grammar, TooLarge> {
        let built = self
            .grammar
            .get_or_init(|| Grammar::new(&self.sources, self.tuning.access.merged_leaf_bytes));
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
        self.grammar().map(|grammar| grammar.read(&self.sources, position, bytes))
    }

    /// The text checksum of the LZ77 format, in O(z log n) time.
    pub fn checksum(&self) -> Result<u64, TooLarge> {
        self.grammar().map(|grammar| grammar.checksum(&self.sources))
    }
}
