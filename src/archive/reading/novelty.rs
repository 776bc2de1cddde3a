//! What each file has brought to an archive, by the phrases that start in its text. It takes one pass over the phrases.

use std::ops::Range;

use super::archive::Archive;
use crate::error::Result;

/// A shorter match counts as new text: in DNA, matches of up to about this length occur by chance.
const SHORT_MATCH: u64 = 32;

/// What one file has added to the parse, given the files before it. [`Archive::novelty`] has an example.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Novelty {
    /// The LZ77 phrases that start in the file's text.
    pub phrases: u64,
    /// The bytes of those among them whose match is shorter than 32 bytes.
    pub new_bytes: u64,
}

impl Archive {
    /// What each file has brought, in the order of the files. It reads the phrases, and none of the text. Text that
    /// several files share, as hard links do, counts for the first of them.
    ///
    /// ```
    /// use rlz2lz77::{Archive, Packer};
    ///
    /// let genome = b">a\nGATTACAGGCTTAACCGTAGCATCGGATCCAATGCGTTAGC\n";
    /// let mut packed = Vec::new();
    /// Packer::new().run([("a.fa", &genome[..]), ("copy.fa", genome)], &mut packed)?;
    /// let novelty = Archive::new(&packed[..])?.novelty()?;
    /// assert!(novelty[0].phrases > 10);
    /// assert_eq!((novelty[1].phrases, novelty[1].new_bytes), (1, 0));
    /// # Ok::<(), rlz2lz77::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a block of phrases is damaged.
    pub fn novelty(&self) -> Result<Vec<Novelty>> {
        let (catalogue, kind) = (&self.whole()?.listing.catalogue, self.facts.header.kind);
        let mut parts: Vec<(Range<u64>, usize)> = Vec::new();
        for (index, file) in catalogue.files().iter().enumerate() {
            parts.extend(catalogue.locate(file, 0..file.text_bytes).map(|part| (part, index)));
        }
        parts.sort_by_key(|(part, _)| part.start);
        let (mut ahead, mut position) = (&parts[..], 0);
        let mut novelty = vec![Novelty::default(); catalogue.files().len()];
        self.named(self.text.for_blocks_before(u64::MAX, |phrases| {
            for &phrase in phrases {
                while let [(part, _), rest @ ..] = ahead
                    && part.end <= position
                {
                    ahead = rest;
                }
                if let [(part, file), ..] = ahead
                    && part.start <= position
                {
                    novelty[*file].phrases += 1;
                    novelty[*file].new_bytes +=
                        u64::from(phrase.length < SHORT_MATCH) * kind.span(phrase);
                }
                position += kind.span(phrase);
            }
        }))?;
        Ok(novelty)
    }
}
