//! The parallel loop, on parses that are made up to be awkward for it.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::{Cause, Result};
use crate::lz77::parallel::Plan;
use crate::lz77::stepper::Step;
use crate::phrase::{PhraseKind, Triple};
use crate::reference::LANES;

const SECTION: u64 = 10;

/// The length of the phrase at each position.
struct Lengths<'a>(&'a (dyn Fn(u64) -> u64 + Sync));

impl Step for Lengths<'_> {
    fn find(&mut self, position: u64) -> Result<Triple> {
        Ok(Triple { length: (self.0)(position), source: position, byte: 0 })
    }

    fn guess(&mut self, positions: [Option<u64>; LANES]) -> Result<[Option<Triple>; LANES]> {
        Ok(positions.map(|position| self.find(position?).ok()))
    }

    fn is_valid(&mut self, position: u64, _: Triple) -> bool {
        position % 7 != 3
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
