//! A search for slow inputs: seeded texts, ranked by their time over the baseline's.

use anyhow::Result;

use crate::bench::{Bench, FROM, heading};
use crate::recipe::Recipe;

const SEEDS: u64 = 120;
const MEGABYTES: usize = 10;
const SHOWN: usize = 12;

pub fn run(bench: &Bench) -> Result<()> {
    let mut results = Vec::new();
    for seed in 0..SEEDS {
        bench.prepare(&format!(
            "benchmark recipe {seed} {MEGABYTES} --reference reference > parse"
        ))?;
        let [ours, baseline] = bench.medians([
            &format!("now parse {FROM} --to 64x2"),
            "benchmark baseline reference parse",
        ])?;
        anyhow::ensure!(
            ours.output == baseline.output,
            "seed {seed} gives another number of pairs"
        );
        results.push((
            ours.seconds / baseline.seconds,
            format!("{} | {ours} | {baseline}", Recipe::new(seed)),
        ));
    }
    results.sort_by(|a, b| b.0.total_cmp(&a.0));
    heading(
        "seed | alphabet | structure | within | between | individuals | reference | s | MB | baseline s | MB | time ratio",
    );
    results.iter().take(SHOWN).for_each(|(ratio, row)| println!("| {row} | {ratio:.2} |"));
    let slower = results.iter().filter(|(ratio, _)| *ratio > 1.0).count();
    println!(
        "\nOf {SEEDS} texts, {slower} take longer than the baseline. The median ratio is {:.2}.",
        results[results.len() / 2].0
    );
    Ok(())
}
