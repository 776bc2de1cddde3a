//! The edits of one haplotype, under the rule for overlaps that `bcftools consensus` has.

use super::calls::Calls;
use super::edit::{Edit, EditKind};
use crate::format::varint;

#[derive(Default)]
pub struct Haplotype {
    /// The numbers of its edits, each as the step from the one before.
    steps: Vec<u8>,
    last: usize,
    /// The end of the bases of the present contig that its alleles have covered.
    covered: u64,
    after_insertion: bool,
}

impl Haplotype {
    pub fn start_contig(&mut self) {
        self.covered = 0;
        self.after_insertion = false;
    }

    /// Takes the edit with this number, unless it overlaps. Only an anchor may be covered already, and
    /// not by an insertion.
    #[inline]
    pub fn apply(&mut self, number: usize, edit: &Edit, calls: &mut Calls) {
        if edit.kind == EditKind::Unknown {
            calls.other_symbolic += 1;
            return;
        }
        if self.covered + u64::from(edit.is_anchored() && self.after_insertion)
            > edit.replaced.start
        {
            calls.overlapping += 1;
            return;
        }
        self.covered = edit.replaced.end;
        if edit.kind == EditKind::Block {
            calls.other_symbolic += 1;
            return;
        }
        calls.deletions += u64::from(edit.kind == EditKind::Deletion);
        calls.stars += u64::from(edit.kind == EditKind::Star);
        self.after_insertion = edit.is_insertion();
        varint::put(&mut self.steps, (number - self.last) as u64);
        self.last = number;
    }

    /// The numbers of its edits, in order.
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
