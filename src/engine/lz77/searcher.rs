//! The longest previous match at a position of the text, with its leftmost source.
//!
//! The suffix array of R gives the longest prefix of the pattern that occurs in R; call its length m.
//! A longer occurrence crosses a boundary within its first m bytes, and `strategy` finds those.

use super::search::{Match, Scratch, Search};
use super::strategy::{self, Path};
use crate::engine::index::Index;
use crate::engine::reference::{Bucket, Longest, Needle};
use crate::engine::text::{Cursor, Excerpt, Pattern};
use crate::error::Result;
use crate::support::lanes::{alone, pause};
use crate::support::word::Word;

/// Finds the longest previous matches in one index.
pub struct Searcher<'a, W> {
    index: &'a Index<W>,
}

impl<'a, W: Word> Searcher<'a, W> {
    pub fn new(index: &'a Index<W>) -> Self {
        Searcher { index }
    }

    /// The longest prefix of a pattern that starts earlier in the text: its source, and its length.
    #[inline]
    pub async fn longest(
        &self,
        pattern: &Pattern<'a, W>,
        scratch: &mut Scratch,
    ) -> Result<(Cursor, u64)> {
        let Index { text, suffixes, .. } = self.index;
        let (position, reference_bytes) = (pattern.start.position, text.reference().len() as u64);
        let is_in_reference = position < reference_bytes;
        let longest = if is_in_reference {
            self.search_excerpt(pattern, position as usize)
        } else {
            let keys = suffixes.announce(pattern);
            pause().await;
            let bucket = suffixes.look_up(keys);
            match suffixes.try_nearby(bucket, pattern).await {
                Some(longest) => longest,
                None if bucket.len() > text.tuning().suffixes.excerpt_bucket => {
                    self.search_excerpt(pattern, reference_bytes as usize)
                }
                None => suffixes.search(bucket, pattern, reference_bytes as usize).await,
            }
        };
        let Longest { source, length, .. } = longest;
        // In R, a source can cross a boundary only after the match itself has left R.
        if length == pattern.len() || is_in_reference && position + length <= reference_bytes {
            return Ok((text.cursor(source), length));
        }

        let (best, path) = match length {
            0 => match self.among_literals(pattern) {
                (best, None) => return Ok((text.cursor(best.source), best.length)),
                (best, Some(path)) => (best, path),
            },
            _ => (Match { source, length }, Path::InReference(suffixes.locus(longest))),
        };
        let mut search = Search::new(self.index, pattern, best, scratch);
        strategy::find_longer(&mut search, path).await?;
        Ok(search.finish())
    }

    /// For a pattern that starts with a byte that R lacks, the longest match within one piece of literals, which takes the place of
    /// that in R. It comes with its path, unless no match can be longer.
    #[inline(never)]
    fn among_literals(&self, pattern: &Pattern<W>) -> (Match, Option<Path>) {
        let Index { text, literals, .. } = self.index;
        let (byte, longest) = (pattern.head()[0], text.reference().longest_run() as u64);
        let run = 1 + text.lce(pattern.start, pattern.at(1), longest.min(pattern.len() - 1));
        let first = literals.longest(byte, run.min(longest), pattern.start.position);
        let best = Match { source: first.start, length: first.end - first.start };
        let path = Path::Literals {
            is_whole_run: run <= longest,
            has_cut_runs: literals.most(byte) == longest,
        };
        (best, (best.length == run.min(longest) && best.length < pattern.len()).then_some(path))
    }

    /// The longest match that starts in R below `before`, by a search that compares no byte twice.
    fn search_excerpt(&self, pattern: &Pattern<W>, before: usize) -> Longest {
        let Index { text, suffixes, .. } = self.index;
        let excerpt = Excerpt::forwards(text, pattern.start, pattern.len());
        alone(suffixes.search(Bucket::at(suffixes.place(&excerpt).0), &excerpt, before))
    }
}
