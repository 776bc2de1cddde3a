//! A phased VCF with the frequencies and the linkage of a human chromosome.
//!
//! The haplotypes are the leaves of a coalescent tree of a population that has grown. Each site is a
//! mutation on one branch, chosen by its length. Between sites, a recombination moves a branch to another
//! lineage of the same time. With 5,008 haplotypes, each carries about 3% of the sites.

use std::io::Write;

use anyhow::Result;
use fastrand::Rng;

use crate::bases::other_base;

/// The population is twice its first size at the time when the sample has this many ancestors.
const GROWTH_LINEAGES: f64 = 220.0;

/// Recombinations for each mutation, and the share of indels, about as in humans.
const RECOMBINATIONS: f64 = 0.8;
const INDELS: f64 = 0.04;
const LONGEST_INDEL: usize = 8;

/// The sites after which the lengths of the branches are summed again.
const SITES_PER_SUM: usize = 64;

/// Nodes are numbered in the order of time: the leaves first, and the root last.
struct Tree {
    leaves: usize,
    times: Vec<f64>,
    parents: Vec<usize>,
    children: Vec<[usize; 2]>,
    /// The length of the branches above the nodes up to each.
    sums: Vec<f64>,
}

impl Tree {
    fn new(leaves: usize, rng: &mut Rng) -> Self {
        let nodes = 2 * leaves - 1;
        let mut tree = Tree {
            leaves,
            times: vec![0.0; nodes],
            parents: vec![nodes; nodes],
            children: vec![[0; 2]; nodes],
            sums: Vec::new(),
        };
        let mut lineages: Vec<_> = (0..leaves).collect();
        for node in leaves..nodes {
            let count = lineages.len() as f64;
            tree.times[node] =
                tree.times[node - 1] + (1.0 + count / GROWTH_LINEAGES) / (count * (count - 1.0));
            tree.children[node] =
                [(); 2].map(|()| lineages.swap_remove(rng.usize(..lineages.len())));
            tree.children[node].into_iter().for_each(|child| tree.parents[child] = node);
            lineages.push(node);
        }
        tree
    }

    fn sum_branches(&mut self) {
        let mut sum = 0.0;
        let nodes = self.parents.iter().zip(&self.times).take(self.parents.len() - 1);
        self.sums.clear();
        self.sums.extend(nodes.map(|(&parent, time)| {
            sum += self.times[parent] - time;
            sum
        }));
    }

    fn random_branch(&self, rng: &mut Rng) -> usize {
        let point = rng.f64() * self.sums[self.sums.len() - 1];
        self.sums.partition_point(|&sum| sum < point)
    }

    fn replace_child(&mut self, parent: usize, old: usize, new: usize) {
        let side = usize::from(self.children[parent][1] == old);
        self.children[parent][side] = new;
        self.parents[new] = parent;
    }

    /// Takes a branch and the node above it out, and puts them into another branch of that node's time.
    fn recombine(&mut self, rng: &mut Rng) {
        let moved = self.random_branch(rng);
        let joint = self.parents[moved];
        if joint + 1 == self.parents.len() {
            return;
        }
        let sibling = self.children[joint][usize::from(self.children[joint][0] == moved)];
        self.replace_child(self.parents[joint], joint, sibling);
        let mut nodes = std::iter::repeat_with(|| rng.usize(..joint));
        let target = nodes.find(|&node| self.parents[node] > joint).unwrap_or(sibling);
        self.replace_child(self.parents[target], target, joint);
        self.replace_child(joint, sibling, target);
    }

    fn for_leaves(&self, node: usize, each: &mut impl FnMut(usize)) {
        match node < self.leaves {
            true => each(node),
            false => self.children[node].into_iter().for_each(|child| self.for_leaves(child, each)),
        }
    }
}

/// REF and ALT at the start of some bases.
fn alleles<'a>(bases: &'a [u8], rng: &mut Rng) -> (&'a [u8], Vec<u8>) {
    let len = 2 + (rng.usize(..LONGEST_INDEL - 1) >> rng.usize(..3));
    match (rng.f64() < INDELS, rng.bool()) {
        (true, true) => (&bases[..len], bases[..1].to_vec()),
        (true, false) => (&bases[..1], bases[..len].to_vec()),
        _ => (&bases[..1], vec![other_base(bases[0], rng)]),
    }
}

/// Writes a panel of diploid samples on a contig that is called 1.
pub fn write(
    reference: &[u8],
    samples: usize,
    sites: usize,
    rng: &mut Rng,
    mut out: impl Write,
) -> Result<()> {
    write!(out, "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT")?;
    (1..=samples).try_for_each(|sample| write!(out, "\tS{sample}"))?;
    let mut starts: Vec<_> =
        (0..sites).map(|_| rng.usize(..reference.len() - LONGEST_INDEL)).collect();
    starts.sort_unstable();
    let mut tree = Tree::new(2 * samples, rng);
    let usual = b"\t0|0".repeat(samples);
    let mut calls = usual.clone();
    for (site, start) in starts.into_iter().enumerate() {
        if site % SITES_PER_SUM == 0 {
            tree.sum_branches();
        }
        if rng.f64() < RECOMBINATIONS {
            tree.recombine(rng);
        }
        let (old, new) = alleles(&reference[start..], rng);
        write!(
            out,
            "\n1\t{}\t.\t{}\t{}\t.\t.\t.\tGT",
            start + 1,
            old.escape_ascii(),
            new.escape_ascii()
        )?;
        calls.copy_from_slice(&usual);
        tree.for_leaves(tree.random_branch(rng), &mut |leaf| calls[2 * leaf + 1] = b'1');
        out.write_all(&calls)?;
    }
    writeln!(out)?;
    Ok(out.flush()?)
}
