//! From the text: `encode` alone, and piped into the conversion.

use anyhow::Result;

use crate::bench::{Bench, FROM};

pub fn run(bench: &Bench) -> Result<()> {
    bench.heading(
        "input | encode s | MB | over -t 1 | with the conversion s | MB | over the baseline",
    );
    bench.for_inputs(|name| {
        if !bench.can_expand(bench.text_bytes()?) {
            return Ok(());
        }
        bench.prepare(&format!("now decode parse {FROM} --skip-reference > text"))?;
        let ([ours, alone, pipe, baseline], release) = bench.beside_release([
            "now encode text -r reference",
            "now encode text -r reference -t 1",
            "now encode text -r reference | now",
            "benchmark baseline reference parse",
        ])?;
        let over_one = alone.seconds / ours.seconds;
        let over_baseline = baseline.seconds / pipe.seconds;
        println!("| {name} | {ours} | {over_one:.2} | {pipe} | {over_baseline:.1} |{release}");
        Ok(())
    })
}
