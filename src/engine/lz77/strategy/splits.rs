//! The splits that matter, in place of the paper's loop over all of them (facts 1 and 2 in `docs/proofs.md`).
//!
//! They are m itself and the branching nodes on the pattern's path in the suffix tree of R, deepest
//! first, until the rest of the first m + 1 bytes no longer occurs in R. As a rule that leaves one or two.

use crate::engine::lz77::search::Search;
use crate::engine::reference::Locus;
use crate::engine::text::Pattern;
use crate::support::word::Word;

/// Where the pattern's first m bytes have been found.
pub enum Path {
    /// In R, with a locus on the way to them.
    InReference(Locus),
    /// In a piece of literals, since R lacks their byte (fact 8).
    Literals {
        /// Whether the pattern's run of that byte ends after them.
        is_whole_run: bool,
        /// Whether any run of that byte is so long that it may have a boundary inside.
        has_cut_runs: bool,
    },
}

/// The next split above `split` that matters, or 0: the depth of a branching node. The `path` moves up to `split`.
pub async fn above<W: Word>(search: &Search<'_, '_, W>, path: &mut Path, split: u64) -> u64 {
    let suffixes = &search.index.suffixes;
    let locus = match path {
        Path::InReference(locus) if split > 1 => locus,
        Path::Literals { has_cut_runs: true, .. } => return split - 1,
        _ => return 0,
    };
    *locus = suffixes.shorten(search.pattern, locus.clone(), split).await;
    suffixes.parent_depth(search.pattern, locus)
}

/// Whether an occurrence whose first boundary is at `split`, or before it, is known to have its second at m, so that it has
/// been found from there.
pub async fn are_rest_found<W: Word>(search: &Search<'_, '_, W>, path: &Path, split: u64) -> bool {
    if let Path::Literals { is_whole_run, .. } = *path {
        return is_whole_run;
    }
    let (text, tried) = (&search.index.text, search.situation.splits_tried);
    // The look-up can cost more than a split, so a long path gets it only now and then.
    if tried >= text.tuning().search.many_splits && !tried.is_power_of_two() {
        return false;
    }
    let rest = Pattern::new(text, search.pattern.at(split), search.in_reference() + 1 - split);
    !search.index.suffixes.contains(&rest).await
}
