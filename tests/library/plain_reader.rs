//! A reader of sound LZ77 streams that follows `docs/formats.md` sentence by sentence, and uses nothing of the library.

use std::io::Read;

use crate::frames;

/// Length, source and byte.
pub type Phrase = (u64, u64, u8);

/// Bytes that are read from the front, as bytes or as bits.
#[derive(Default)]
struct Source {
    bytes: Vec<u8>,
    bit: usize,
}

impl Source {
    fn new(bytes: &[u8]) -> Self {
        Source { bytes: bytes.to_vec(), bit: 0 }
    }

    fn is_empty(&self) -> bool {
        self.bit == 8 * self.bytes.len()
    }

    fn bits(&mut self, count: u64) -> u64 {
        (0..count).fold(0, |value, _| {
            self.bit += 1;
            2 * value + u64::from(self.bytes[(self.bit - 1) / 8] >> (7 - (self.bit - 1) % 8) & 1)
        })
    }

    fn ones(&mut self) -> u64 {
        (0..).find(|_| self.bits(1) == 0).unwrap()
    }

    fn gamma(&mut self) -> u64 {
        let count = self.ones();
        (1 << count) + self.bits(count)
    }

    fn take(&mut self, count: u64) -> Vec<u8> {
        (0..count).map(|_| self.bits(8) as u8).collect()
    }

    fn little_endian(&mut self, bytes: u64) -> u64 {
        (0..bytes).map(|index| self.bits(8) << (8 * index)).sum()
    }

    fn number(&mut self) -> u64 {
        let byte = self.bits(8);
        if byte < 128 { byte } else { byte - 128 + 128 * self.number() }
    }

    fn string(&mut self) -> Vec<u8> {
        let len = self.number();
        self.take(len)
    }

    fn word(&mut self) -> Vec<u8> {
        std::iter::repeat_with(|| self.bits(8) as u8).take_while(|&byte| byte != b'\n').collect()
    }

    fn column(&mut self) -> Source {
        let len = self.number() as usize;
        let (stored, mut bytes) = (if len > 0 { self.string() } else { Vec::new() }, Vec::new());
        if stored.len() == len {
            return Source::new(&stored);
        }
        flate2::read::DeflateDecoder::new(&stored[..]).read_to_end(&mut bytes).unwrap();
        Source::new(&bytes)
    }

    /// The numbers of the next two columns.
    fn numbers(&mut self) -> std::vec::IntoIter<u64> {
        let (firsts, mut rests) = (self.column(), self.column());
        let whole = |first| if first < 128 { first } else { first - 128 + 128 * rests.number() };
        firsts.bytes.into_iter().map(u64::from).map(whole).collect::<Vec<_>>().into_iter()
    }
}

fn rice_block(block: &mut Source, has_bytes: bool) -> Vec<Phrase> {
    let count = block.bits(12) + 1;
    let tables = [(); 3].map(|()| {
        let (k, symbols) = (block.bits(3), block.bits(9));
        (k, block.take(symbols))
    });
    let mut field = |table: usize| {
        let (k, symbols) = &tables[table];
        match u64::from(symbols[((block.ones() << k) + block.bits(*k)) as usize]) {
            class @ 1.. if table < 2 => (1 << (class - 1)) + block.bits(class - 1),
            symbol => symbol,
        }
    };
    let phrase = |_| {
        let length = field(0);
        let source = if length > 0 { field(1) } else { 0 };
        (length, source, if has_bytes || length == 0 { field(2) as u8 } else { 0 })
    };
    (0..count).map(phrase).collect()
}

/// For each table, the symbol of each of its slots. The escape is 256.
fn tables(frame: &mut Source) -> Vec<Vec<u64>> {
    let table = |_| {
        let (mut slots, mut after) = (Vec::new(), 0);
        for _ in 1..frame.gamma() {
            after += frame.gamma();
            slots.resize(slots.len() + frame.gamma() as usize, after - 1);
        }
        slots.resize(2048, 256);
        slots
    };
    (0..19).map(table).collect()
}

