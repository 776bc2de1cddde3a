//! Reading from Python, beside pysam on the extracted files. The inputs are archives of FASTA, and the `python3` on the
//! `PATH` needs the package and pysam.

use std::path::Path;

use anyhow::Result;

use crate::bench::{Bench, heading};

pub fn run(bench: &Bench) -> Result<()> {
    heading(
        "archive | 100,000 `fetch` s | pysam s | over pysam | `extract --region-file` s | all records s | MB | `extract` s | over `extract`",
    );
    bench.link(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/reading.py")), "reading.py")?;
    bench.prepare(
        r#"printf '#!/bin/sh\nexec python3 reading.py "$@"\n' > reading; chmod +x reading"#,
    )?;
    for input in &bench.options.parses {
        bench.link(input, "archive")?;
        // This also lets pysam make its indexes.
        bench.prepare(
            "rm -rf files; now extract archive -C files; reading regions archive > regions
             cmp <(reading fetch archive regions 2> /dev/null) <(reading pysam files regions 2> /dev/null)",
        )?;
        let [ours, pysam, listed, records, whole] = bench.medians([
            "reading fetch archive regions",
            "reading pysam files regions",
            "now extract archive --region-file regions -fo /dev/null",
            "reading records archive",
            "now extract archive -fo /dev/null",
        ])?;
        let (ours, pysam) = (ours.stat("fetch time")?, pysam.stat("fetch time")?);
        println!(
            "| {} | {ours:.2} | {pysam:.2} | {:.2} | {:.2} | {records} | {:.2} | {:.2} |",
            input.file_stem().unwrap_or_default().display(),
            ours / pysam,
            listed.seconds,
            whole.seconds,
            records.seconds / whole.seconds
        );
    }
    Ok(())
}
