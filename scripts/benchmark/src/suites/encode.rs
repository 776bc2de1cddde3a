//! From the text: `encode` alone, and piped into the conversion.

use anyhow::Result;

use crate::bench::{Bench, FROM, MOST_EXPANDED, heading};

pub fn run(bench: &Bench) -> Result<()> {
    heading(
        "input | encode s / MB | over -t 1 | over the release | with the conversion s / MB | over the baseline",
    );
    bench.for_inputs(|name| {
        if bench.once(&format!("now parse {FROM} --stats"))?.stat("text bytes")? > MOST_EXPANDED {
            return Ok(());
        }
        bench.prepare(&format!("now decode parse {FROM} --skip-reference > text"))?;
        let [ours, alone, release, pipe, baseline] = bench.medians([
            "now encode text -r reference",
            "now encode text -r reference -t 1",
            "release encode text -r reference",
            "now encode text -r reference | now",
            "benchmark baseline reference parse",
        ])?;
        let [over_one, over_release] = [alone, release].map(|run| run.seconds / ours.seconds);
        let over_baseline = baseline.seconds / pipe.seconds;
        println!(
            "| {name} | {ours} | {over_one:.2} | {over_release:.2} | {pipe} | {over_baseline:.1} |"
        );
        Ok(())
    })
}
