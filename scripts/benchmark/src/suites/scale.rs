//! Inputs that are generated into the pipe. The first named input must be a population.

use anyhow::{Result, ensure};

use crate::bench::{Bench, FROM, heading};
use crate::measure::Run;

fn row(name: &str, run: &Run) -> Result<()> {
    let stats = |names: &[&str]| -> Result<String> {
        let cells =
            names.iter().map(|name| run.stat(name).map_or("-".into(), |figure| figure.to_string()));
        Ok(cells.collect::<Vec<_>>().join(" | "))
    };
    let sizes = stats(&["RLZ phrases", "points", "LZ77 phrases"])?;
    println!(
        "| {name} | {sizes} | {run} | {} |",
        stats(&["read time", "index time", "parse time"])?
    );
    Ok(())
}

pub fn run(bench: &Bench) -> Result<()> {
    heading("input | z′ | points | z | s | MB | read s | index s | parse s");
    bench.first_input()?;
    let mosaics = |megabytes: u64, rest: &str| {
        bench
            .once(&format!("benchmark mosaics reference parse {megabytes} | {rest} {FROM} --stats"))
    };
    row("100 GB of mosaics", &mosaics(100_000, "now -o small")?)?;
    if bench.options.release {
        row("the same by the release", &mosaics(100_000, "release -o released")?)?;
        bench.prepare("cmp small released")?;
    }
    let [locate, verify] =
        bench.medians(["now locate small ACAATTCCCACTTGGATAATTT", "now verify --quick small"])?;
    println!(
        "| `locate` of a primer in that, and `verify --quick` | | | | {locate}; {verify} | | | |"
    );
    row("1 TB of mosaics", &mosaics(1_000_000, "now -o large")?)?;
    row("`verify` of that", &mosaics(1_000_000, "now verify large -")?)?;
    let phrases = bench.once("now info small --stats")?.stat("LZ77 phrases")? - 1.0;
    let start = |name: &str| format!("<(now {name} --to tsv | head -n {phrases})");
    ensure!(
        bench.prepare(&format!("cmp {} {}", start("small"), start("large"))).is_ok(),
        "the terabyte starts in another way"
    );
    Ok(())
}
