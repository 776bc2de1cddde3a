//! The greedy RLZ parse of a stream, each phrase with its leftmost source in the reference.
//!
//! Besides the reference's index it holds one buffer, which grows only to hold a long phrase and so
//! stays below 2ℓ bytes.

use std::io::Read;
use std::sync::Arc;

use crate::error::{Cause, Error, Result};
use crate::phrase::Phrase;
use crate::reference::{Reference, SliceNeedle, Suffixes};
use crate::word::Word;

const BUFFER_BYTES: usize = 1 << 18;

enum AnySuffixes {
    Narrow(Suffixes<u32>),
    Wide(Suffixes<u64>),
}

pub struct Greedy {
    suffixes: AnySuffixes,
    reference_bytes: usize,
    buffer_bytes: usize,
}

impl Greedy {
    pub fn new(reference: Arc<Reference>) -> Result<Self> {
        let wide = reference.len() > u32::CAPACITY;
        Self::with_sizes(reference, wide, BUFFER_BYTES)
    }

    pub fn with_sizes(reference: Arc<Reference>, wide: bool, buffer_bytes: usize) -> Result<Self> {
        let reference_bytes = reference.len();
        let suffixes = match wide {
            false => Suffixes::new(reference).map(AnySuffixes::Narrow),
            true => Suffixes::new(reference).map(AnySuffixes::Wide),
        };
        Ok(Greedy { suffixes: suffixes.map_err(Cause::sort)?, reference_bytes, buffer_bytes })
    }

    /// Parses all of `text`. The phrases do not depend on how the reads divide it.
    pub fn parse(
        &self,
        text: &mut dyn Read,
        emit: &mut dyn FnMut(Phrase) -> Result<()>,
    ) -> Result<()> {
        let mut buffer = Vec::with_capacity(self.buffer_bytes);
        loop {
            let wanted = self.buffer_bytes.max(buffer.len());
            buffer.reserve_exact(wanted);
            let ended =
                text.take(wanted as u64).read_to_end(&mut buffer).map_err(Error::read)? < wanted;
            let mut rest = &buffer[..];
            while !rest.is_empty() {
                let phrase = match &self.suffixes {
                    AnySuffixes::Narrow(suffixes) => self.first_phrase(suffixes, rest),
                    AnySuffixes::Wide(suffixes) => self.first_phrase(suffixes, rest),
                };
                if phrase.length() == rest.len() as u64 && !ended {
                    break;
                }
                emit(phrase)?;
                rest = &rest[phrase.length() as usize..];
            }
            if ended {
                return Ok(());
            }
            buffer.drain(..buffer.len() - rest.len());
        }
    }

    fn first_phrase<W: Word>(&self, suffixes: &Suffixes<W>, bytes: &[u8]) -> Phrase {
        let locus = suffixes.longest(&SliceNeedle::new(bytes), self.reference_bytes);
        match locus.depth {
            0 => Phrase::Literal(bytes[0]),
            length => Phrase::Copy { source: suffixes.leftmost(&locus), length },
        }
    }
}
