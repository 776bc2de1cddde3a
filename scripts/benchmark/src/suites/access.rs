//! Reading LZ77 back. The first input must be a population.

use anyhow::Result;

use crate::bench::{Bench, FROM};

pub fn run(bench: &Bench) -> Result<()> {
    bench.heading("work | s | MB");
    let row = |work: &str, line: &str| -> Result<()> {
        let ([ours], release) = bench.beside_release([line])?;
        println!("| {work} | {ours} |{release}");
        Ok(())
    };
    // A command for as much of the text's end as the reference has bytes.
    let last = || -> Result<String> {
        let sizes = bench.once("now info lz77 --stats")?;
        Ok(format!(
            "now decode lz77 --range {}..",
            sizes.stat("text bytes")? - sizes.stat("reference bytes")?
        ))
    };
    bench.for_inputs(|name| {
        bench.prepare(&format!("now parse {FROM} > lz77"))?;
        row(&format!("all of {name}"), "now decode lz77")?;
        row(&format!("the end of {name}"), &last()?)
    })?;

    bench.first_input()?;
    bench.prepare(&format!("benchmark mosaics reference parse 100000 | now {FROM} > lz77"))?;
    row("the end of 100 GB of mosaics", &last()?)?;
    row("`verify` of those alone", "now verify lz77")?;

    bench.prepare(&format!(
        "benchmark simulate edits 1000 --reference reference > parse; now parse {FROM} > lz77"
    ))?;
    row("the last of 100,000 versions", &last()?)?;

    bench.prepare(&format!(
        "benchmark simulate copies 1000000 --reference reference > parse; now parse {FROM} > lz77"
    ))?;
    let bounded = |line: &str| format!("ulimit -v 1000000; {line} < /dev/null");
    row("the end of 10^12 bytes of copies", &bounded(&last()?))?;
    row("`verify` of those alone", &bounded("now verify lz77"))
}
