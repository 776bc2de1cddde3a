//! What has become of a panel's calls.

use std::fmt;

/// Counts of the calls in a [`Panel`](crate::Panel) that were not plain, among the chosen samples. It
/// displays as one line that says what was done with each kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Calls {
    /// The records of the panel, or of its chosen regions.
    pub records: u64,
    /// The haplotypes that were made.
    pub haplotypes: u64,
    /// Unphased genotypes. Their alleles go to the haplotypes in the order written.
    pub unphased: u64,
    /// Alleles that are `.`, or that a genotype has too few of. The haplotype keeps the reference, unless
    /// it gets `missing_as`.
    pub missing: u64,
    /// Alleles that were skipped because an earlier one of their haplotype covers their start.
    pub overlapping: u64,
    /// `<DEL>` and `<CN0>` alleles that were applied.
    pub deletions: u64,
    /// `*` alleles that no earlier one covers. They are written as `*`.
    pub stars: u64,
    /// Other symbolic alleles and breakends. The haplotype keeps the reference.
    pub other_symbolic: u64,
    /// The letter that is written for a missing allele, if any is.
    pub missing_as: Option<u8>,
    /// Alleles other than REF at records whose ALT is `.`. The haplotype keeps the reference.
    pub without_alternative: u64,
    /// Records that start before a region and reach into it. Their part in it is applied.
    pub records_before_regions: u64,
    /// Records of the reference that are not in the text, since the panel has no variant on them.
    pub contigs_left_out: u64,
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
            ..
        } = self;
        let written = self.missing_as.map_or("left as the reference".into(), |letter| {
            format!("written as {}", char::from(letter))
        });
        let symbolic = deletions + stars + other_symbolic;
        write!(
            f,
            "{records} records, {haplotypes} haplotypes; calls: {unphased} unphased (taken in the order written), \
             {missing} missing ({written}), {overlapping} overlapping an earlier variant (skipped), \
             {symbolic} symbolic"
        )?;
        if symbolic > 0 {
            write!(
                f,
                " ({deletions} <DEL> applied, {stars} * outside a deletion written as *, \
                 {other_symbolic} others left as the reference)"
            )?;
        }
        let rare = [
            (self.without_alternative, ",", "at records without ALT (left as the reference)"),
            (
                self.records_before_regions,
                ";",
                "of the records start before a region and reach into it (applied from its start)",
            ),
            (
                self.contigs_left_out,
                ";",
                "of the reference's contigs without variants (left out; see --all-contigs)",
            ),
        ];
        let mut rare = rare.into_iter().filter(|(count, ..)| *count > 0);
        rare.try_for_each(|(count, mark, words)| write!(f, "{mark} {count} {words}"))
    }
}
