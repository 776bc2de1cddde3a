//! The contigs that a panel has records on, and what those say of the reference.

use std::ops::Range;

use super::genome::{Genome, Stretch};
use crate::error::{Advice, Error, Result, shown};
use crate::format::variants::{RecordPlace, Site};

/// What a record says of the reference.
pub struct Claim {
    pub place: RecordPlace,
    pub position: u64,
    /// The length of REF, or 0 if that only stands for whatever is there: a base, or a telomere.
    pub letters: usize,
    /// The last base that it deletes or replaces.
    pub end: u64,
}

/// A contig on which the panel has records.
pub struct Contig {
    pub name: Vec<u8>,
    /// Where the contig's first record stands in the panel, and that record's POS.
    pub first: (RecordPlace, u64),
    pub last_position: u64,
    /// The claims that have yet to be checked, and their letters one after another.
    pub claims: Vec<Claim>,
    pub claimed: Vec<u8>,
    /// The numbers of its edits.
    pub edits: Range<usize>,
}

/// Whether a letter of REF may stand for one of the reference. VCF has no ambiguity codes but N.
fn agrees(claimed: u8, found: u8) -> bool {
    let bases: &[u8] = match found {
        b'R' => b"AG",
        b'Y' => b"CT",
        b'S' => b"CG",
        b'W' => b"AT",
        b'K' => b"GT",
        b'M' => b"AC",
        b'B' => b"CGT",
        b'D' => b"AGT",
        b'H' => b"ACT",
        b'V' => b"ACG",
        b'N' => b"ACGT",
        _ => b"",
    };
    let claimed = claimed.to_ascii_uppercase();
    claimed == found || bases.contains(&claimed) || claimed == b'N' && !bases.is_empty()
}

impl Contig {
    fn fault(&self, place: RecordPlace, position: u64, fault: &str) -> Error {
        place.on(Site::fault(&self.name, position, fault))
    }

    /// Checks the contig's claims against the `stretches` of it that are kept, and forgets the claims.
    pub fn check(&mut self, stretches: &[Stretch]) -> Result<()> {
        let mut rest = &self.claimed[..];
        for claim in &self.claims {
            let claimed;
            (claimed, rest) = rest.split_at(claim.letters);
            stretches.iter().try_for_each(|stretch| self.check_claim(claim, claimed, stretch))?;
        }
        self.claims.clear();
        self.claimed.clear();
        Ok(())
    }

    fn check_claim(&self, claim: &Claim, claimed: &[u8], stretch: &Stretch) -> Result<()> {
        let fault =
            |fault: String, hint| Err(self.fault(claim.place, claim.position, &fault).hint(hint));
        if claim.end > stretch.contig_bases {
            let (end, bases) = (claim.end.max(claim.position), stretch.contig_bases);
            let hint = "is the reference cut short, or of another assembly?";
            return fault(format!("it ends at {end}, and the reference's contig at {bases}"), hint);
        }
        // Only what lies in the stretch can be compared.
        let start = claim.position.saturating_sub(1);
        let [before, offset] =
            [stretch.span.start.saturating_sub(start), start.saturating_sub(stretch.span.start)];
        let claimed = claimed.get(before as usize..).unwrap_or_default();
        let found = stretch.letters.get(offset as usize..).unwrap_or_default();
        if claimed.iter().zip(found).all(|(&claimed, &found)| agrees(claimed, found)) {
            return Ok(());
        }
        let shown_len = claimed.len().min(found.len()).min(32);
        let [claimed, found] = [claimed, found].map(|letters| shown(&letters[..shown_len]));
        let part = if before > 0 { "the part of REF in the region" } else { "REF" };
        fault(
            format!("{part} is {claimed}, but the reference has {found}"),
            "was the panel called on another assembly?",
        )
    }

    /// Returns the error for a `genome` that lacks this contig.
    pub fn absent(&self, genome: &Genome) -> Error {
        let (place, position) = self.first;
        let error = self.fault(
            place,
            position,
            &format!("the reference has no record '{}'", shown(&self.name)),
        );
        match genome.other_spelling(&self.name) {
            Some(name) => {
                error.hint(&format!("it has '{}'", shown(name))).advise(Advice::RenameContigs)
            }
            None => error.hint(&format!(
                "is it another assembly, or only a part of it? {}",
                genome.first_names()
            )),
        }
    }
}
