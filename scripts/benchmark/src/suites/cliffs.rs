//! Awkward inputs, beside the baseline and at ten times the size.

use anyhow::Result;

use crate::bench::{Bench, FROM, heading, name, ratios};
use crate::simulate::Kind;

/// Each with its megabytes of text.
const CLIFFS: [(Kind, usize); 19] = [
    (Kind::NRuns, 30),
    (Kind::AbsentRuns, 30),
    (Kind::Tandem, 30),
    (Kind::Satellite, 30),
    (Kind::Motif1, 10),
    (Kind::Motif7, 10),
    (Kind::Motif171, 10),
    (Kind::Fibonacci, 30),
    (Kind::NoReference, 30),
    (Kind::FiftyCopies, 30),
    (Kind::Shredded, 30),
    (Kind::Unrelated, 30),
    (Kind::Amplicons, 60),
    (Kind::PolyA, 2),
    (Kind::LongPolyA, 2),
    (Kind::PeriodicTails, 2),
    (Kind::Padded, 2),
    (Kind::Scaffolds, 2),
    (Kind::Fastq, 2),
];

pub fn run(bench: &Bench) -> Result<()> {
    heading(
        "input | text MB | s / MB | baseline s / MB | speed-up | memory | ten times the text: s / MB | time ratio",
    );
    let now = &format!("now parse {FROM}");
    for (kind, megabytes) in CLIFFS {
        bench.simulate(kind, megabytes)?;
        let [small, baseline] = bench.medians([now, "benchmark baseline reference parse"])?;
        bench.check_pairs(&baseline)?;
        bench.simulate(kind, 10 * megabytes)?;
        let [large] = bench.medians([now])?;
        let beside = ratios(&small, &baseline);
        let growth = large.seconds / small.seconds;
        println!(
            "| {} | {megabytes} | {small} | {baseline} | {beside} | {large} | {growth:.1} |",
            name(kind)
        );
    }
    Ok(())
}
