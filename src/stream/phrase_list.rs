//! The phrases of an LZ77 parse in memory, in about seven bytes each.

use crate::access::{Allowance, TooLarge};
use crate::engine::reference::Reference;
use crate::format::varint;
use crate::phrase::{PhraseKind, Triple};

/// Valid phrases from the start of a text on.
pub struct PhraseList {
    pub kind: PhraseKind,
    pub count: u64,
    bytes: Vec<u8>,
}

/// Phrases that are known already, from the start of a text on.
pub type Known = Box<dyn Iterator<Item = Triple> + Send>;

/// Takes the phrase that starts at `offset` of `bytes`, and moves `offset` past it.
#[inline]
fn take(bytes: &[u8], offset: &mut usize) -> Option<Triple> {
    let (&byte, mut rest) = bytes[*offset..].split_first()?;
    let (length, source) = (varint::take(&mut rest).ok()?, varint::take(&mut rest).ok()?);
    *offset = bytes.len() - rest.len();
    Some(Triple { length, source, byte })
}

impl PhraseList {
    pub fn new(kind: PhraseKind) -> Self {
        PhraseList { kind, count: 0, bytes: Vec::new() }
    }

    pub fn extend(&mut self, phrases: &[Triple]) {
        for phrase in phrases {
            self.bytes.push(phrase.byte);
            varint::put(&mut self.bytes, phrase.length);
            varint::put(&mut self.bytes, phrase.source);
        }
        self.count += phrases.len() as u64;
    }

    /// Each phrase, and its position.
    fn placed(&self) -> impl Iterator<Item = (u64, Triple)> {
        let (mut offset, mut end) = (0, 0);
        std::iter::from_fn(move || {
            let phrase = take(&self.bytes, &mut offset)?;
            end += self.kind.span(phrase);
            Some((end - self.kind.span(phrase), phrase))
        })
    }

    /// Returns the first `len` bytes of the text, with room to become a reference. What cannot fit is refused before it is
    /// expanded.
    pub fn start_of_text(&self, len: u64) -> Result<Vec<u8>, TooLarge> {
        let (mut text, len, mut allowance) = (Vec::new(), len as usize, Allowance::UNBOUNDED);
        allowance.reserve(&mut text, len + Reference::tail(len))?;
        for (_, Triple { length, source, byte }) in
            self.placed().take_while(|&(start, _)| start < len as u64)
        {
            let (source, end) = (source as usize, len.min(text.len() + length as usize));
            while text.len() < end {
                text.extend_from_within(source..text.len().min(source + end - text.len()));
            }
            text.extend(Some(byte).filter(|_| self.kind.has_byte(length) && end < len));
        }
        Ok(text)
    }

    /// The phrases that start before `position`.
    pub fn before(&self, position: u64) -> impl Iterator<Item = Triple> {
        self.placed().take_while(move |&(start, _)| start < position).map(|(_, phrase)| phrase)
    }

    /// Phrases for the text from a position on. The first may be the rest of one that starts before.
    pub fn after(&self, position: u64) -> impl Iterator<Item = Triple> {
        let later = self
            .placed()
            .skip_while(move |&(start, phrase)| start + self.kind.span(phrase) <= position);
        later.map(move |(start, phrase)| {
            let skipped = position.saturating_sub(start);
            Triple { length: phrase.length - skipped, source: phrase.source + skipped, ..phrase }
        })
    }

    /// Returns the phrases of this exact parse that any text has which starts with the same `shared_bytes` bytes. A phrase is
    /// decided by its match and the byte after that, but the last byte of a text cuts it short.
    pub fn into_settled(mut self, shared_bytes: u64) -> Known {
        self.bytes.shrink_to_fit();
        let (mut offset, mut end) = (0, 0);
        Box::new(std::iter::from_fn(move || {
            let phrase = take(&self.bytes, &mut offset)?;
            end += self.kind.span(phrase);
            (end < shared_bytes).then_some(phrase)
        }))
    }
}
