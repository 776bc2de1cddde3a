//! The edits of one haplotype, and the rule for overlaps that `bcftools consensus` has.

use super::calls::Calls;
use super::edit::{Edit, EditKind};
use crate::format::varint;

/// The rising numbers of the edits that a haplotype carries, each stored as the step from the one before.
#[derive(Clone, Default)]
pub struct Haplotype {
    steps: Vec<u8>,
    last: usize,
}

impl Haplotype {
    #[inline]
    pub fn push(&mut self, number: usize) {
        varint::put(&mut self.steps, (number - self.last) as u64);
        self.last = number;
    }

    pub fn into_edits(self) -> Vec<usize> {
        let mut steps = &self.steps[..];
        let mut number = 0;
        let next = || {
            number += varint::take(&mut steps).ok()? as usize;
            Some(number)
        };
        std::iter::from_fn(next).collect()
    }
}

/// What the alleles of a haplotype have done so far to one record of the text.
#[derive(Default)]
pub struct Coverage {
    /// The end of the bases that those alleles have covered.
    covered: u64,
    after_insertion: bool,
}

impl Coverage {
    /// Counts an edit, and says whether it is applied. One that overlaps is not: only an anchor may be
    /// covered already, and not by an insertion.
    #[inline]
    pub fn admits(&mut self, edit: &Edit, calls: &mut Calls) -> bool {
        if edit.kind == EditKind::Unknown {
            calls.other_symbolic += 1;
            return false;
        }
        if self.covered + u64::from(edit.is_anchored() && self.after_insertion)
            > edit.replaced.start
        {
            calls.overlapping += 1;
            return false;
        }
        self.covered = edit.replaced.end;
        if edit.kind == EditKind::Block {
            calls.other_symbolic += 1;
            return false;
        }
        calls.deletions += u64::from(edit.kind == EditKind::Deletion);
        calls.stars += u64::from(edit.kind == EditKind::Star);
        self.after_insertion = edit.is_insertion();
        true
    }
}
