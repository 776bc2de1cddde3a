//! The library's reader of the phrases of a native LZ77 stream.

use std::fmt;

use crate::error::Result;
use crate::phrase::{Lz77Phrase, PhraseKind, Triple};
use crate::stream::input::Input;
use crate::stream::lz77_reader::{Checks, Lz77Stream};
use crate::stream::open_input::OpenInput;

/// An iterator over the phrases of a native LZ77 stream, which holds one block of them at a time.
///
/// A phrase comes only after its frame has been checked. An error ends the iteration, and the stream
/// is whole only if that ends without one.
///
/// ```
/// use rlz2lz77::{Converter, Encoder, Lz77Phrase, PhraseReader, Triple};
///
/// let (mut rlz, mut lz77) = (Vec::new(), Vec::new());
/// Encoder::new().reference_length(5).run(&b"abaabaababxab"[..], &mut rlz)?;
/// Converter::new().run(&rlz[..], &mut lz77)?;
///
/// let phrases = PhraseReader::new(&lz77[..])?.collect::<Result<Vec<_>, _>>()?;
/// assert_eq!(phrases[3], Lz77Phrase::Triple(Triple { length: 5, source: 1, byte: b'b' }));
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
pub struct PhraseReader<'a> {
    /// The stream, until it has ended or failed.
    stream: Option<Lz77Stream<'a>>,
    kind: PhraseKind,
    block: std::vec::IntoIter<Triple>,
}

impl<'a> PhraseReader<'a> {
    /// Reads the stream's header.
    ///
    /// # Errors
    ///
    /// If reading fails, or the input is not one native LZ77 stream.
    pub fn new(input: impl Into<Input<'a>>) -> Result<Self> {
        let stream = OpenInput::open(input.into())?.into_lz77(Checks::Frames)?;
        Ok(PhraseReader {
            kind: stream.header().kind,
            stream: Some(stream),
            block: Default::default(),
        })
    }

    /// The kind of all the stream's phrases.
    pub fn kind(&self) -> PhraseKind {
        self.kind
    }
}

impl Iterator for PhraseReader<'_> {
    type Item = Result<Lz77Phrase>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.block.len() == 0 {
            let mut stream = self.stream.take()?;
            let mut block = Vec::new();
            match stream.next_block(&mut block) {
                Ok(true) => self.stream = Some(stream),
                Ok(false) => return None,
                Err(error) => return Some(Err(error)),
            }
            self.block = block.into_iter();
        }
        let phrase = self.block.next()?;
        Some(Ok(match self.kind() {
            PhraseKind::Triples => Lz77Phrase::Triple(phrase),
            PhraseKind::Pairs => Lz77Phrase::Pair(phrase.pair()),
        }))
    }
}

impl fmt::Debug for PhraseReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PhraseReader").field("kind", &self.kind()).finish_non_exhaustive()
    }
}
