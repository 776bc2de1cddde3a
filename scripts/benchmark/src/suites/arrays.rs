//! Populations of satellite arrays. The whole text of each input becomes a reference.

use anyhow::Result;

use crate::bench::{Bench, FROM, MOST_EXPANDED, heading};

const HAPLOTYPES: f64 = 200.0;

pub fn run(bench: &Bench) -> Result<()> {
    heading(
        "array | text MB | z′ | points | s / MB | the baseline's part, MB | s / MB | speed-up for each byte",
    );
    bench.for_inputs(|name| {
        bench.prepare(&format!("now decode parse {FROM} > array; mv array reference; benchmark arrays reference {HAPLOTYPES} > parse"))?;
        let [ours] = bench.medians([&format!("now parse {FROM} --stats")])?;
        // The baseline cannot hold them all. It is faster for each byte on a part, so the ratio is a floor.
        let part = (MOST_EXPANDED / ours.stat("reference bytes")? - 1.0).floor().min(HAPLOTYPES);
        bench.prepare(&format!("benchmark arrays reference {part} > parse"))?;
        let baseline = bench.once("benchmark baseline reference parse")?;
        bench.check_pairs(&baseline)?;
        let part_bytes = bench.once(&format!("now parse {FROM} --stats"))?.stat("text bytes")?;
        let text_bytes = ours.stat("text bytes")?;
        let speed_up = baseline.seconds / part_bytes * text_bytes / ours.seconds;
        let [phrases, points] = [ours.stat("RLZ phrases")?, ours.stat("points")?];
        println!("| {name} | {:.0} | {phrases} | {points} | {ours} | {:.0} | {baseline} | {speed_up:.1} |", text_bytes / 1e6, part_bytes / 1e6);
        Ok(())
    })
}
