//! Reading LZ77 back, beside the release. The first input must be a population.

use anyhow::Result;

use crate::bench::{Bench, FROM, heading, ratios};

pub fn run(bench: &Bench) -> Result<()> {
    heading("work | s / MB | beside | s / MB | speed-up | memory");
    let row = |work: &str, ours: &str, beside: &str, other: &str| -> Result<()> {
        let [ours, other] = bench.medians([ours, other])?;
        println!("| {work} | {ours} | {beside} | {other} | {} |", ratios(&ours, &other));
        Ok(())
    };
    // A command's arguments for as much of the text's end as the reference has bytes.
    let last = || -> Result<String> {
        let sizes = bench.once("now info lz77 --stats")?;
        Ok(format!(
            "decode lz77 --range {}..",
            sizes.stat("text bytes")? - sizes.stat("reference bytes")?
        ))
    };
    bench.for_inputs(|name| {
        bench.prepare(&format!("now parse {FROM} > lz77"))?;
        row(&format!("all of {name}"), "now decode lz77", "the release", "release decode lz77")?;
        let last = last()?;
        row(
            &format!("the end of {name}"),
            &format!("now {last}"),
            "the release",
            &format!("release {last}"),
        )
    })?;

    bench.first_input()?;
    bench.prepare(&format!("benchmark mosaics reference parse 100000 | now {FROM} > lz77"))?;
    row("the end of 100 GB of mosaics", &format!("now {}", last()?), "`info`", "now info lz77")?;
    row("`verify` of those alone", "now verify lz77", "`info`", "now info lz77")?;

    bench.prepare(&format!(
        "benchmark simulate edits 1000 --reference reference > parse; now parse {FROM} > lz77"
    ))?;
    row(
        "the last of 100,000 versions",
        &format!("now {}", last()?),
        "the release, all",
        "release decode lz77",
    )?;

    bench.prepare(&format!(
        "benchmark simulate copies 1000000 --reference reference > parse; now parse {FROM} > lz77"
    ))?;
    let bounded = |arguments: &str| format!("ulimit -v 1000000; now {arguments} < /dev/null");
    row("the end of 10^12 bytes of copies", &bounded(&last()?), "`info`", "now info lz77")?;
    row("`verify` of those alone", &bounded("verify lz77"), "`info`", "now info lz77")
}
