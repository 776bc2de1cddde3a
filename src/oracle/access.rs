//! Valid LZ77 parses, exact or not, to hold the readers against the plain decoding.

use std::sync::Arc;

use fastrand::Rng;

use crate::access::{
    Allowance, Copying, Grammar, History, LazyText, Lz77Text, Sources, Store, StoredParse,
};
use crate::engine::reference::Reference;
use crate::engine::rlz::{Greedy, TakePhrases, translation};
use crate::engine::text::{Checksum, Piece};
use crate::error::Result;
use crate::phrase::{PhraseKind, Triple};
use crate::stream::phrase_list::PhraseList;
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

/// A parse in blocks of any sizes.
struct InBlocks {
    kind: PhraseKind,
    blocks: Vec<Vec<Triple>>,
    starts: Vec<u64>,
}

impl StoredParse for InBlocks {
    fn kind(&self) -> PhraseKind {
        self.kind
    }

    fn starts(&self) -> &[u64] {
        &self.starts
    }

    fn decode(&self, block: usize, phrases: &mut Vec<Triple>) -> Result<()> {
        phrases.clone_from(&self.blocks[block]);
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
        self.check_lazy_reading(rng);
        self.check_rlz(rng.usize(..=self.text.len()) >> rng.usize(..6), rng);
    }

    fn loaded(&self, mut sources: Sources) -> Sources {
        sources.extend(self.kind, &mut &self.phrases[..]).unwrap();
        sources
    }

    fn check_reading(&self, rng: &mut Rng) {
        let short = [0, 3, 64][rng.usize(..3)];
        let copying = Copying { start: rng.u64(..2000), free: rng.u64(..1000), short };
        let text = Lz77Text::new(
            self.loaded(Sources::new(copying, Allowance::UNBOUNDED)),
            Tuning::random(rng),
        );
        self.check_reads(|position, bytes| text.read(position, bytes).unwrap(), rng);
        let mut checksum = Checksum::new();
        checksum.update(&self.text);
        assert_eq!(text.checksum(&|_, _| {}).unwrap(), checksum.value());

        assert!(Grammar::new(text.sources(), 0, &|_, _| {}).unwrap().is_balanced());

        let (mut sources, kept) = (text.into_sources(), rng.usize(..=self.phrases.len()));
        sources.truncate(self.phrases[..kept].iter().map(|&phrase| self.kind.span(phrase)).sum());
        sources.extend(self.kind, &mut &self.phrases[kept..]).unwrap();
        let mut history = History::new(Vec::new(), rng.usize(..600), 64);
        history.replay(&sources).unwrap();
        assert_eq!(history.finish().unwrap(), self.text);
    }

    fn check_reads(&self, read: impl Fn(u64, &mut [u8]), rng: &mut Rng) {
        for _ in 0..20 {
            let start = rng.usize(..=self.text.len());
            let mut bytes = vec![9; rng.usize(..=self.text.len() - start) >> rng.usize(..6)];
            read(start as u64, &mut bytes);
            assert_eq!(bytes, self.text[start..][..bytes.len()]);
        }
    }

    fn check_lazy_reading(&self, rng: &mut Rng) {
        let blocks: Vec<_> = self.phrases.chunks(rng.usize(1..9)).map(<[_]>::to_vec).collect();
        let mut starts = vec![0];
        for block in &blocks {
            let span: u64 = block.iter().map(|&phrase| self.kind.span(phrase)).sum();
            starts.push(starts[starts.len() - 1] + span);
        }
        let parse = std::sync::Arc::new(InBlocks { kind: self.kind, blocks, starts });
        let text = LazyText::new(parse, rng.u64(..2000), Allowance::UNBOUNDED, Tuning::random(rng));
        text.load(rng.u64(..=text.len()) >> rng.usize(..20), &|_, _| {}).unwrap();
        self.check_reads(|position, bytes| text.read(position, bytes).unwrap(), rng);
    }

    /// The RLZ parse that comes of the phrases has the text, and is greedy if the reference is sorted.
    fn check_rlz(&self, reference_bytes: usize, rng: &mut Rng) {
        let (mut list, tuning) = (PhraseList::new(self.kind), Tuning::random(rng));
        list.extend(&self.phrases);
        let reference =
            Arc::new(Reference::new(list.start_of_text(reference_bytes as u64).unwrap()));
        let greedy = Greedy::new(Arc::clone(&reference), 1, tuning).unwrap();
        let suffixes = rng.bool().then(|| greedy.suffixes.clone());
        let mut translation = translation(Arc::clone(&reference), suffixes.clone(), &tuning);
        assert!(translation.extend(
            self.kind,
            &list.after(reference_bytes as u64).collect::<Vec<_>>(),
            u64::MAX
        ));
        translation.finish();
        let mut checksum = Checksum::new();
        checksum.update(&self.text);
        assert_eq!(translation.checksum(), checksum.value());

        let parse_of = |read: &dyn Fn(TakePhrases) -> Result<()>| {
            let mut parse = Vec::new();
            read(&mut |phrases| {
                parse.extend_from_slice(phrases);
                Ok(())
            })
            .unwrap();
            parse
        };
        let read = |start: usize, end: usize| {
            parse_of(&|take| translation.read(start as u64..end as u64, take))
        };
        if suffixes.is_some() {
            let expected = parse_of(&|take| greedy.parse(&mut &self.text[reference_bytes..], take));
            assert_eq!(read(reference_bytes, self.text.len()), expected);
        }
        let start = rng.usize(reference_bytes..=self.text.len());
        let end = rng.usize(start..=self.text.len());
        let spell =
            |phrase| reference.storage()[Piece::<u64>::of(phrase, &reference).range()].to_vec();
        assert_eq!(
            read(start, end).into_iter().flat_map(spell).collect::<Vec<_>>(),
            self.text[start..end]
        );
    }
}
