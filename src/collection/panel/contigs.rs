//! The contigs that a panel has records on, and their sequences in the reference.

use std::io::BufRead;
use std::ops::Range;

use hashbrown::HashMap;

use crate::collection::record_name;
use crate::error::{Error, Result, shown};
use crate::format::Scanner;
use crate::format::variants::{RecordPlace, Site};

/// How many of the reference's names an error lists.
const MOST_LISTED: usize = 3;

/// What a record says of the reference.
pub struct Claim {
    pub place: RecordPlace,
    pub position: u64,
    /// Where REF is in the pool of letters.
    pub letters: Range<usize>,
    /// The last base that it deletes or replaces.
    pub end: u64,
}

pub struct Contig {
    pub name: Vec<u8>,
    /// One for each of its records, of which there is at least one.
    pub claims: Vec<Claim>,
    /// The numbers of its edits.
    pub edits: Range<usize>,
    /// Where its letters are in the reference, once that has been read.
    pub bases: Option<Range<u64>>,
}

impl Contig {
    fn fault(&self, claim: &Claim, fault: &str) -> Error {
        claim.place.on(Site::fault(&self.name, claim.position, fault))
    }

    /// Checks its records against a reference, whose other records have these names.
    pub fn check(&self, reference: &Sequences, pool: &[u8]) -> Result<()> {
        const CAUSE: &str = "was the panel called on another assembly?";
        let Some(bases) = &self.bases else { return Err(self.absent(&reference.other_names)) };
        let bases = &reference.text[bases.start as usize..bases.end as usize];
        for claim in &self.claims {
            if claim.end > bases.len() as u64 {
                let fault = format!(
                    "it ends at {}, and the reference's contig at {}",
                    claim.end,
                    bases.len()
                );
                return Err(self
                    .fault(claim, &fault)
                    .hint("is the reference cut short, or of another assembly?"));
            }
            let claimed = &pool[claim.letters.clone()];
            let found = &bases[claim.position as usize - 1..][..claimed.len()];
            if !claimed.eq_ignore_ascii_case(found) {
                let [claimed, found] =
                    [claimed, found].map(|letters| shown(&letters[..letters.len().min(32)]));
                return Err(self
                    .fault(claim, &format!("REF is {claimed}, but the reference has {found}"))
                    .hint(CAUSE));
            }
        }
        Ok(())
    }

    fn absent(&self, names: &[Vec<u8>]) -> Error {
        let error = self.fault(
            &self.claims[0],
            &format!("the reference has no record '{}'", shown(&self.name)),
        );
        let listed: Vec<_> =
            names.iter().take(MOST_LISTED).map(|name| format!("'{}'", shown(name))).collect();
        match names.iter().find(|name| plain_name(name) == plain_name(&self.name)) {
            Some(name) => error.hint(&format!(
                "it has '{}'; `bcftools annotate --rename-chrs` renames the panel's contigs",
                shown(name)
            )),
            None if names.is_empty() => {
                error.hint("does it hold only some of the panel's contigs?")
            }
            None => error
                .hint(&format!("is it another assembly? Its names include {}", listed.join(", "))),
        }
    }
}

/// A chromosome's name without the conventions of UCSC and Ensembl.
fn plain_name(name: &[u8]) -> Vec<u8> {
    match name.to_ascii_uppercase().as_slice() {
        b"MT" | b"CHRMT" => b"M".to_vec(),
        [b'C', b'H', b'R', rest @ ..] | rest => rest.to_vec(),
    }
}

/// The records of a reference that a panel needs.
#[derive(Default)]
pub struct Sequences {
    /// In upper case, a line each.
    pub text: Vec<u8>,
    other_names: Vec<Vec<u8>>,
}

impl Sequences {
    /// Reads lines that are headers and sequences in turn, and tells each contig where it is.
    pub fn read(lines: &mut Scanner, contigs: &mut [Contig]) -> Result<Self> {
        let mut wanted: HashMap<_, _> =
            contigs.iter_mut().map(|contig| (&contig.name[..], &mut contig.bases)).collect();
        let mut sequences = Sequences::default();
        let mut header = Vec::new();
        while lines.read_until(b'\n', &mut header).map_err(Error::read)? > 0 {
            let name = record_name(&header);
            match wanted.get_mut(name) {
                Some(Some(_)) => {
                    return Err(Error::duplicate(
                        name,
                        format!("two records are called '{}'", shown(name)),
                    ));
                }
                Some(bases) => {
                    let start = sequences.text.len() as u64;
                    lines.read_until(b'\n', &mut sequences.text).map_err(Error::read)?;
                    **bases = Some(start..sequences.text.len() as u64 - 1);
                }
                None => {
                    sequences.other_names.push(name.to_vec());
                    lines.skip_until(b'\n').map_err(Error::read)?;
                }
            }
            header.clear();
        }
        sequences.text.make_ascii_uppercase();
        Ok(sequences)
    }
}
