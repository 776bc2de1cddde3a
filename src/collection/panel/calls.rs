//! What has become of a panel's calls.

use std::fmt;

/// Counts of the calls in a [`Panel`](crate::Panel) that were not plain, among the chosen samples. It
/// displays as one line that says what was done with each kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Calls {
    /// The records of the panel.
    pub records: u64,
    /// The haplotypes that were made.
    pub haplotypes: u64,
    /// Unphased genotypes. Their alleles go to the haplotypes in the order written.
    pub unphased: u64,
    /// Alleles that are `.`, or that a genotype has too few of. The haplotype keeps the reference.
    pub missing: u64,
    /// Alleles that were skipped because an earlier one of their haplotype covers their start.
    pub overlapping: u64,
    /// `<DEL>` alleles that were applied.
    pub deletions: u64,
    /// `*` alleles that no earlier one covers. They are written as `*`.
    pub stars: u64,
    /// Other symbolic alleles and breakends. The haplotype keeps the reference.
    pub other_symbolic: u64,
}

impl fmt::Display for Calls {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Calls {
            records,
            haplotypes,
            unphased,
            missing,
            overlapping,
            deletions,
            stars,
            other_symbolic,
        } = self;
        let symbolic = deletions + stars + other_symbolic;
        write!(
            f,
            "{records} records, {haplotypes} haplotypes; calls: {unphased} unphased (taken in the order written), \
             {missing} missing (left as the reference), {overlapping} overlapping an earlier variant (skipped), \
             {symbolic} symbolic"
        )?;
        if symbolic > 0 {
            write!(
                f,
                " ({deletions} <DEL> applied, {stars} * outside a deletion written as *, \
                 {other_symbolic} others left as the reference)"
            )?;
        }
        Ok(())
    }
}
