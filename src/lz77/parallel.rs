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

use super::stepper::{EXPECTED, Step};
use crate::error::{Cause, Error, Result};
use crate::phrase::{PhraseKind, Triple};
use crate::reference::LANES;

/// The phrases that start in a section, with their positions, or most of them. All but the last are confirmed: that
/// one may be very long, and is often not wanted.
type Guess = Vec<(u64, Triple)>;

type Sections = [Range<u64>; LANES];

/// Sections, and where their guesses are to go.
type Job = (Sections, Sender<Result<[Guess; LANES]>>);

pub struct Plan<'a, S> {
    pub kind: PhraseKind,
    pub text_bytes: u64,
    pub threads: usize,
    pub stepper: &'a (dyn Fn() -> S + Sync),
    /// The end of a section that starts at a position, in a lane. That of the first lane is not empty.
    pub section_end: &'a (dyn Fn(u64, usize) -> u64 + Sync),
}

impl<S: Step> Plan<'_, S> {
    /// Hands each phrase to `emit`, in order, as soon as it is final.
    pub fn run(&self, emit: &mut dyn FnMut(Triple) -> Result<()>) -> Result<()> {
        let mut leader = Leader { stepper: (self.stepper)(), kind: self.kind, position: 0, emit };
        if self.threads == 1 {
            while leader.position < self.text_bytes {
                let sections = self.sections(&mut { leader.position });
                let guesses = self.guess(&mut leader.stepper, sections.clone())?;
                sections
                    .into_iter()
                    .zip(guesses)
                    .try_for_each(|(section, guess)| leader.follow(section.end, &guess))?;
            }
            return Ok(());
        }
        thread::scope(|scope| {
            let (requests, jobs) = bounded::<Job>(2 * self.threads);
            for _ in 0..self.threads {
                let jobs = jobs.clone();
                let work = move || {
                    let mut stepper = (self.stepper)();
                    for (sections, reply) in jobs {
                        // A panic must be answered too, or the jobs in the queue would be waited for
                        // in vain. Sending fails only for a job that the leader has passed.
                        let _ = reply
                            .send(Error::catching("parse", || self.guess(&mut stepper, sections)));
                    }
                };
                thread::Builder::new()
                    .name("parse".into())
                    .spawn_scoped(scope, work)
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
                pending.push_back((sections.each_ref().map(|section| section.end), guesses));
                requests.send((sections, reply)).map_err(|_| lost())?;
            }
            if let Some((ends, guesses)) =
                pending.pop_front().filter(|(ends, _)| ends[LANES - 1] > leader.position)
            {
                let guesses = guesses.recv().map_err(|_| lost())??;
                ends.into_iter()
                    .zip(guesses)
                    .try_for_each(|(end, guess)| leader.follow(end, &guess))?;
            }
        }
        Ok(())
    }

    fn guess(&self, stepper: &mut S, mut sections: Sections) -> Result<[Guess; LANES]> {
        let mut guesses = <[Guess; LANES]>::default();
        while sections.iter().any(|rest| !rest.is_empty()) {
            let phrases = stepper.guess(sections.clone().map(|mut rest| rest.next()))?;
            for ((rest, guess), phrase) in sections.iter_mut().zip(&mut guesses).zip(phrases) {
                let Some(phrase) = phrase else { continue };
                guess.push((rest.start, phrase));
                rest.start += self.kind.span(phrase);
            }
        }
        for guess in &mut guesses {
            let mut kept = 0;
            for index in 0..guess.len() {
                for calls in EXPECTED {
                    guess.get(index + calls).inspect(|(_, later)| stepper.expect(*later, calls));
                }
                let (position, phrase) = guess[index];
                guess[kept] = (position, phrase);
                kept += usize::from(index + 1 == guess.len() || stepper.is_valid(position, phrase));
            }
            guess.truncate(kept);
        }
        Ok(guesses)
    }
}

struct Leader<'a, S> {
    stepper: S,
    kind: PhraseKind,
    position: u64,
    emit: &'a mut dyn FnMut(Triple) -> Result<()>,
}

impl<S: Step> Leader<'_, S> {
    /// Emits the phrases that start before `end`.
    fn follow(&mut self, end: u64, mut guess: &[(u64, Triple)]) -> Result<()> {
        while self.position < end {
            guess = &guess
                [guess.iter().take_while(|(position, _)| *position < self.position).count()..];
            let phrase = match *guess {
                [(position, phrase), ref later @ ..]
                    if position == self.position
                        && (!later.is_empty() || self.stepper.is_valid(position, phrase)) =>
                {
                    phrase
                }
                _ => self.stepper.find(self.position)?,
            };
            (self.emit)(phrase)?;
            self.position += self.kind.span(phrase);
        }
        Ok(())
    }
}
