//! Populations of satellite arrays. The whole text of each input becomes a reference.

use anyhow::Result;

use crate::bench::{Bench, FROM, heading};

const HAPLOTYPES: f64 = 200.0;

/// Among how many of the latest haplotypes each has its parent. In a deep tree, more is inherited.
const TREES: [(&str, usize); 2] = [("shallow", 200), ("deep", 16)];

pub fn run(bench: &Bench) -> Result<()> {
    heading(
        "array | tree | text MB | z′ | points | s | MB | the baseline's part, MB | s | MB | speed-up for each byte",
    );
    bench.for_inputs(|name| {
        bench.prepare(&format!("now decode parse {FROM} > array; mv array reference"))?;
        TREES.into_iter().try_for_each(|tree| row(bench, name, tree))
    })
}

fn row(bench: &Bench, name: &str, (tree, parents): (&str, usize)) -> Result<()> {
    let simulate =
        |count| bench.prepare(&format!("benchmark arrays reference {count} {parents} > parse"));
    simulate(HAPLOTYPES)?;
    let [ours] = bench.medians([&format!("now parse {FROM} --stats")])?;
    // The baseline cannot hold them all. It is faster for each byte on a part, so the ratio is a floor.
    let part = (bench.options.most_expanded * 1e6 / ours.stat("reference bytes")? - 1.0)
        .floor()
        .min(HAPLOTYPES);
    simulate(part)?;
    let baseline = bench.once("benchmark baseline reference parse")?;
    bench.check_pairs(&baseline)?;
    let part_bytes = bench.once(&format!("now parse {FROM} --stats"))?.stat("text bytes")?;
    let text_bytes = ours.stat("text bytes")?;
    let speed_up = baseline.seconds / part_bytes * text_bytes / ours.seconds;
    let [phrases, points] = [ours.stat("RLZ phrases")?, ours.stat("points")?];
    let [text, part] = [text_bytes, part_bytes].map(|bytes| (bytes / 1e6).round());
    println!(
        "| {name} | {tree} | {text} | {phrases} | {points} | {ours} | {part} | {baseline} | {speed_up:.1} |"
    );
    Ok(())
}
