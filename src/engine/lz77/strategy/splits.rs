//! The splits that matter, in place of the paper's loop over all of them (facts 1 and 2 in `docs/proofs.md`).
//!
//! They are m itself and the branching nodes on the pattern's path in the suffix tree of R, deepest
//! first, until the rest of the first m + 1 bytes no longer occurs in R. As a rule that leaves one or two.

use crate::engine::lz77::search::Search;
use crate::engine::reference::Locus;
use crate::engine::text::Pattern;
use crate::support::word::Word;

/// The depth of the next branching node above `split`, or 0. `locus` is on the pattern's path, and moves up to `split`.
pub async fn above<W: Word>(search: &Search<'_, '_, W>, locus: &mut Locus, split: u64) -> u64 {
    let suffixes = &search.index.suffixes;
    if split == 1 {
        return 0;
    }
    *locus = suffixes.shorten(search.pattern, locus.clone(), split).await;
    suffixes.parent_depth(search.pattern, locus)
}

/// Whether an occurrence whose first boundary is at `split`, or before it, is known to have its second at m, so that it has
/// been found from there.
pub async fn are_rest_found<W: Word>(search: &Search<'_, '_, W>, split: u64) -> bool {
    let (text, tried) = (&search.index.text, search.situation.splits_tried);
    // The look-up can cost more than a split, so a long path gets it only now and then.
    if tried >= text.tuning().search.many_splits && !tried.is_power_of_two() {
        return false;
    }
    let rest = Pattern::new(text, search.pattern.at(split), search.in_reference() + 1 - split);
    !search.index.suffixes.contains(&rest).await
}
