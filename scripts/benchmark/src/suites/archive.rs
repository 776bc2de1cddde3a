//! `pack` and `extract`, beside the commands that they stand for. The inputs are FASTA files,
//! directories of them, or archives, whose files are then taken.

use anyhow::Result;

use crate::bench::{Bench, quoted};

pub fn run(bench: &Bench) -> Result<()> {
    bench.heading(
        "input | archive bytes | pack s | MB | list s | last record s | MB | over `decode --range`",
    );
    bench.prepare("benchmark records 1000000 > records")?;
    let million = bench.file("records");
    for input in bench.options.parses.iter().chain([&million]) {
        bench.link(input, "input")?;
        if input.extension().is_some_and(|extension| extension == "lz77") {
            bench.prepare("rm -rf files; now extract input -C files; ln -sfn files/* input")?;
        }
        let ([pack], release) = bench.beside_release(["now pack input"])?;
        bench.prepare("now pack input > archive; now list archive --records | tail -n 1 > last")?;
        let last = std::fs::read_to_string(bench.file("last"))?;
        let fields: Vec<_> = last.trim_end_matches('\n').split('\t').collect();
        let start = bench.once("now info archive --stats")?.stat("text bytes")?
            - fields[1].parse::<f64>()?;
        let [list, extract, decode] = bench.medians([
            "now list archive --records",
            &format!("now extract archive -- {}", quoted(&format!("{}@{}", fields[0], fields[2]))),
            &format!("now decode archive --range {start}.."),
        ])?;
        let name = input.file_name().unwrap_or_default().display();
        let over_decode = extract.seconds / decode.seconds;
        println!(
            "| {name} | {} | {pack} | {:.3} | {extract} | {over_decode:.2} |{release}",
            pack.output, list.seconds
        );
    }
    Ok(())
}
