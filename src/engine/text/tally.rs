//! Checks RLZ phrases as they arrive.

use crate::error::{Cause, Error, Result};
use crate::phrase::{MAX_TEXT_BYTES, Phrase};

/// The sizes of an RLZ parse so far. Every phrase from outside passes [`Tally::admit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tally {
    pub reference_bytes: u64,
    pub text_bytes: u64,
    pub phrases: u64,
}

impl Tally {
    pub fn new(reference_bytes: u64) -> Self {
        Tally { reference_bytes, text_bytes: reference_bytes, phrases: 0 }
    }

    /// Counts a phrase, unless it is empty, leaves the reference or makes the text too long.
    #[inline(always)]
    pub fn admit(&mut self, phrase: Phrase) -> Result<()> {
        self.phrases += 1;
        if let Phrase::Copy { source, length } = phrase
            && (length == 0 || source.saturating_add(length) > self.reference_bytes)
        {
            return Err(self.refusal(source, length));
        }
        self.text_bytes += phrase.length();
        if self.text_bytes > MAX_TEXT_BYTES {
            return Err(Cause::TextTooLong.into());
        }
        Ok(())
    }

    #[cold]
    fn refusal(&self, position: u64, length: u64) -> Error {
        let Tally { reference_bytes, phrases: phrase, .. } = *self;
        match length {
            0 => Error::malformed(format!("phrase {phrase} has length 0")),
            _ => Cause::OutsideReference { phrase, position, length, reference_bytes }.into(),
        }
    }
}
