//! The phrase loop on several threads, with the output of one.
//!
//! Workers guess the phrases of short sections [ahead](crate::support::ahead), and the leader adopts them. Where the two parses
//! never meet, the leader goes on alone. A job is one section for each lane.

use std::collections::VecDeque;
use std::ops::Range;

use super::stepper::{Guess, Step};
use crate::error::Result;
use crate::phrase::{PhraseKind, Triple};
use crate::support::ahead::{Worker, adopt, with_workers};
use crate::support::control;
use crate::support::lanes::LANES;

type Sections = [Range<u64>; LANES];

/// The jobs that are under way for each thread.
const JOBS_PER_THREAD: usize = 2;

/// The parse of a text from `start` on.
pub struct ParallelParse<'a, S> {
    pub kind: PhraseKind,
    /// Where the first phrase starts.
    pub start: u64,
    pub text_bytes: u64,
    pub threads: usize,
    pub stepper: &'a (dyn Fn() -> S + Sync),
    /// The end of a section that starts at a position, in a lane. That of the first lane is not empty.
    pub section_end: &'a (dyn Fn(u64, usize) -> u64 + Sync),
}

impl<S: Step> ParallelParse<'_, S> {
    /// Hands each phrase to `emit`, in order, as soon as it is final.
    pub fn run(&self, emit: &mut dyn FnMut(Triple) -> Result<()>) -> Result<()> {
        let mut leader =
            Leader { stepper: (self.stepper)(), kind: self.kind, position: self.start, emit };
        let new_worker = || -> Worker<Sections, _> {
            let stepper = (self.stepper)();
            Box::new(move |sections| stepper.guess(&sections))
        };
        with_workers("parse", (self.threads, JOBS_PER_THREAD), &new_worker, |workers| {
            let (mut under_way, mut next) = (VecDeque::new(), 0);
            while leader.position < self.text_bytes {
                next = leader.position.max(next);
                while next < self.text_bytes && !workers.is_full() {
                    let sections = self.sections(&mut next);
                    workers.give(sections.clone())?;
                    under_way.push_back(sections);
                }
                match under_way
                    .pop_front()
                    .filter(|sections| sections[LANES - 1].end > leader.position)
                {
                    Some(sections) => {
                        leader.follow(sections, workers.take().expect("it is under way")?)?
                    }
                    None => workers.skip(),
                }
            }
            Ok(())
        })
    }

    /// The sections from the position `next` on, which moves to their end.
    fn sections(&self, next: &mut u64) -> Sections {
        std::array::from_fn(|lane| {
            let end = (self.section_end)(*next, lane).min(self.text_bytes);
            std::mem::replace(next, end)..end
        })
    }
}

/// Follows the true parse, and emits its phrases.
struct Leader<'a, S> {
    stepper: S,
    kind: PhraseKind,
    position: u64,
    emit: &'a mut dyn FnMut(Triple) -> Result<()>,
}

impl<S: Step> Leader<'_, S> {
    /// Emits the phrases that start in `sections`, given a guess for each.
    fn follow(&mut self, sections: Sections, guesses: Vec<Guess>) -> Result<()> {
        control::check()?;
        let kind = self.kind;
        for (Range { start, end }, guess) in sections.into_iter().zip(guesses) {
            let (_, adopted) = adopt(
                self.position,
                (start, &guess),
                |phrase| kind.span(phrase),
                |_| self.step(end),
            )?;
            if let Some((&last, confirmed)) = adopted.split_last() {
                confirmed.iter().try_for_each(|&phrase| self.emit(phrase))?;
                self.emit(self.stepper.confirm(self.position, last)?)?;
            }
            while self.step(end)?.is_some() {}
        }
        Ok(())
    }

    /// Finds and emits the next phrase, and returns its length, unless it would start at `end` or later.
    fn step(&mut self, end: u64) -> Result<Option<u64>> {
        let phrase = (self.position < end).then(|| self.stepper.find(self.position)).transpose()?;
        phrase.map(|phrase| self.emit(phrase).map(|()| self.kind.span(phrase))).transpose()
    }

    #[inline]
    fn emit(&mut self, phrase: Triple) -> Result<()> {
        self.position += self.kind.span(phrase);
        (self.emit)(phrase)
    }
}
