//! Whole histories of archives: whatever is done to them in whatever order, each file comes back.

use fastrand::Rng;
use rlz2lz77::{Extractor, PhraseKind, Verifier};

use crate::archives::{malformed, record, turned};
use crate::*;

/// A stream, and the names and bytes of the files that it must give.
struct Expected {
    stream: Vec<u8>,
    files: Vec<(String, Vec<u8>)>,
}

struct History {
    rng: Rng,
    genome: Vec<u8>,
    /// The text of the first file of each archive.
    reference: Vec<u8>,
    names: usize,
}

impl History {
    fn name(&mut self) -> String {
        self.names += 1;
        format!("{}n{}", ["", "d/", "d/e/"][self.rng.usize(..3)], self.names)
    }

    fn content(&mut self) -> Vec<u8> {
        let part = &self.genome[self.rng.usize(..500)..][..self.rng.usize(..500)];
        match self.rng.usize(..6) {
            0 => Vec::new(),
            1 => part.to_vec(),
            2 => record("turned", &turned(part), self.rng.usize(1..90)),
            _ => malformed(&self.genome, &mut self.rng),
        }
    }

    /// Packs a few new files after those of an archive, or else after the reference.
    fn pack(&mut self, old: Option<Expected>) -> Expected {
        let mut new: Vec<_> =
            (0..self.rng.usize(1..4)).map(|_| (self.name(), self.content())).collect();
        if old.is_none() {
            new.insert(0, ("reference".into(), record("r", &self.genome, 60)));
        }
        let given: Vec<_> = new
            .iter()
            .map(|(name, bytes)| match self.rng.usize(..4) {
                0 => (format!("{name}.gz"), gzipped(bytes)),
                _ => (name.clone(), bytes.clone()),
            })
            .collect();
        let given = given.iter().map(|(name, bytes)| (name, &bytes[..]));
        let packer = Packer::new().gzip(self.rng.bool()).keep_strand(self.rng.usize(..4) == 0);
        match old {
            None => Expected { stream: output(|out| packer.run(given, out)).unwrap(), files: new },
            Some(old) => Expected {
                stream: output(|out| packer.append(&old.stream[..], given, out)).unwrap(),
                files: [old.files, new].concat(),
            },
        }
    }

    /// A stream without a catalogue: what it is called, its bytes, and its text after the reference.
    fn unnamed(&mut self) -> (String, Vec<u8>, Vec<u8>) {
        let text = [b"x", &self.content()[..]].concat();
        let rlz = encode(&[&self.reference[..], &text].concat(), self.reference.len());
        self.names += 1;
        (
            format!("u{}", self.names),
            if self.rng.bool() { convert(&rlz[..]).unwrap() } else { rlz },
            text,
        )
    }

    fn step(&mut self, Expected { stream, mut files }: Expected) -> Expected {
        let first = Input::from(&stream[..]);
        let stream = match self.rng.usize(..6) {
            0 => return self.pack(Some(Expected { stream: stream.clone(), files })),
            1 => {
                let other = self.pack(None);
                let other = if self.rng.bool() { self.step(other) } else { other };
                let both = || Input::from(&stream[..]).then("other", &other.stream[..]);
                let joined = convert(both()).unwrap();
                Verifier::new().compare(&joined[..], both()).unwrap();
                files.extend(other.files.into_iter().filter(|(name, _)| name != "reference"));
                joined
            }
            2 => {
                let (name, other, text) = self.unnamed();
                files.push((name.clone(), text));
                convert(first.then(format!("{name}.rlz"), &other[..])).unwrap()
            }
            3 => {
                let (name, other, text) = self.unnamed();
                files.insert(0, (name.clone(), [&self.reference[..], &text].concat()));
                convert(Input::new(name, &other[..]).then("old", &stream[..])).unwrap()
            }
            4 => output(|out| Converter::new().format(Lz77Format::Rlz).run(first, out)).unwrap(),
            _ => {
                let kind = [PhraseKind::Triples, PhraseKind::Pairs][self.rng.usize(..2)];
                output(|out| Converter::new().phrases(kind).gzip(self.rng.bool()).run(first, out))
                    .unwrap()
            }
        };
        Expected { stream, files }
    }
}

impl Expected {
    fn check(&self, seed: u64) {
        let packed = convert(&self.stream[..]).unwrap();
        Verifier::new().compare(&packed[..], &self.stream[..]).unwrap();
        let archive = Archive::new(&packed[..]).unwrap();
        let items: Vec<_> = archive.files().collect();
        let names = items.iter().map(|item| item.file().unwrap().name.to_str().unwrap());
        assert!(names.eq(self.files.iter().map(|(name, _)| name)), "seed {seed}: {archive:?}");
        let directory = tempfile::tempdir().unwrap();
        Extractor::new().restore(&items, &directory).unwrap();
        for (name, bytes) in &self.files {
            assert!(
                std::fs::read(directory.path().join(name)).unwrap() == *bytes,
                "seed {seed}: {name}"
            );
        }
    }
}

#[test]
fn every_file_outlasts_any_history() {
    for seed in 0..25 {
        let genome = dna(1000, seed);
        let reference = [&genome[..], b"\n"].concat();
        let mut history = History { rng: Rng::with_seed(seed), genome, reference, names: 0 };
        let mut present = history.pack(None);
        for _ in 0..8 {
            present = history.step(present);
            present.check(seed);
        }
    }
}
