//! The definition of the parse, and random RLZ inputs to hold the conversion against it.

use std::sync::Arc;

use fastrand::Rng;

use crate::engine::lz77::{Builder, Engine};
use crate::engine::reference::Reference;
use crate::engine::text::Piece;
use crate::phrase::{Phrase, PhraseKind, Triple};
use crate::tuning::Tuning;

pub(crate) fn shared_prefix(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// The leftmost start before `before` of the longest prefix of `pattern` in `text`, and its length.
pub(crate) fn longest_match(text: &[u8], before: usize, pattern: &[u8]) -> (usize, usize) {
    let matches = (0..before).map(|source| (source, shared_prefix(&text[source..], pattern)));
    matches.fold((0, 0), |best, next| if next.1 > best.1 { next } else { best })
}

/// The LZ77 parse, straight from its definition.
pub(crate) fn lz77(text: &[u8], kind: PhraseKind) -> Vec<Triple> {
    let (mut phrases, mut position) = (Vec::new(), 0);
    while position < text.len() {
        let end = if kind == PhraseKind::Triples { text.len() - 1 } else { text.len() };
        let (source, length) = longest_match(text, position, &text[position..end]);
        let has_byte = kind == PhraseKind::Triples || length == 0;
        let byte = if has_byte { text[position + length] } else { 0 };
        phrases.push(Triple { length: length as u64, source: source as u64, byte });
        position += length + usize::from(has_byte);
    }
    phrases
}

/// A reference, and a parse of more text against it.
#[derive(Debug)]
pub struct Case {
    pub(crate) reference: Vec<u8>,
    pub(crate) parse: Vec<Phrase>,
    /// The reference and what the parse stands for.
    pub(crate) text: Vec<u8>,
}

impl Case {
    /// Cuts `text` after `reference_bytes`: greedily and with leftmost sources; or with wrong lengths, sources and
    /// literals, or else with rightmost sources throughout.
    pub fn cut(text: Vec<u8>, reference_bytes: usize, badly: bool, rng: &mut Rng) -> Self {
        let (reference, mut rest) = text.split_at(reference_bytes);
        let (mut parse, odds) = (Vec::new(), rng.usize(1..8));
        let is_rightmost = badly && rng.usize(..5) == 0;
        while !rest.is_empty() {
            let (mut source, mut length) = longest_match(reference, reference.len(), rest);
            let sources = |length: usize| {
                (0..reference.len()).filter(move |&at| reference[at..].starts_with(&rest[..length]))
            };
            if is_rightmost {
                source = sources(length).next_back().unwrap_or(0);
            } else if badly && rng.usize(..odds) == 0 {
                length = rng.usize(..=length);
                source = rng.choice(sources(length).collect::<Vec<_>>()).unwrap_or(0);
            }
            parse.push(match length {
                0 => Phrase::Literal(rest[0]),
                _ => Phrase::Copy { source: source as u64, length: length as u64 },
            });
            rest = &rest[length.max(1)..];
        }
        Case { reference: reference.to_vec(), parse, text }
    }

    /// A text of up to about `size` bytes: tiny alphabets, runs, periods, Fibonacci words and copies.
    #[cfg(test)]
    pub(crate) fn random(size: usize, badly: bool, rng: &mut Rng) -> Self {
        let alphabet =
            [&b"a"[..], b"ab", b"ab", b"\0\xff", b"abc", b"ACGT", b"\0\x01\x7f\x80\xfe\xffxy"]
                [rng.usize(..7)];
        let letters = |rng: &mut Rng, len: usize| -> Vec<u8> {
            (0..len).map(|_| alphabet[rng.usize(..alphabet.len())]).collect()
        };
        let (size, period) = (rng.usize(..=size), rng.usize(1..6));
        let (unit, kinds) =
            (letters(rng, period), [rng.usize(..6), rng.usize(..6), rng.usize(..6)]);
        let is_population = rng.bool();
        let mut text = Vec::new();
        while text.len() < size {
            let len = rng.usize(1..=size / 4 + 1);
            match kinds[rng.usize(..3)] {
                0 => text.extend(letters(rng, len)),
                1 | 2 => text.extend(unit.iter().cycle().skip(rng.usize(..period)).take(len)),
                3 => text.extend((0..len).map(|i| b"ab"[usize::from(fibonacci_bit(i))])),
                4 => text.extend(std::iter::repeat_n(b'N', len)),
                _ => {
                    let start = rng.usize(..=text.len());
                    text.extend_from_within(start..text.len().min(start + 2 * len));
                }
            }
            if is_population {
                let start = rng.usize(..=text.len()) / 2;
                text.extend_from_within(start..text.len().min(start + 2 * len));
            }
            let noise = rng.usize(..3);
            text.extend(letters(rng, noise));
        }
        let reference_bytes = match rng.usize(..12) {
            0 => 0,
            1 => text.len(),
            share => {
                rng.usize(..=text.len() / (1 + share % 4) / (1 + 3 * usize::from(is_population)))
            }
        };
        Case::cut(text, reference_bytes, badly, rng)
    }

    /// The index, built from a few phrases at a time.
    pub fn engine(&self, threads: usize, tuning: Tuning) -> Box<dyn Engine> {
        let reference = Arc::new(Reference::new(self.reference.clone()));
        let pieces: Vec<_> =
            self.parse.iter().map(|&phrase| Piece::of(phrase, &reference)).collect();
        let mut builder = Builder::new(reference, threads, tuning);
        pieces.chunks(5).for_each(|pieces| builder.extend(pieces));
        builder.finish(&|_| {}).unwrap().0
    }

    /// Converts with random thresholds, and panics unless both kinds of phrase are as defined.
    pub fn check(&self, threads: usize, rng: &mut Rng) {
        let tuning = Tuning::random(rng);
        let engine = self.engine(threads, tuning);
        for kind in [PhraseKind::Triples, PhraseKind::Pairs] {
            let mut phrases = Vec::new();
            let mut keep = |phrase| {
                phrases.push(phrase);
                Ok(())
            };
            engine.parse(kind, 0, &mut keep).unwrap();
            let (text, cut) = (self.text.escape_ascii(), self.reference.len());
            assert_eq!(
                phrases,
                lz77(&self.text, kind),
                "{kind:?} of \"{text}\" cut at {cut} with {tuning:?}"
            );
        }
    }

    /// The text in compressed form, as it was cut.
    #[cfg(test)]
    pub(crate) fn compressed(&self, tuning: Tuning) -> crate::engine::text::Text<u32> {
        use crate::engine::text::TextBuilder;
        let reference = Arc::new(Reference::new(self.reference.clone()));
        let mut builder = TextBuilder::new(Arc::clone(&reference), tuning);
        self.parse
            .iter()
            .for_each(|&phrase| builder.extend([Piece::of(phrase, &reference)].into_iter()));
        builder.finish()
    }
}

#[cfg(test)]
fn fibonacci_bit(index: usize) -> bool {
    let golden = (1.0 + 5_f64.sqrt()) / 2.0;
    ((index + 2) as f64 * golden).floor() - ((index + 1) as f64 * golden).floor() == 1.0
}
