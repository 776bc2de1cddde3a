//! The conversion, beside the baseline and the release.

use anyhow::Result;

use crate::bench::{Bench, FROM, MOST_EXPANDED, heading, ratios};
use crate::chart::{self, Row};

pub fn run(bench: &Bench) -> Result<()> {
    heading(
        "input | text MB | z′ | points | s / MB | baseline s / MB | speed-up | memory | release s / MB | speed-up | memory | over -t 1",
    );
    let mut drawn = Vec::new();
    bench.for_inputs(|name| {
        let now = format!("now parse {FROM} --stats");
        let (release, alone) = (format!("release parse {FROM}"), format!("{now} -t 1"));
        let text_bytes = bench.once(&now)?.stat("text bytes")?;
        let (beside, [ours, release, alone]) = if text_bytes <= MOST_EXPANDED {
            let [baseline, runs @ ..] =
                bench.medians(["benchmark baseline reference parse", &now, &release, &alone])?;
            bench.check_pairs(&baseline)?;
 drawn.push(Row { name: name.into(), text_bytes, ours: runs[0].clone(), baseline: baseline.clone() });
            (format!("{baseline} | {}", ratios(&runs[0], &baseline)), runs)
        } else {
            ("too large | - | -".into(), bench.medians([&now, &release, &alone])?)
        };
        let over_release = ratios(&ours, &release);
        let [phrases, points] = [ours.stat("RLZ phrases")?, ours.stat("points")?];
 let over_one = alone.seconds / ours.seconds;
        println!(
            "| {name} | {:.0} | {phrases} | {points} | {ours} | {beside} | {release} | {over_release} | {over_one:.2} |",
            text_bytes / 1e6
        );
        Ok(())
    })?;
    Ok(bench.chart.as_ref().map_or(Ok(()), |path| std::fs::write(path, chart::draw(drawn)))?)
}
