//! Many regions out of an archive, at two sizes and beside `samtools faidx`, which it needs.

use std::fmt::Write;
use std::fs;

use anyhow::Result;
use fastrand::Rng;

use crate::bases::{dna, mutated};
use crate::bench::{Bench, heading};

/// Files that each have one soft-masked record, and regions of 100 letters in those.
#[derive(Clone, Copy)]
struct Job {
    files: usize,
    letters: usize,
    regions: usize,
    /// Whether all records have one name, and are told apart by their files.
    by_file: bool,
}

impl Job {
    /// Writes `archive` and `regions`, and for samtools `all.fa` and `named`.
    fn prepare(self, bench: &Bench) -> Result<()> {
        let rng = &mut Rng::with_seed(1);
        bench.prepare("rm -rf files all.fa.fai; mkdir files")?;
        let (genome, mut all) = (dna(self.letters, rng), Vec::new());
        for file in 0..self.files {
            let mut letters = mutated(&genome, 500, rng);
            letters.chunks_mut(50).step_by(2).for_each(<[u8]>::make_ascii_lowercase);
            let record = |name: &str| [b">", name.as_bytes(), b"\n", &letters, b"\n"].concat();
            let own = record(&format!("r{file}"));
            fs::write(
                bench.file(&format!("files/{file}.fa")),
                if self.by_file { record("r") } else { own.clone() },
            )?;
            all.extend(own);
        }
        let (mut regions, mut named) = (String::new(), String::new());
        for _ in 0..self.regions {
            let (file, from) = (rng.usize(..self.files), rng.usize(1..self.letters - 100));
            let name = if self.by_file { format!("r@{file}.fa") } else { format!("r{file}") };
            writeln!(regions, "{name}:{from}-{}", from + 99)?;
            writeln!(named, "r{file}:{from}-{}", from + 99)?;
        }
        for (name, bytes) in [("all.fa", all), ("regions", regions.into()), ("named", named.into())]
        {
            fs::write(bench.file(name), bytes)?;
        }
        bench.prepare(
            "now pack files > archive; samtools faidx all.fa; [ -e samtools ] || ln -s $(command -v samtools) .",
        )
    }
}

pub fn run(bench: &Bench) -> Result<()> {
    heading("files | letters in each | regions | by | s | samtools s");
    let files = Job { files: 10_000, letters: 300, regions: 1000, by_file: false };
    let masked = Job { files: 1, letters: 2_000_000, regions: 5000, by_file: false };
    for job in [files, Job { by_file: true, ..files }, masked] {
        let tenfold = match job.files {
            1 => Job { letters: 10 * job.letters, ..job },
            _ => Job { files: 10 * job.files, ..job },
        };
        for job in
            [job, Job { regions: 10 * job.regions, ..tenfold }, Job { regions: 100_000, ..job }]
        {
            job.prepare(bench)?;
            let [ours, samtools] = bench.medians([
                "now extract archive --region-file regions",
                "samtools faidx all.fa -r named",
            ])?;
            let Job { files, letters, regions, by_file } = job;
            let by = if by_file { "`RECORD@FILE`" } else { "`RECORD`" };
            // A child starts with the memory of this process, which holds the files, so only times count.
            let [ours, samtools] = [ours.seconds, samtools.seconds];
            println!("| {files} | {letters} | {regions} | {by} | {ours:.3} | {samtools:.3} |");
        }
    }
    Ok(())
}
