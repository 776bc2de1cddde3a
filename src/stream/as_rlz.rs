//! The phrases of a native LZ77 stream in place of an RLZ parse.

use std::sync::Arc;

use super::lz77_reader::StreamFacts;
use super::phrase_list::PhraseList;
use crate::engine::reference::{AnySuffixes, Reference};
use crate::engine::rlz::{TakePhrases, Translation, translation};
use crate::error::{Error, Result};
use crate::progress::{Observer, Progress};
use crate::support::control;
use crate::support::pool::Pool;
use crate::tuning::Tuning;

/// An LZ77 stream may stand for this many RLZ phrases, and [`RLZ_PHRASES_PER_PHRASE`] more for each
/// of its own. Sixty phrases can stand for 2^59, which no run would get through.
const FREE_RLZ_PHRASES: u64 = 1 << 26;
const RLZ_PHRASES_PER_PHRASE: u64 = 1 << 16;

/// The LZ77 phrases that are taken before the RLZ phrases so far are handed on.
const STEP: usize = 1 << 10;

/// What LZ77 becomes RLZ with.
#[derive(Clone)]
pub struct AsRlz<'a> {
    /// The sorted suffixes of the reference, without which the phrases are not greedy.
    pub suffixes: Option<AnySuffixes>,
    pub threads: usize,
    pub tuning: Tuning,
    pub report: Observer<'a>,
}

impl AsRlz<'_> {
    /// For a reader that needs no greedy phrases.
    pub fn unsorted() -> Self {
        AsRlz { suffixes: None, threads: 1, tuning: Tuning::default(), report: &control::report }
    }

    /// The RLZ parse of a stream's phrases, which `take` gets as it grows. At the end it is held against the text checksum.
    pub fn translate(
        &self,
        (phrases, facts): (&PhraseList, &StreamFacts),
        reference: &Arc<Reference>,
        mut take: Option<TakePhrases>,
    ) -> Result<Box<dyn Translation>> {
        let limit = FREE_RLZ_PHRASES + RLZ_PHRASES_PER_PHRASE * phrases.count;
        let mut rlz = translation(Arc::clone(reference), self.suffixes.clone(), &self.tuning);
        let mut taken = reference.len() as u64;
        let (mut rest, mut step) = (phrases.after(taken), Vec::with_capacity(STEP));
        loop {
            step.clear();
            step.extend(rest.by_ref().take(STEP));
            if !rlz.extend(phrases.kind, &step, limit) {
                let message = format!(
                    "as RLZ its text has more phrases than the limit for a stream of this size, {limit}"
                );
                return Err(Error::malformed(message)
                    .hint("its reference has too little in common with it")
                    .in_input(&facts.name));
            }
            if step.len() < STEP {
                rlz.finish();
                facts.check(Pool::new(self.threads)?.run(|| rlz.checksum())?)?;
            }
            let ready = std::mem::replace(&mut taken, rlz.readable_end())..rlz.readable_end();
            take.as_mut().map_or(Ok(()), |take| rlz.read(ready, take))?;
            (self.report)(Progress::Loading { done: taken, work: facts.header.text_bytes });
            if step.len() < STEP {
                return Ok(rlz);
            }
        }
    }
}
