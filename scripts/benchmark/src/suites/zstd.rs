//! `pack` beside zstd with a long window, on the text of each input as one file. It needs zstd.

use anyhow::Result;

use crate::bench::{Bench, FROM, heading};

pub fn run(bench: &Bench) -> Result<()> {
    heading(
        "input | `pack` s | MB | bytes | `zstd --long=31` s | MB | bytes | with `-19` s | MB | bytes",
    );
    bench.prepare("ln -s $(command -v zstd) .")?;
    bench.for_inputs(|name| {
        bench.prepare(&format!("now decode parse {FROM} > text"))?;
        let runs = bench.medians([
            "now pack text",
            "zstd -c -T0 --long=31 text",
            "zstd -c -T0 --long=31 -19 text",
        ])?;
        println!("| {name} | {} |", runs.map(|run| format!("{run} | {}", run.output)).join(" | "));
        Ok(())
    })
}
