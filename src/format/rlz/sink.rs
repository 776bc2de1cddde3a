//! Where the readers of all RLZ formats put their phrases.

use crate::error::Result;
use crate::phrase::Phrase;

/// Takes the phrases that a reader finds. The reader adds the place to its errors.
pub trait PhraseSink {
    fn push(&mut self, phrase: Phrase) -> Result<()>;
}
