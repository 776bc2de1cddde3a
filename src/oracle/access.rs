//! Valid LZ77 parses, exact or not, to hold the readers against the plain decoding.

use fastrand::Rng;

use crate::access::{Allowance, Copying, Grammar, History, Lz77Text, Sources, Store};
use crate::error::Result;
use crate::phrase::{Phrase, PhraseKind, Triple};
use crate::text::Checksum;
use crate::tuning::Tuning;

impl Store for Vec<u8> {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.extend_from_slice(bytes);
        Ok(())
    }

    fn read_at(&mut self, position: u64, bytes: &mut [u8]) -> Result<()> {
        bytes.copy_from_slice(&self[position as usize..][..bytes.len()]);
        Ok(())
    }
}

/// An LZ77 parse and its text.
pub struct Lz77Case {
    kind: PhraseKind,
    phrases: Vec<Triple>,
    text: Vec<u8>,
}

impl Lz77Case {
    /// Each three bytes of the program give a phrase: its length, its distance, and the scales of both.
    pub fn new(program: &[u8], rng: &mut Rng) -> Self {
        let kind = [PhraseKind::Triples, PhraseKind::Pairs][rng.usize(..2)];
        let (mut phrases, mut text) = (Vec::new(), Vec::new());
        for step in program.as_chunks::<3>().0 {
            let [length, distance, scales] = step.map(usize::from);
            let length = if text.is_empty() { 0 } else { (3 * length) >> (scales % 10) };
            let distance = 1 + ((text.len() * distance / 256) >> (scales / 32));
            let source = if length == 0 { 0 } else { text.len() - distance };
            (source..source + length).for_each(|from| text.push(text[from]));
            let byte = kind.has_byte(length as u64).then(|| rng.u8(..4));
            text.extend(byte);
            phrases.push(Triple {
                length: length as u64,
                source: source as u64,
                byte: byte.unwrap_or(0),
            });
        }
        Lz77Case { kind, phrases, text }
    }

    /// Reads with random thresholds, and panics unless all agrees with the plain text.
    pub fn check(&self, rng: &mut Rng) {
        self.check_reading(rng);
        self.check_rlz(rng.u64(..=self.text.len() as u64) >> rng.usize(..6));
    }

    fn loaded(&self, mut sources: Sources) -> Sources {
        self.phrases.iter().for_each(|&phrase| sources.push(self.kind, phrase).unwrap());
        sources
    }

    fn check_reading(&self, rng: &mut Rng) {
        let short = [0, 3, 64][rng.usize(..3)];
        let copying = Copying { start: rng.u64(..2000), free: rng.u64(..1000), short };
        let text = Lz77Text::new(
            self.loaded(Sources::new(copying, Allowance::UNBOUNDED)),
            Tuning::random(rng),
        );
        for _ in 0..20 {
            let start = rng.usize(..=self.text.len());
            let mut bytes = vec![9; rng.usize(..=self.text.len() - start) >> rng.usize(..6)];
            text.read(start as u64, &mut bytes).unwrap();
            assert_eq!(bytes, self.text[start..][..bytes.len()]);
        }
        let mut checksum = Checksum::new();
        checksum.update(&self.text);
        assert_eq!(text.checksum().unwrap(), checksum.value());

        let mut history = History::new(Vec::new(), rng.usize(..600), 64);
        history.replay(&text.into_sources()).unwrap();
        assert_eq!(history.finish().unwrap(), self.text);
    }

    fn check_rlz(&self, reference_bytes: u64) {
        let sources = self.loaded(Sources::with_flat_reference(reference_bytes).unwrap());
        let grammar = Grammar::new(&sources, 0).unwrap();
        assert!(grammar.is_balanced());
        let reference = &self.text[..reference_bytes as usize];
        let mut text = reference.to_vec();
        for phrase in grammar.rlz_phrases(&sources, reference_bytes) {
            match phrase {
                Phrase::Literal(byte) => text.push(byte),
                Phrase::Copy { source, length } => {
                    text.extend(&reference[source as usize..][..length as usize])
                }
            }
        }
        assert_eq!(text, self.text);
    }
}