fn symbol(state: &mut u64, table: &[u64], words: &mut Source) -> u64 {
    let found = table[*state as usize % 2048];
    let [first, end] = [found, found + 1].map(|s| table.partition_point(|&t| t < s) as u64);
    *state = (end - first) * (*state / 2048) + *state % 2048 - first;
    if *state < 65536 {
        *state = 65536 * *state + words.little_endian(2);
    }
    match found {
        256 => symbol(state, &(0..2048).map(|slot| slot / 8).collect::<Vec<_>>(), words),
        _ => found,
    }
}

fn compact_block(
    block: &mut Source,
    tables: &[Vec<u64>],
    has_bytes: bool,
    mut position: u64,
) -> Vec<Phrase> {
    let count = block.bits(16) / 16 + 1;
    let mut states = [(); 4].map(|()| block.little_endian(4));
    let word_count = block.little_endian(2);
    let words = &mut Source::new(&block.take(2 * word_count));
    let mut take = |state: usize, table: usize| symbol(&mut states[state], &tables[table], words);
    let mut number =
        |s: u64| if s < 32 { s } else { ((4 + s % 4) << (s / 4 - 5)) + block.bits(s / 4 - 5) };
    let (mut phrases, mut recent, mut length) = (Vec::new(), vec![0_u64; 16], 0);
    for _ in 0..count {
        let reached = |length, bounds: &[u64]| bounds.iter().filter(|&&b| length >= b).count();
        length = number(take(0, reached(length, &[14, 32, 256])));
        let mut source = 0;
        if length > 0 {
            let mode = take(1, 4 + reached(length, &[14, 20, 32, 256])) as usize;
            let table = if mode == 0 {
                9 + reached(length, &[12, 14, 16, 32, 256])
            } else {
                14 + mode.min(3)
            };
            source = match (mode, number(take(2, table))) {
                (0, value) => value,
                (1, value) => position - value,
                (_, value) if value % 2 == 0 => position - (recent.remove(mode - 2) + value / 2),
                (_, value) => position - (recent.remove(mode - 2) - value.div_ceil(2)),
            };
            if mode >= 2 || length >= 16 {
                recent.insert(0, position - source);
                recent.truncate(16);
            }
        }
        let has_byte = has_bytes || length == 0;
        phrases.push((length, source, if has_byte { take(3, 18) as u8 } else { 0 }));
        position += length + u64::from(has_byte);
    }
    assert_eq!(states, [65536; 4]);
    phrases
}

pub fn phrases(stream: &[u8]) -> Vec<Phrase> {
    let (frames, mut phrases, mut latest) = (frames(stream), Vec::<Phrase>::new(), Vec::new());
    let has_bytes = frames[0].1[0] == 3;
    for (tag, payload) in frames {
        let position = phrases.iter().map(|p| p.0 + u64::from(has_bytes || p.0 == 0)).sum();
        match (tag, &mut Source::new(payload)) {
            (b'P', block) => phrases.extend(rice_block(block, has_bytes)),
            (b'T', frame) => latest = tables(frame),
            (b'Q', block) => phrases.extend(compact_block(block, &latest, has_bytes, position)),
            _ => {}
        }
    }
    phrases
}

pub fn put_number(number: u64, out: &mut Vec<u8>) {
    out.push(number as u8 % 128 + if number < 128 { 0 } else { 128 });
    if number >= 128 {
        put_number(number / 128, out);
    }
}

