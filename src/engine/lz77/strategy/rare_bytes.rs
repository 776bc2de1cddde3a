//! The list of rare bytes. It serves a short pattern that holds a byte without a symbol of its own, such as an N in DNA.
//!
//! Such a byte ends the match with R early, and the context table would propose much of the text for so short a match.
//! Every occurrence has that byte too, so the few places of the byte are tried instead.

use crate::engine::index::Contexts;
use crate::engine::lz77::search::{Search, Verdict};
use crate::engine::reference::{HEAD, Needle};
use crate::error::Result;
use crate::support::word::Word;
use crate::support::work::Work;

/// How many bytes lead up to the first rare one and include it, if every occurrence has that within the table's reach.
pub fn prefix_with_one<W: Word>(search: &Search<W>, contexts: &Contexts<W>) -> Option<u64> {
    let m = Some(search.in_reference()).filter(|&m| m < contexts.reach())?;
    contexts.through_rare_byte(&search.pattern.head()[..=m.min(HEAD as u64 - 1) as usize])
}

/// Tries every split, given that no match is longer than a context and that the pattern's first `len` bytes end with a
/// rare one. It gives up if those are not listed, or if they are many and there is a grid.
pub fn try_places<W: Word>(
    search: &mut Search<W>,
    contexts: &Contexts<W>,
    len: u64,
) -> Result<Verdict> {
    let text = &search.index.text;
    let Some(places) = contexts.rare_bytes_like(text, search.pattern.at(len), len) else {
        return Ok(Verdict::Open);
    };
    if places.len() > text.tuning().search.few_entries {
        search.report(Work::RareByte, places.len())?;
        if search.index.grid().is_some() {
            return Ok(Verdict::Open);
        }
    }
    Work::RareByte.count(places.len());
    for (source, most) in places {
        if most.is_none_or(|most| most > search.in_reference() && search.is_better(source, most))
            && source < search.pattern.start.position
        {
            search.extend(text.cursor(source), 0);
        }
    }
    Ok(Verdict::Settled)
}
