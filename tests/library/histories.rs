//! Whole histories of archives: whatever is done to them in whatever order, each file comes back, and the parse is exact.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use rlz2lz77::{
    Change, Extractor, Lz77Phrase, Paths, Phrase, PhraseKind, PhraseReader, Selection, Triple,
    Verifier,
};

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
    /// Whether files may be long. A long one would join the reference of a new archive.
    has_long_files: bool,
}

impl History {
    fn name(&mut self) -> String {
        self.names += 1;
        format!("{}n{}", ["", "d/", "d/e/"][self.rng.usize(..3)], self.names)
    }

    fn content(&mut self) -> Vec<u8> {
        let part = &self.genome[self.rng.usize(..500)..][..self.rng.usize(..500)];
        match self.rng.usize(..7) {
            // So much text for so few phrases is kept without being read.
            6 if self.has_long_files && self.rng.bool() => {
                [b"=", part].concat().repeat(300_000 / (1 + part.len()))
            }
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
        #[cfg(feature = "containers")]
        if let Some(old) = old.as_ref().filter(|_| self.rng.bool()) {
            let mut tar = tar::Builder::new(Vec::new());
            for (name, bytes) in given {
                let mut header = tar::Header::new_gnu();
                header.set_size(bytes.len() as u64);
                tar.append_data(&mut header, name, bytes).unwrap();
            }
            let (tar, packer) = (gzipped(&tar.into_inner().unwrap()), packer.members(true));
            let stream =
                output(|out| packer.append(&old.stream[..], [("batch.tgz", &tar[..])], out))
                    .unwrap();
            return Expected { stream, files: [old.files.clone(), new].concat() };
        }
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

    /// Drops, renames or replaces some files, or merges another archive in, which may have another reference.
    fn change(&mut self, Expected { stream, mut files }: Expected) -> Expected {
        let (stream, packer) = (convert(&stream[..]).unwrap(), Packer::new());
        if self.rng.usize(..4) == 0 {
            let place = self.rng.usize(..files.len());
            files[place].1 = self.content();
            files.push((self.name(), self.content()));
            let given = [&files[files.len() - 1], &files[place]]
                .map(|(name, bytes)| (format!("{name}.gz"), gzipped(bytes)));
            let given = given.iter().map(|(name, bytes)| (name, &bytes[..]));
            return Expected {
                stream: output(|out| packer.replace(true).append(&stream[..], given, out)).unwrap(),
                files,
            };
        }
        let mut archives = vec![Archive::new(&stream[..]).unwrap()];
        if self.rng.bool() {
            let mut more = vec![(self.name(), self.content()), (self.name(), self.content())];
            more.insert(self.rng.usize(..2), files[0].clone());
            let given: Vec<_> = more.iter().map(|(name, bytes)| (&name[..], &bytes[..])).collect();
            archives.push(Archive::new(&pack(&given)[..]).unwrap());
            files
                .extend(more.iter().filter(|file| **file != files[0]).cloned().collect::<Vec<_>>());
        }
        let (mut selection, by_keeping, rarity) =
            (Selection::new(), self.rng.bool(), [3, 1000][self.rng.usize(..2)]);
        let spared = self.rng.usize(..files.len());
        let mut kept = Vec::new();
        for (index, (name, bytes)) in files.into_iter().enumerate() {
            let typed = [format!("./{name}")];
            if index != spared && self.rng.usize(..rarity) == 0 {
                selection = if by_keeping { selection } else { selection.drop(typed) };
                continue;
            }
            let new_name = if self.rng.usize(..4) == 0 { self.name() } else { name };
            selection = selection.rename(&*typed[0], &*new_name);
            selection = if by_keeping { selection.keep(typed) } else { selection };
            kept.push((new_name, bytes));
        }
        Expected {
            stream: output(|out| packer.repack(&archives, &selection, out)).unwrap(),
            files: kept,
        }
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

/// The parse of a text by its definition.
fn plain_parse(text: &[u8], kind: PhraseKind) -> Vec<Lz77Phrase> {
    let (mut phrases, mut start, has_byte) =
        (Vec::new(), 0, usize::from(kind == PhraseKind::Triples));
    while start < text.len() {
        let (rest, mut source, mut length) = (&text[start..text.len() - has_byte], 0, 0);
        while length < rest.len()
            && let Some(longer) = memchr::memmem::find(&text[..start + length], &rest[..=length])
        {
            (source, length) =
                (longer, rest.iter().zip(&text[longer..]).take_while(|(a, b)| a == b).count());
        }
        phrases.push(match (kind, length as u64, source as u64) {
            (PhraseKind::Triples, length, source) => {
                Lz77Phrase::Triple(Triple { length, source, byte: text[start + length as usize] })
            }
            (_, 0, _) => Lz77Phrase::Pair(Phrase::Literal(text[start])),
            (_, length, source) => Lz77Phrase::Pair(Phrase::Copy { source, length }),
        });
        start += (length + has_byte).max(1);
    }
    phrases
}

impl Expected {
    fn check(&self, seed: u64) {
        let packed = convert(&self.stream[..]).unwrap();
        Verifier::new().compare(&packed[..], &self.stream[..]).unwrap();
        let (text, kind) =
            (decode(&packed[..]).unwrap(), rlz2lz77::info(&packed[..]).unwrap().kind.unwrap());
        assert!(
            PhraseReader::new(&packed[..])
                .unwrap()
                .map(Result::unwrap)
                .eq(plain_parse(&text, kind)),
            "seed {seed}"
        );
        // Nothing stays of a file that has gone.
        assert!(
            text.len() <= self.files.iter().map(|(_, bytes)| bytes.len() + 1).sum(),
            "seed {seed}"
        );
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
        let mut history = History {
            rng: Rng::with_seed(seed),
            genome,
            reference,
            names: 0,
            has_long_files: false,
        };
        let mut present = history.pack(None);
        for _ in 0..8 {
            present = history.step(present);
            present.check(seed);
        }
        history.has_long_files = true;
        for _ in 0..6 {
            present = if history.rng.usize(..4) == 0 {
                history.pack(Some(present))
            } else {
                history.change(present)
            };
            present.check(seed);
        }
    }
}

impl History {
    /// Changes the files below `top` at random, and returns the changes that an update must find. `stored` has the files of the
    /// archive, and becomes those of the next. Files that have gone stay there unless the update `prunes`.
    fn change_folder(
        &mut self,
        top: &Path,
        stored: &mut Vec<(String, Vec<u8>)>,
        prunes: bool,
    ) -> Vec<(Change, String)> {
        let mut changes = Vec::new();
        let put = |name: &str, bytes: &[u8], rng: &mut Rng| {
            let (plain, packed) = (top.join(name), top.join(format!("{name}.gz")));
            fs::create_dir_all(plain.parent().unwrap()).unwrap();
            _ = (fs::remove_file(&plain), fs::remove_file(&packed));
            if rng.usize(..4) == 0 {
                fs::write(packed, gzipped(bytes))
            } else {
                fs::write(plain, bytes)
            }
            .unwrap();
        };
        stored.retain_mut(|(name, bytes)| {
            let paths = [top.join(&name), top.join(format!("{name}.gz"))];
            match self.rng.usize(..8) {
                0 => paths.iter().for_each(|path| _ = fs::remove_file(path)),
                1 => put(name, bytes, &mut self.rng),
                2 => {
                    let old = std::mem::replace(bytes, self.content());
                    put(name, bytes, &mut self.rng);
                    changes.extend((old != *bytes).then(|| (Change::Replaced, name.clone())));
                }
                _ => {}
            }
            let is_dropped = prunes && !paths.iter().any(|path| path.exists());
            changes.extend(is_dropped.then(|| (Change::Dropped, name.clone())));
            !is_dropped
        });
        let mut new: Vec<_> = (0..self.rng.usize(1..4))
            .map(|_| (format!("asm/{}", self.name()), self.content()))
            .collect();
        new.iter().for_each(|(name, bytes)| put(name, bytes, &mut self.rng));
        let on_disk = |name: &str| {
            Some(top.join(name))
                .filter(|plain| plain.exists())
                .unwrap_or(top.join(format!("{name}.gz")))
        };
        new.sort_by_key(|(name, _)| on_disk(name));
        changes.extend(new.iter().map(|(name, _)| (Change::Added, name.clone())));
        stored.extend(new);
        changes
    }
}

#[test]
fn an_archive_keeps_in_step_with_a_folder_that_changes_at_random() {
    for seed in 0..12 {
        let (rng, genome) = (Rng::with_seed(seed), dna(1000, seed));
        let mut history =
            History { rng, genome, reference: Vec::new(), names: 0, has_long_files: seed % 4 == 0 };
        let (top, mut present) =
            (tempfile::tempdir().unwrap(), Expected { stream: Vec::new(), files: Vec::new() });
        let paths = || {
            let mut paths = Paths::new();
            paths.add(top.path().join("asm")).map(|()| paths).unwrap()
        };
        for _ in 0..8 {
            let prunes = history.rng.bool();
            let mut expected = history.change_folder(top.path(), &mut present.files, prunes);
            let (packer, old) =
                (Packer::new().prune(prunes), Archive::new(&present.stream[..]).ok());
            let update = packer.update(old.as_ref(), paths()).unwrap();
            let mut found: Vec<_> = update
                .changes()
                .map(|(change, name)| (change, name.to_str().unwrap().to_owned()))
                .collect();
            [&mut found, &mut expected]
                .into_iter()
                .for_each(|changes| changes.sort_by(|a, b| a.1.cmp(&b.1)));
            assert_eq!(found, expected, "seed {seed}");
            assert!(
                old.is_none_or(|old| !packer.audit(&old, paths()).unwrap().shortfalls.is_empty())
            );
            present.stream = output(|out| update.write(out).map(|packed| packed.summary)).unwrap();
            present.check(seed);

            let new = Archive::new(&present.stream[..]).unwrap();
            assert_eq!(packer.update(Some(&new), paths()).unwrap().changes().len(), 0);
            let audit = packer.audit(&new, paths()).unwrap();
            assert!(
                audit.shortfalls.is_empty() && (!prunes || audit.only_in_archive == 0),
                "seed {seed}: {audit:?}"
            );
            let phrases: u64 = new.novelty().unwrap().iter().map(|novelty| novelty.phrases).sum();
            assert_eq!(Some(phrases), new.summary().lz77_phrases);
        }
    }
}