fn header(
    old: &[u8],
    length: u64,
    [edits, words]: &mut [Source; 2],
    numbers: &mut [impl Iterator<Item = u64>],
) -> Vec<u8> {
    let (mut old, mut new, mut column) = (old, Vec::new(), 0);
    loop {
        let edit = edits.number() as usize;
        new.extend(old.split_off(..edit / 8).unwrap());
        match edit % 8 {
            0 => return [&new, old].concat(),
            1 => return [new, words.word()].concat(),
            2 => {
                old = &old[edits.number() as usize..];
                new.extend(words.word());
            }
            action => {
                let count = old.iter().take(18).take_while(|byte| byte.is_ascii_digit()).count();
                let digits = str::from_utf8(old.split_off(..count).unwrap()).unwrap();
                let (was, mut next) =
                    (digits.parse::<u64>().unwrap(), || numbers[column.min(2)].next().unwrap());
                let value = match action {
                    3 => was + 1,
                    4 => length,
                    5 => was + next(),
                    6 => was - next(),
                    _ => next(),
                };
                let width = if digits.starts_with('0') { count } else { 1 };
                new.extend(format!("{value:0width$}").bytes());
                column += 1;
            }
        }
    }
}

/// The entries of lines of the next record: each a count, letters and a string.
fn lines(
    shapes: &mut Source,
    shape: &mut (u64, Vec<u8>, Vec<u8>),
    length: u64,
) -> Vec<(u64, u64, Vec<u8>)> {
    match shapes.number() {
        0 => {}
        1 => *shape = (shapes.number(), shapes.string(), shapes.string()),
        _ => {
            let entry = || {
                Some(shapes.number())
                    .filter(|&count| count > 0)
                    .map(|count| (count, shapes.number(), shapes.string()))
            };
            return std::iter::from_fn(entry).collect();
        }
    }
    let (width, end, last_end) = shape.clone();
    let full = if width > 0 && length > 0 { (length - 1) / width } else { 0 };
    let mut entries = vec![(1, 0, end.clone()), (full, width, end)];
    match (length - full * width, entries[1].clone()) {
        (0, _) => {}
        (rest, (_, letters, after)) if (rest, &last_end) == (letters, &after) => entries[1].0 += 1,
        (rest, _) => entries.push((1, rest, last_end)),
    }
    entries
        .into_iter()
        .filter(|entry| entry.0 > 0 && (entry.1 > 0 || !entry.2.is_empty()))
        .collect()
}

/// The seven columns of the catalogue of a stream of version 4.
pub fn columns(stream: &[u8]) -> [Vec<u8>; 7] {
    let parts = frames(stream).into_iter().filter(|frame| frame.0 == b'C').map(|frame| frame.1);
    let catalogue = &mut Source::new(&parts.collect::<Vec<_>>().concat());
    let [names, files, checksums] = [(); 3].map(|()| catalogue.column().bytes);
    let [mut headers, mut strands, mut all_lines, mut cases] = [const { Vec::new() }; 4];
    while !catalogue.is_empty() {
        let [_files, _text_end, stated_bytes, _has_at_sign] = [(); 4].map(|()| catalogue.number());
        let before = headers.len() + strands.len() + all_lines.len() + cases.len();
        let section = &mut Source::new(&catalogue.string());
        while !section.is_empty() {
            strands.extend(section.column().bytes);
            let (mut shapes, mut shape) = (section.column(), (0, b"\n".to_vec(), b"\n".to_vec()));
            let [lengths, mut runs, mut gaps] = [(); 3].map(|()| section.numbers());
            let (mut scripts, mut latest) = ([(); 2].map(|()| section.column()), Vec::new());
            let mut numbers = [(); 3].map(|()| section.numbers());
            for length in lengths {
                latest = header(&latest, length, &mut scripts, &mut numbers);
                headers.extend(latest.iter().chain(b"\n"));
                for (count, letters, after) in lines(&mut shapes, &mut shape, length) {
                    [count, letters, after.len() as u64]
                        .into_iter()
                        .for_each(|n| put_number(n, &mut all_lines));
                    all_lines.extend(after);
                }
                all_lines.push(0);
                for run in runs.by_ref().take_while(|&run| run > 0) {
                    [run, gaps.next().unwrap()].into_iter().for_each(|n| put_number(n, &mut cases));
                }
                cases.push(0);
            }
        }
        let after = headers.len() + strands.len() + all_lines.len() + cases.len();
        assert_eq!(after - before, stated_bytes as usize);
    }
    [names, files, checksums, headers, strands, all_lines, cases]
}
