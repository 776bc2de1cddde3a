//! The conversion, beside the baseline.

use anyhow::Result;

use crate::bench::{Bench, FROM, ratios};
use crate::chart::{self, Row};

pub fn run(bench: &Bench) -> Result<()> {
    bench.heading("input | text MB | z′ | points | s | MB | baseline s | MB | speed-up | memory");
    let mut drawn = Vec::new();
    bench.for_inputs(|name| {
        let (now, text_bytes) = (&format!("now parse {FROM} --stats"), bench.text_bytes()?);
        let (ours, baseline, release) = if bench.can_expand(text_bytes) {
            let ([ours, baseline], release) =
                bench.beside_release([now, "benchmark baseline reference parse"])?;
            bench.check_pairs(&baseline)?;
            (ours, Some(baseline), release)
        } else {
            let ([ours], release) = bench.beside_release([now])?;
            (ours, None, release)
        };
        let beside = match &baseline {
            Some(baseline) => format!("{baseline} | {}", ratios(&ours, baseline)),
            None => "too large | - | - | -".into(),
        };
        let [text, phrases, points] =
            [(text_bytes / 1e6).round(), ours.stat("RLZ phrases")?, ours.stat("points")?];
        println!("| {name} | {text} | {phrases} | {points} | {ours} | {beside} |{release}");
        drawn.extend(baseline.map(|baseline| Row {
            name: name.into(),
            text_bytes,
            ours,
            baseline,
        }));
        Ok(())
    })?;
    Ok(bench
        .options
        .chart
        .as_ref()
        .map_or(Ok(()), |path| std::fs::write(path, chart::draw(drawn)))?)
}
