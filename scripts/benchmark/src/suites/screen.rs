//! `screen`, beside `decode` and BLAST, and the share of planted genes that it finds. The inputs are an archive of bacteria, and
//! then plain FASTA files of genes.

use std::collections::HashSet;
use std::fs;

use anyhow::{Context, Result};
use fastrand::Rng;

use crate::bases::{dna, other_base};
use crate::bench::{Bench, heading};

/// The genes that are planted for each length and identity.
const PLANTED: usize = 1000;

/// One difference in this number is an insertion or a deletion.
const DIFFERENCES_PER_GAP: usize = 10;

/// A copy of `gene` with differences at random places, of which it keeps `identity` percent.
fn diverged(gene: &[u8], identity: usize, rng: &mut Rng) -> Vec<u8> {
    let mut places = rng.choose_multiple(0..gene.len(), gene.len() * (100 - identity) / 100);
    places.sort_unstable();
    let mut copy = gene.to_vec();
    for place in places.into_iter().rev() {
        match rng.usize(..2 * DIFFERENCES_PER_GAP) {
            0 => _ = copy.remove(place),
            1 => copy.insert(place, dna(1, rng)[0]),
            _ => copy[place] = other_base(copy[place], rng),
        }
    }
    copy
}

/// The percentage of random genes of `len` letters that have a row, if a genome has each with this `identity`.
fn share_found(bench: &Bench, len: usize, identity: usize) -> Result<f64> {
    let (rng, mut genes, mut genome) = (&mut Rng::with_seed(1), Vec::new(), b">genome\n".to_vec());
    for number in 0..PLANTED {
        let gene = dna(len, rng);
        genome.extend([dna(200, rng), diverged(&gene, identity, rng)].concat());
        genes.extend([format!(">{number}\n").as_bytes(), &gene, b"\n"].concat());
    }
    fs::write(bench.file("genes"), genes)?;
    fs::write(bench.file("genome"), genome)?;
    bench.prepare(
        "now pack genome -fo planted
         now screen planted genes --min-identity 70 --min-coverage 50 2> /dev/null | tail -n +2 | cut -f 3 > found",
    )?;
    let found = fs::read_to_string(bench.file("found"))?;
    Ok(100.0 * found.lines().collect::<HashSet<_>>().len() as f64 / PLANTED as f64)
}

const SCREEN: &str = "now screen archive genes";
const DECODE: &str = "now decode archive -fo /dev/null";
const BLAST: &str =
    "blastn -num_threads $(nproc) -db database -outfmt 6 -max_target_seqs 1000000 < genes";

pub fn run(bench: &Bench) -> Result<()> {
    let (archive, genes) = bench.options.parses.split_first().context("name an archive")?;
    bench.link(archive, "archive")?;
    let database = bench.once(
        "now extract archive --with-file | makeblastdb -dbtype nucl -title all -out database",
    )?;
    heading("genes | `screen` s | MB | `decode` s | MB | `blastn` s | MB");
    for genes in genes {
        bench.link(genes, "genes")?;
        let [ours, decode, blast] = bench.medians([SCREEN, DECODE, BLAST])?;
        println!("| {} | {ours} | {decode} | {blast} |", genes.display());
    }
    // blastn would report every allele at every locus, which takes minutes.
    for count in [3000, 30_000] {
        bench.prepare(&format!(
            "rm -f genes; benchmark patterns archive alleles {count} 450 | awk '{{ print \">\" NR; print }}' > genes"
        ))?;
        let [ours, decode] = bench.medians([SCREEN, DECODE])?;
        println!("| {count} alleles of 7 genes | {ours} | {decode} | - | - |");
    }
    println!("\nBefore `blastn`, `extract` into `makeblastdb` takes {:.1} s.\n", database.seconds);

    heading("letters | at 70% | at 75% | at 80% | at 85% | at 90%");
    for len in [60, 120, 200, 300, 1000] {
        let shares = [70, 75, 80, 85, 90]
            .map(|identity| Ok(format!("{:.1}", share_found(bench, len, identity)?)));
        println!("| {len} | {} |", shares.into_iter().collect::<Result<Vec<_>>>()?.join(" | "));
    }
    Ok(())
}
