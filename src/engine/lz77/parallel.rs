//! The phrase loop on several threads, with the output of one.
//!
//! The phrase at a position is a pure function of it, so two parses that reach one position agree
//! from there on. Workers parse short sections ahead, each from the section's first byte. The leader
//! follows the true parse, and takes over a section's phrases from the first position that it shares.
//! Where they never meet, it simply goes on alone. A job is one section for each lane,
//! and at most two jobs for each worker are under way.

use std::collections::VecDeque;
use std::ops::Range;
use std::thread;

use crossbeam_channel::{Sender, bounded};

use super::stepper::{Guess, Step};
use crate::error::{Cause, Error, Result};
use crate::phrase::{PhraseKind, Triple};
use crate::support::control;
use crate::support::lanes::LANES;

type Sections = [Range<u64>; LANES];

/// Sections, and where their guesses are to go.
type Job = (Sections, Sender<Result<Vec<Guess>>>);

pub struct Plan<'a, S> {
    pub kind: PhraseKind,
    /// Where the first phrase starts.
    pub start: u64,
    pub text_bytes: u64,
    pub threads: usize,
    pub stepper: &'a (dyn Fn() -> S + Sync),
    /// The end of a section that starts at a position, in a lane. That of the first lane is not empty.
    pub section_end: &'a (dyn Fn(u64, usize) -> u64 + Sync),
}

impl<S: Step> Plan<'_, S> {
    /// Hands each phrase to `emit`, in order, as soon as it is final.
    pub fn run(&self, emit: &mut dyn FnMut(Triple) -> Result<()>) -> Result<()> {
        let mut leader =
            Leader { stepper: (self.stepper)(), kind: self.kind, position: self.start, emit };
        if self.threads == 1 {
            while leader.position < self.text_bytes {
                let sections = self.sections(&mut { leader.position });
                let guesses = leader.stepper.guess(&sections)?;
                leader.follow(sections, guesses)?;
            }
            return Ok(());
        }
        thread::scope(|scope| {
            let (requests, jobs) = bounded::<Job>(2 * self.threads);
            for _ in 0..self.threads {
                let jobs = jobs.clone();
                let work = move || {
                    let stepper = (self.stepper)();
                    for (sections, reply) in jobs {
                        // A panic must be answered too, or the jobs in the queue would be waited for
                        // in vain. Sending fails only for a job that the leader has passed.
                        let _ = reply.send(Error::catching("parse", || stepper.guess(&sections)));
                    }
                };
                thread::Builder::new()
                    .name("parse".into())
                    .spawn_scoped(scope, control::inherited(work))
                    .map_err(Error::no_thread)?;
            }
            drop(jobs);
            self.lead(&mut leader, requests)
        })
    }

    /// The sections from a position on, which moves to their end.
    fn sections(&self, next: &mut u64) -> Sections {
        std::array::from_fn(|lane| {
            let end = (self.section_end)(*next, lane).min(self.text_bytes);
            std::mem::replace(next, end)..end
        })
    }

    fn lead(&self, leader: &mut Leader<S>, requests: Sender<Job>) -> Result<()> {
        let lost = || Error::from(Cause::Internal("a parsing thread stopped".into()));
        let mut pending = VecDeque::new();
        let mut next = 0;
        while leader.position < self.text_bytes {
            next = leader.position.max(next);
            while next < self.text_bytes && pending.len() < 2 * self.threads {
                let sections = self.sections(&mut next);
                let (reply, guesses) = bounded(1);
                pending.push_back((sections.clone(), guesses));
                requests.send((sections, reply)).map_err(|_| lost())?;
            }
            if let Some((sections, guesses)) = pending
                .pop_front()
                .filter(|(sections, _)| sections[LANES - 1].end > leader.position)
            {
                leader.follow(sections, guesses.recv().map_err(|_| lost())??)?;
            }
        }
        Ok(())
    }
}

struct Leader<'a, S> {
    stepper: S,
    kind: PhraseKind,
    position: u64,
    emit: &'a mut dyn FnMut(Triple) -> Result<()>,
}

impl<S: Step> Leader<'_, S> {
    /// Emits the phrases that start in some sections.
    fn follow(&mut self, sections: Sections, guesses: Vec<Guess>) -> Result<()> {
        control::check()?;
        for (Range { start: mut position, end }, guess) in sections.into_iter().zip(guesses) {
            for (index, &phrase) in guess.iter().enumerate() {
                self.go_alone(position)?;
                if position == self.position {
                    let is_last = index + 1 == guess.len();
                    self.emit(if is_last {
                        self.stepper.confirm(position, phrase)?
                    } else {
                        phrase
                    })?;
                }
                position += self.kind.span(phrase);
            }
            self.go_alone(end)?;
        }
        Ok(())
    }

    /// Finds and emits the phrases that start before `end`.
    #[inline]
    fn go_alone(&mut self, end: u64) -> Result<()> {
        while self.position < end {
            self.emit(self.stepper.find(self.position)?)?;
        }
        Ok(())
    }

    #[inline]
    fn emit(&mut self, phrase: Triple) -> Result<()> {
        self.position += self.kind.span(phrase);
        (self.emit)(phrase)
    }
}
