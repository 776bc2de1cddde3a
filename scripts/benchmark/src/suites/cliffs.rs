//! Awkward inputs, beside the baseline and at ten times the size.

use std::path::Path;

use anyhow::Result;

use crate::bench::{Bench, FROM, name, ratios};
use crate::simulate::Kind;

const BASELINE: &str = "benchmark baseline reference parse";

/// The megabytes up to which the larger size is run by the baseline too.
const LARGEST_BESIDE_BASELINE: usize = 100;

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

/// 50,000 reads of 18S rRNA from the BioMarKs project, as Debian's vsearch-examples has them.
const REAL_AMPLICONS: &str = "/usr/share/doc/vsearch-examples/BioMarKs50k.fsa.gz";

/// The row of the real amplicons, each a line, with the first as the reference.
fn real_amplicons(bench: &Bench, now: &str) -> Result<()> {
    if !Path::new(REAL_AMPLICONS).exists() {
        println!("| real-amplicons | not run: install Debian's vsearch-examples |");
        return Ok(());
    }
    bench.prepare(&format!(
        "now encode --fasta {REAL_AMPLICONS} | now decode > text
         head -n 1 text > reference
         tail -n +2 text | now encode -r reference --to 64x2 > parse"
    ))?;
    let ([ours, baseline], release) = bench.beside_release([now, BASELINE])?;
    bench.check_pairs(&baseline)?;
    let (megabytes, beside) = ((bench.text_bytes()? / 1e6).round(), ratios(&ours, &baseline));
    println!(
        "| real-amplicons | {megabytes} | {ours} | {baseline} | {beside} | - | - | - |{release}"
    );
    Ok(())
}

pub fn run(bench: &Bench) -> Result<()> {
    bench.heading(
        "input | text MB | s | MB | baseline s | MB | speed-up | memory | ten times the text: s | MB | time ratio | speed-up",
    );
    let now = &format!("now parse {FROM}");
    for (kind, megabytes) in CLIFFS {
        bench.simulate(kind, megabytes)?;
        let ([small, baseline], release) = bench.beside_release([now, BASELINE])?;
        bench.check_pairs(&baseline)?;
        bench.simulate(kind, 10 * megabytes)?;
        let (large, large_baseline) = match 10 * megabytes <= LARGEST_BESIDE_BASELINE {
            true => {
                bench.medians([now, BASELINE]).map(|[large, baseline]| (large, Some(baseline)))?
            }
            false => bench.medians([now]).map(|[large]| (large, None))?,
        };
        let speed_up = large_baseline
            .map_or("-".into(), |baseline| format!("{:.2}", baseline.seconds / large.seconds));
        let beside = ratios(&small, &baseline);
        let growth = large.seconds / small.seconds;
        println!(
            "| {} | {megabytes} | {small} | {baseline} | {beside} | {large} | {growth:.1} | {speed_up} |{release}",
            name(kind)
        );
    }
    real_amplicons(bench, now)
}
