//! The parallel loop, on parses that are made up to be awkward for it.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::engine::lz77::parallel::ParallelParse;
use crate::engine::lz77::stepper::{Guess, Step};
use crate::error::{Cause, Result};
use crate::phrase::{PhraseKind, Triple};
use crate::support::lanes::LANES;

const SECTION: u64 = 10;

/// A phrase of this length fails its confirmation.
const WRONG: u64 = 77;

/// The length of the phrase at each position.
struct Lengths<'a>(&'a (dyn Fn(u64) -> u64 + Sync));

impl Step for Lengths<'_> {
    fn guess(&self, sections: &[Range<u64>]) -> Result<Vec<Guess>> {
        let guess = |section: &Range<u64>| {
            let (mut guess, mut position) = (Guess::new(), section.start);
            while position < section.end {
                let phrase = self.guess_one(position).unwrap();
                guess.push(phrase);
                position += phrase.length;
            }
            guess
        };
        Ok(sections.iter().map(guess).collect())
    }

    fn guess_one(&self, position: u64) -> Result<Triple> {
        Ok(Triple { length: (self.0)(position), source: position, byte: 0 })
    }

    fn is_valid(&self, _: u64, phrase: Triple) -> bool {
        phrase.length != WRONG
    }
}

fn run(lengths: &(dyn Fn(u64) -> u64 + Sync), mut emit: impl FnMut(u64)) -> Result<()> {
    let (stepper, section_end) =
        (&|| Lengths(lengths), &|start, _| (start / SECTION + 1) * SECTION);
    let plan = ParallelParse {
        kind: PhraseKind::Pairs,
        start: 0,
        text_bytes: 10_001,
        threads: 3,
        stepper,
        section_end,
    };
    plan.run(&mut |phrase| {
        emit(phrase.source);
        Ok(())
    })
}

#[test]
fn parses_that_never_meet_give_the_true_one() {
    let mut starts = Vec::new();
    run(&|position| if position == 0 { 1 } else { 2 }, |start| starts.push(start)).unwrap();
    assert!(starts.into_iter().eq([0].into_iter().chain((1..10_001).step_by(2))));
}

#[test]
fn workers_stay_a_few_sections_ahead_of_the_reader() {
    let furthest = AtomicU64::new(0);
    let lengths = |position| {
        furthest.fetch_max(position, Ordering::SeqCst);
        1
    };
    run(&lengths, |start| {
        assert!(furthest.load(Ordering::SeqCst) < start + 6 * LANES as u64 * SECTION)
    })
    .unwrap();
}

#[test]
fn a_panic_in_a_worker_is_an_error() {
    let error =
        run(&|position| if position < 500 { 1 } else { panic!("on purpose") }, |_| {}).unwrap_err();
    assert!(matches!(error.cause(), Cause::Internal(_)), "{error}");
}

#[test]
fn a_phrase_that_fails_its_confirmation_is_an_error_and_is_not_emitted() {
    // In steps of one it is a worker's guess. In steps of two the leader goes alone, and finds it itself.
    let wrong = 505;
    for usual in [1, 2] {
        let lengths = |position| match position {
            0 => 1,
            _ if position == wrong => WRONG,
            _ => usual,
        };
        let error = run(&lengths, |start| assert!(start < wrong)).unwrap_err();
        assert!(error.to_string().contains("position 505 failed its check"), "{error}");
    }
}
