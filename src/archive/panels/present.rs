//! The latest site of a panel, whose calls are coming.

use std::ops::Range;

use hashbrown::HashMap;

use super::edit::{Edit, EditKind, end_of_block};
use crate::format::variants::{Site, is_block};

/// What the calls of the latest site need to know of it.
#[derive(Default)]
pub struct PresentSite {
    /// Whether it touches what is wanted.
    pub is_taken: bool,
    first_edit: usize,
    pub alternatives: usize,
    /// Whether its missing calls are to be written.
    pub marks_missing: bool,
    /// Its first base, from 0, and the end of what a missing call leaves unknown.
    start: u64,
    uncalled_end: u64,
    /// The length of the block of each column, if they have their own.
    block_lengths: Vec<Option<u64>>,
    /// The edits that only some calls need, by their kind and their end.
    own_edits: HashMap<(EditKind, u64), usize>,
}

impl PresentSite {
    /// Starts `site` as one that is not taken. Its edits will be numbered from `first_edit`.
    pub fn new(site: &Site, first_edit: usize) -> Self {
        let is_reference =
            |allele: &&[u8]| is_block(allele) || allele.eq_ignore_ascii_case(site.reference);
        let is_a_block = site.alternatives.iter().all(is_reference);
        PresentSite {
            first_edit,
            alternatives: site.alternatives.len(),
            start: site.position.saturating_sub(1),
            uncalled_end: if is_a_block { end_of_block(site) } else { site.position },
            block_lengths: site.spans.block_lengths.clone(),
            ..PresentSite::default()
        }
    }

    /// The end of all the bases that any of its alleles or calls may stand for.
    pub fn reach(&self, site: &Site) -> u64 {
        let of_deletions = (0..self.alternatives).filter_map(|allele| {
            site.spans.end_of_deletion(site.position, allele, self.alternatives)
        });
        let of_blocks =
            (0..self.block_lengths.len()).filter_map(|column| self.end_of_own_block(column));
        of_deletions.chain(of_blocks).fold(end_of_block(site), u64::max)
    }

    fn end_of_own_block(&self, column: usize) -> Option<u64> {
        Some(self.start.saturating_add((*self.block_lengths.get(column)?)?))
    }

    /// Returns the number of the edit of this `kind` from the site's first base to `end`. It is added to `edits` if no call has
    /// needed it yet.
    fn own_edit(
        &mut self,
        kind: EditKind,
        end: u64,
        letters: Range<usize>,
        edits: &mut Vec<Edit>,
    ) -> usize {
        *self.own_edits.entry((kind, end)).or_insert_with(|| {
            edits.push(Edit { kind, replaced: self.start..end, letters });
            edits.len() - 1
        })
    }

    /// The edit of a column that has the ALT with this number, from 0.
    #[inline]
    pub fn called_edit(&mut self, column: usize, allele: usize, edits: &mut Vec<Edit>) -> usize {
        let number = self.first_edit + allele;
        match self.end_of_own_block(column) {
            Some(end) if edits[number].kind == EditKind::Block => {
                self.own_edit(EditKind::Block, end, 0..0, edits)
            }
            _ => number,
        }
    }

    /// The edit of a column whose call is missing. The letter for that is the first of the pool.
    pub fn missing_edit(&mut self, column: usize, edits: &mut Vec<Edit>) -> usize {
        let end = self.end_of_own_block(column).unwrap_or(self.uncalled_end);
        self.own_edit(EditKind::Uncalled, end, 0..1, edits)
    }
}
