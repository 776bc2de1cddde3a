//! A simulated human reference and three more people, through every command.

use anyhow::{Result, ensure};

use crate::bench::Bench;
use crate::measure::Run;

/// The first 70 MB of the real chromosome X have so many triples.
const TRIPLES_OF_X: f64 = 4_231_998.0;

/// The phrases that are checked by a direct search, in each part of the text.
const SPOTS: usize = 1500;

fn simulate(bench: &Bench, directory: &str, megabytes: usize) -> Result<()> {
    bench.prepare(&format!(
        "mkdir {directory}
         seq 0 3 | xargs -P 4 -I N sh -c 'benchmark human {megabytes} N > {directory}/N.fa'"
    ))
}

pub fn run(bench: &Bench) -> Result<()> {
    let triples = bench.once("benchmark human 70 0 | now pack --stats")?.stat("LZ77 phrases")?;
    println!(
        "70 MB have {:.3} times the triples of the real chromosome X.\n",
        triples / TRIPLES_OF_X
    );
    ensure!((triples / TRIPLES_OF_X - 1.0).abs() < 0.05, "the simulation is unlike a genome");

    bench.heading("work | s | MB");
    let row = |work: &str, line: &str| -> Result<Run> {
        let ([ours], release) = bench.beside_release([line])?;
        println!("| {work} | {ours} |{release}");
        Ok(ours)
    };
    simulate(bench, "tenth", bench.options.genome / 10)?;
    simulate(bench, "people", bench.options.genome)?;
    let tenth = "now pack tenth -fo tenth.now";
    row("`pack` of a tenth", tenth)?;
    let pack = row("`pack`", "now pack people -fo archive.now --stats")?;
    row("`pack` of a tenth, again", tenth)?;
    row("`verify`", "now verify archive.now")?;
    row("`extract` of the last person", "now extract archive.now 3.fa")?;
    let [locate] = bench.medians(["now locate archive.now ACAATTCCCACTTGGATAATTT"])?;
    println!("| `locate` of a primer | {locate} |");
    row("`list`", "now list archive.now")?;
    row("`extract` of 1,000 letters", "now extract archive.now person3.contig70:10001-11000")?;
    bench.prepare("now extract archive.now 3.fa | cmp - people/3.fa; rm -r people tenth")?;

    // The text has each contig on the reference's strand, as `pack` stores it.
    row("`decode`", "now decode archive.now -fo text")?;
    let reference_bytes = pack.stat("reference bytes")?;
    row("`encode`", &format!("now encode text --reference-length {reference_bytes} -fo rlz"))?;
    row("the conversion", "now rlz -fo lz77.now")?;
    bench.prepare("now archive.now --to dynamic | cmp - <(now lz77.now --to dynamic)")?;

    let [text, phrases, triples, archive] =
        ["text bytes", "RLZ phrases", "LZ77 phrases", "output bytes"].map(|name| pack.stat(name));
    println!(
        "\nℓ = {reference_bytes}, n = {}, z′ = {} and z = {}. The archive has {} bytes.",
        text?, phrases?, triples?, archive?
    );
    bench.prepare(&format!("benchmark spots archive.now text {SPOTS}"))
}
