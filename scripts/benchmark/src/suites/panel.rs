//! `pack --vcf`, beside bcftools. The first input is a FASTA reference, and the others are
//! panels of diploid samples on it. A simulated chromosome follows.

use anyhow::Result;

use crate::bench::{Bench, heading, quoted};
use crate::measure::Run;

const SPELLED_OUT: &str = "{ cat reference; for sample in $(bcftools query -l indexed); do for number in 1 2; do \
    bcftools consensus -f reference -s $sample -H $number indexed 2> /dev/null; done; done; } \
    | now encode --fasta | now";

const PACK: &str = "now pack -r reference -fo archive --stats --vcf";

fn row(bench: &Bench, name: &str, pack: &Run, other: Option<&Run>) -> Result<()> {
    bench
        .prepare("now verify archive; now list archive --records | tail -n 1 | cut -f 1 > last")?;
    let last = std::fs::read_to_string(bench.file("last"))?;
    let [extract] =
        bench.medians([&format!("now extract archive -- {}", quoted(last.trim_end()))])?;
    let beside = other.map_or("- | - | -".into(), |other| {
        format!("{other} | {:.1}", other.seconds / pack.seconds)
    });
    let [text, archive] = [pack.stat("text bytes")? / 1e9, pack.stat("output bytes")? / 1e6];
    let [phrases, points] = [pack.stat("RLZ phrases")?, pack.stat("points")?];
    println!(
        "| {name} | {text:.1} | {phrases} | {points} | {archive:.1} | {pack} | {beside} | {extract} |"
    );
    Ok(())
}

pub fn run(bench: &Bench) -> Result<()> {
    heading(
        "panel | text GB | z′ | points | archive MB | pack s | MB | bcftools and `encode` s | MB | speed-up | last haplotype s | MB",
    );
    for panel in bench.options.parses.iter().skip(1) {
        bench.link(&bench.options.parses[0], "packed")?;
        bench.link(panel, "panel")?;
        bench.prepare("gzip -dcf < packed > reference; bcftools view -Ob panel > indexed; bcftools index -f indexed")?;
        let [pack, other] = bench.medians([&format!("{PACK} panel"), SPELLED_OUT])?;
        row(bench, &panel.file_name().unwrap_or_default().to_string_lossy(), &pack, Some(&other))?;
    }
    bench.prepare("benchmark fasta 63 > reference")?;
    let pack = bench.once(&format!("benchmark panel 63 2504 1700000 | {PACK} -"))?;
    row(bench, "simulated chromosome", &pack, None)
}
