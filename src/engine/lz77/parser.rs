//! The library's iterators over the LZ77 parse.

use std::fmt;
use std::sync::Arc;

use super::build::{Builder, Building, Engine};
use crate::engine::reference::Reference;
use crate::engine::text::{Piece, Tally};
use crate::error::Result;
use crate::phrase::{Phrase, PhraseKind, Triple};
use crate::progress::Progress;
use crate::support::control;
use crate::tuning::Tuning;

const PHRASES_PER_REPORT: usize = 1 << 12;

/// The index of a reference and an RLZ parse in memory, from which the LZ77 parse can be read.
///
/// It works on one thread. [`Converter`](crate::Converter) uses several, and reads and writes streams.
///
/// ```
/// use rlz2lz77::{Parser, Phrase, Triple};
///
/// // The reference "abaab", then "aab" and "x".
/// let parse = [Phrase::Copy { source: 2, length: 3 }, Phrase::Literal(b'x')];
/// let parser = Parser::new(b"abaab".to_vec(), parse)?;
/// let triples: Vec<Triple> = parser.triples().collect::<Result<_, _>>()?;
/// assert_eq!(triples.len(), 4);
/// assert_eq!(triples[3], Triple { length: 4, source: 1, byte: b'x' });
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
pub struct Parser {
    engine: Box<dyn Engine>,
}

impl Parser {
    /// Indexes the text that is `reference` followed by `parse`, which need not be greedy.
    ///
    /// # Errors
    ///
    /// If a copy is empty or leaves the reference, or the text is longer than 2^60 bytes.
    pub fn new(reference: Vec<u8>, parse: impl IntoIterator<Item = Phrase>) -> Result<Self> {
        Self::with_tuning(reference, parse, Tuning::default())
    }

    /// Like [`Parser::new`], but every comparison is direct, as with
    /// [`Converter::no_fingerprints`](crate::Converter::no_fingerprints).
    ///
    /// # Errors
    ///
    /// As for [`Parser::new`].
    pub fn without_fingerprints(
        reference: Vec<u8>,
        parse: impl IntoIterator<Item = Phrase>,
    ) -> Result<Self> {
        Self::with_tuning(reference, parse, Tuning::new(true))
    }

    fn with_tuning(
        reference: Vec<u8>,
        parse: impl IntoIterator<Item = Phrase>,
        tuning: Tuning,
    ) -> Result<Self> {
        let mut tally = Tally::new(reference.len() as u64);
        let reference = Arc::new(Reference::new(reference));
        let mut builder = Builder::new(Arc::clone(&reference), 1, tuning);
        let (mut parse, mut pieces) = (parse.into_iter().fuse(), Vec::new());
        loop {
            control::check()?;
            control::report(Progress::Reading { rlz_phrases: tally.phrases });
            pieces.clear();
            for phrase in parse.by_ref().take(PHRASES_PER_REPORT) {
                tally.admit(phrase)?;
                pieces.push(Piece::of(phrase, &reference));
            }
            if pieces.is_empty() {
                break;
            }
            builder.extend(&pieces);
        }
        let report = |Building { done, work, points }| {
            control::report(Progress::Building { done, work, points })
        };
        Ok(Parser { engine: builder.finish(&report)?.0 })
    }

    /// The LZ77 parse as triples, each found when it is asked for.
    ///
    /// An error, which ends the iteration, means that memory ran out, two fingerprints collided, or the call was cancelled.
    pub fn triples(&self) -> impl Iterator<Item = Result<Triple>> + Send {
        self.phrases(PhraseKind::Triples)
    }

    /// The LZ77 parse as pairs, on the same terms as [`Parser::triples`].
    pub fn pairs(&self) -> impl Iterator<Item = Result<Phrase>> + Send {
        self.phrases(PhraseKind::Pairs).map(|phrase| phrase.map(Triple::pair))
    }

    fn phrases(&self, kind: PhraseKind) -> impl Iterator<Item = Result<Triple>> + Send {
        let (stepper, end) = (self.engine.stepper(kind), self.engine.text_bytes());
        let (mut position, mut count) = (0, 0_usize);
        std::iter::from_fn(move || {
            let phrase =
                (position < end).then(|| control::check().and_then(|()| stepper.find(position)))?;
            if count.is_multiple_of(PHRASES_PER_REPORT) {
                control::report(Progress::Parsing { done: position, text_bytes: end });
            }
            count += 1;
            position = phrase.as_ref().map_or(end, |&phrase| position + kind.span(phrase));
            Some(phrase)
        })
    }
}

impl fmt::Debug for Parser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser")
            .field("text_bytes", &self.engine.text_bytes())
            .finish_non_exhaustive()
    }
}
