//! Updating, appending and repacking, each beside a fresh `pack` of the same files. The inputs are archives of many files.

use anyhow::Result;

use crate::bench::{Bench, heading};

/// A change, whose result must be about as large as packing the files of the list anew.
fn row(bench: &Bench, [input, job]: [&str; 2], change: &str, list: &str) -> Result<()> {
    let [ours, fresh] = bench.medians([change, &format!("now pack --files-from {list}")])?;
    let time = ours.seconds / fresh.seconds;
    let size = match ours.output {
        0 => "not written".to_owned(),
        bytes => format!("{:.3}", bytes as f64 / fresh.output as f64),
    };
    println!("| {input} | {job} | {ours} | {fresh} | {time:.2} | {size} |");
    Ok(())
}

pub fn run(bench: &Bench) -> Result<()> {
    heading("input | job | s | MB | fresh `pack` s | MB | time over that | size over that");
    for input in &bench.options.parses {
        let name = &*input.file_stem().unwrap_or_default().to_string_lossy();
        bench.link(input, "named")?;
        bench.prepare(
            "rm -rf files *.lz77; now extract named -C files; now list named | cut -f 1 | sed 's,^,files/,' > all
             half=$(($(wc -l < all) / 2)); pack() { now pack --files-from - -o $1.lz77; }
             pack all < all; head -n -1 all | pack most; head -n $half all | pack first; tail -n +$((half + 1)) all | pack second
             tail -n 1 all > last; head -n 1 all > reference; tail -n +2 all > others
             sed -n ${half}p all > middle; sed ${half}d all > rest; awk -v step=$((half / 25 + (half < 25))) '(NR - 1) % step == 0 && n++ < 50' all > fifty",
        )?;
        for (job, change, list) in [
            ("an update that finds no change", "now update all.lz77 --files-from all", "all"),
            ("one more file", "now pack --files-from last --append most.lz77", "all"),
            ("without one from the middle", "now repack all.lz77 --drop-from middle", "rest"),
            ("without its reference", "now repack all.lz77 --drop-from reference", "others"),
            ("two halves with different references", "now repack first.lz77 second.lz77", "all"),
            ("50 of its files", "now repack all.lz77 --keep-from fifty", "fifty"),
        ] {
            row(bench, [name, job], change, list)?;
        }
    }
    for versions in [20_000, 60_000] {
        bench.prepare(&format!(
            "benchmark chain {} > chain.fa; head -n -2 chain.fa | now pack -fo chain.lz77; tail -n 2 chain.fa > new.fa; echo chain.fa > all",
            versions + 1
        ))?;
        row(
            bench,
            [&format!("a chain of {versions} versions"), "one more record"],
            "now pack new.fa --append chain.lz77",
            "all",
        )?;
    }
    Ok(())
}
