//! What the size of its batches does to a collection. The inputs are archives of many files.

use std::fs;

use anyhow::Result;

use crate::bench::{Bench, heading};

/// The most megabytes of files in a batch.
const BATCH_SIZES: [u64; 3] = [100, 400, 2000];

pub fn run(bench: &Bench) -> Result<()> {
    heading("input | batch MB | batches | archives MB | `pack` s | its MB | one primer s");
    for input in &bench.options.parses {
        let name = input.file_stem().unwrap_or_default().display();
        bench.link(input, "named")?;
        bench.prepare(
            "rm -rf files; now extract named -C files; benchmark patterns named found 1 22 > primer",
        )?;
        for size in BATCH_SIZES {
            bench.prepare(&format!(
                "rm -rf lists all; mkdir lists all
                 now list named | awk -F '\\t' '(sum += $2) > {size}e6 {{ sum = $2; batch++ }} {{ print \"files/\" $1 > \"lists/\" batch + 0 }}'"
            ))?;
            let batches = fs::read_dir(bench.file("lists"))?.count();
            let (mut bytes, mut seconds, mut megabytes) = (0, 0.0, 0.0_f64);
            for batch in 0..batches {
                let archive = format!("all/{batch}.lz77");
                let pack =
                    bench.once(&format!("now pack --files-from lists/{batch} -o {archive}"))?;
                bytes += fs::metadata(bench.file(&archive))?.len();
                (seconds, megabytes) = (seconds + pack.seconds, megabytes.max(pack.megabytes));
            }
            let [search] = bench.medians(["now locate all --pattern-file primer"])?;
            println!(
                "| {name} | {size} | {batches} | {:.1} | {seconds:.1} | {megabytes:.0} | {:.2} |",
                bytes as f64 / 1e6,
                search.seconds
            );
        }
    }
    Ok(())
}
