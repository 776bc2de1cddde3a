//! The phrase loop on several threads, with the output of one.
//!
//! The phrase at a position is a pure function of it, so two parses that reach one position agree
//! from there on. Workers parse short sections ahead, each from the section's first byte. The leader
//! follows the true parse, and takes over a section's phrases from the first position that it shares.
//! Where they never meet, it simply goes on alone. At most two sections for each worker are under way.

use std::collections::VecDeque;
use std::ops::Range;
use std::thread;

use crossbeam_channel::{Receiver, Sender, bounded};

use super::stepper::Step;
use crate::error::{Cause, Error, Result};
use crate::phrase::{PhraseKind, Triple};

/// The phrases that start in a section, with their positions. All but the last are confirmed: that
/// one may be very long, and is often not wanted.
type Guess = Result<Vec<(u64, Triple)>>;

pub struct Plan<'a, S> {
    pub kind: PhraseKind,
    pub text_bytes: u64,
    pub threads: usize,
    pub stepper: &'a (dyn Fn() -> S + Sync),
    /// The end of a section that starts at a position.
    pub section_end: &'a (dyn Fn(u64) -> u64 + Sync),
}

impl<S: Step> Plan<'_, S> {
    /// Hands each phrase to `emit`, in order, as soon as it is final.
    pub fn run(&self, emit: &mut dyn FnMut(Triple) -> Result<()>) -> Result<()> {
        let mut leader = Leader { stepper: (self.stepper)(), kind: self.kind, position: 0, emit };
        if self.threads == 1 {
            return leader.follow(self.text_bytes, &[]);
        }
        thread::scope(|scope| {
            let (requests, sections) = bounded::<(Range<u64>, Sender<Guess>)>(2 * self.threads);
            for _ in 0..self.threads {
                let sections = sections.clone();
                let work = move || {
                    let mut stepper = (self.stepper)();
                    for (section, reply) in sections {
                        // The leader hangs up on a section that it has passed.
                        let _ = reply.send(self.guess(&mut stepper, section));
                    }
                };
                thread::Builder::new()
                    .name("parse".into())
                    .spawn_scoped(scope, work)
                    .map_err(Error::no_thread)?;
            }
            drop(sections);
            self.lead(&mut leader, requests)
        })
    }

    fn lead(
        &self,
        leader: &mut Leader<S>,
        requests: Sender<(Range<u64>, Sender<Guess>)>,
    ) -> Result<()> {
        let lost = || Error::from(Cause::Internal("a parsing thread stopped".into()));
        let mut pending = VecDeque::<(u64, Receiver<Guess>)>::new();
        let mut next = 0;
        while leader.position < self.text_bytes {
            next = leader.position.max(next);
            while next < self.text_bytes && pending.len() < 2 * self.threads {
                let (end, (reply, guess)) = ((self.section_end)(next), bounded(1));
                requests.send((next..end, reply)).map_err(|_| lost())?;
                pending.push_back((end, guess));
                next = end;
            }
            if let Some((end, guess)) =
                pending.pop_front().filter(|(end, _)| *end > leader.position)
            {
                leader.follow(end, &guess.recv().map_err(|_| lost())??)?;
            }
        }
        Ok(())
    }

    /// A panic is caught here, or the sections still in the queue would be waited for in vain.
    fn guess(&self, stepper: &mut S, section: Range<u64>) -> Guess {
        Error::catching("parse", || {
            let (mut phrases, mut position) = (Vec::new(), section.start);
            loop {
                let phrase = stepper.find(position)?;
                phrases.push((position, phrase));
                if position + self.kind.span(phrase) >= section.end {
                    return Ok(phrases);
                }
                stepper.confirm(position, phrase)?;
                position += self.kind.span(phrase);
            }
        })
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
                [(position, phrase)] if position == self.position => {
                    self.stepper.confirm(position, phrase).map(|()| phrase)?
                }
                [(position, phrase), ..] if position == self.position => phrase,
                _ => self.stepper.confirmed(self.position)?,
            };
            (self.emit)(phrase)?;
            self.position += self.kind.span(phrase);
        }
        Ok(())
    }
}
