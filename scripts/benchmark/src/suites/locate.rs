//! `locate`, beside `decode` and `verify` of the same archive. The inputs are archives of FASTA.

use anyhow::Result;

use crate::bench::{Bench, heading};

/// What is searched for, the arguments that make it, and those of the search.
const SEARCHES: [(&str, &str, &str); 10] = [
    ("one primer", "found 1 22", ""),
    ("20 primers, `-m 2`", "found 20 22", "-m 2"),
    ("1,000 31-mers, `--count`", "found 1000 31", "--count"),
    ("10,000 31-mers, `--count`", "found 10000 31", "--count"),
    ("a million absent 31-mers", "absent 1000000 31", ""),
    ("1,000 genes", "found 1000 1500", "--count"),
    ("10,000 alleles of 7 genes", "alleles 10000 450", ""),
    ("10,000 patterns after a run of A", "after-run 10000 100", ""),
    ("1,000 patterns that end in a run of A, `-m 2`", "before-run 1000 12", "-m 2"),
    ("a pattern with a spacer of 5,000 N, `-d -m 2`", "spaced 1 5020", "-d -m 2"),
];

fn rows(bench: &Bench, name: &str, searches: &[(&str, &str, &str)]) -> Result<()> {
    let peer = if bench.options.release { "release" } else { "now" };
    for (what, patterns, options) in searches {
        bench.prepare(&format!("benchmark patterns archive {patterns} > patterns"))?;
        let [ours, decode, verify] = bench.medians([
            &format!("now locate archive --pattern-file patterns {options}"),
            &format!("{peer} decode archive -fo /dev/null"),
            &format!("{peer} verify archive"),
        ])?;
        println!("| {name} | {what} | {ours} | {:.1} | {verify} |", decode.seconds / ours.seconds);
    }
    Ok(())
}

pub fn run(bench: &Bench) -> Result<()> {
    heading("archive | search | s | MB | times as fast as `decode` | `verify` s | MB");
    for input in &bench.options.parses {
        bench.link(input, "archive")?;
        rows(bench, &input.file_stem().unwrap_or_default().to_string_lossy(), &SEARCHES)?;
    }
    for versions in [20_000, 200_000] {
        bench
            .prepare(&format!("rm -f archive; benchmark chain {versions} | now pack -o archive"))?;
        rows(bench, &format!("a chain of {versions} versions"), &SEARCHES[..2])?;
    }
    Ok(())
}
