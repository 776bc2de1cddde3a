//! The parallel loop, on parses that are made up to be awkward for it.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::{Cause, Result};
use crate::lanes::LANES;
use crate::lz77::parallel::Plan;
use crate::lz77::stepper::{Guess, Step};
use crate::phrase::{PhraseKind, Triple};

const SECTION: u64 = 10;

/// The length of the phrase at each position.
struct Lengths<'a>(&'a (dyn Fn(u64) -> u64 + Sync));

impl Step for Lengths<'_> {
    fn guess(&self, sections: &[Range<u64>]) -> Result<Vec<Guess>> {
        let guess = |section: &Range<u64>| {
            let (mut guess, mut position) = (Guess::new(), section.start);
            while position < section.end {
                let length = (self.0)(position);
                guess.push((position, Triple { length, source: position, byte: 0 }));
                position += length;
            }
            guess
        };
        Ok(sections.iter().map(guess).collect())
    }

    fn is_valid(&self, _: u64, _: Triple) -> bool {
        true
    }
}

fn run(lengths: &(dyn Fn(u64) -> u64 + Sync), mut emit: impl FnMut(u64)) -> Result<()> {
    let (stepper, section_end) =
        (&|| Lengths(lengths), &|start, _| (start / SECTION + 1) * SECTION);
    let plan =
        Plan { kind: PhraseKind::Pairs, text_bytes: 10_001, threads: 3, stepper, section_end };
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
