//! The conversion, beside the baseline and the release.

use anyhow::Result;

use crate::bench::{Bench, FROM, MOST_EXPANDED, heading, ratios};

pub fn run(bench: &Bench) -> Result<()> {
    heading(
        "input | text MB | s / MB | baseline s / MB | speed-up | memory | release s / MB | speed-up | memory | over -t 1",
    );
    bench.for_inputs(|name| {
        let now = format!("now parse {FROM} --stats");
        let (release, alone) = (format!("release parse {FROM}"), format!("{now} -t 1"));
        let text_bytes = bench.once(&now)?.stat("text bytes")?;
        let (beside, [ours, release, alone]) = if text_bytes <= MOST_EXPANDED {
            let [baseline, runs @ ..] =
                bench.medians(["benchmark baseline reference parse", &now, &release, &alone])?;
            bench.check_pairs(&baseline)?;
            (format!("{baseline} | {}", ratios(&runs[0], &baseline)), runs)
        } else {
            ("too large | - | -".into(), bench.medians([&now, &release, &alone])?)
        };
        let over_release = ratios(&ours, &release);
        let over_one = alone.seconds / ours.seconds;
        println!(
            "| {name} | {:.0} | {ours} | {beside} | {release} | {over_release} | {over_one:.2} |",
            text_bytes / 1e6
        );
        Ok(())
    })
}
