//! Holds a sample of triples against a direct search of the earlier text, where no suffix array of that fits.
//!
//! A triple is exact if its match is at its source, the match does not start before that, and the match with
//! its byte does not start before the triple. One pass over the text looks for all those strings, by their ends.

use std::collections::HashMap;
use std::fs::File;
use std::io::Write;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use fastrand::Rng;
use rlz2lz77::{Input, Lz77Phrase, PhraseReader, Triple};

/// The bytes at the end of a string by which it is looked up. Two bits of each count.
const KEY_BYTES: usize = 12;

/// A string that must not start before a position.
struct Absent<'a> {
    bytes: &'a [u8],
    before: usize,
    /// Where its phrase starts.
    phrase: usize,
}

fn roll(key: usize, &byte: &u8) -> usize {
    (key << 2 | usize::from(byte >> 1 & 3)) % (1 << (2 * KEY_BYTES))
}

/// So many triples with their positions, chosen evenly, in each part of the text between two `ends`.
fn sample(lz77: &Path, ends: &[usize], count: usize) -> Result<Vec<Vec<(usize, Triple)>>> {
    let (mut parts, mut seen) = (vec![Vec::new(); ends.len()], vec![0; ends.len()]);
    let (rng, mut position) = (&mut Rng::with_seed(1), 0);
    for phrase in PhraseReader::new(File::open(lz77)?)? {
        let Lz77Phrase::Triple(triple) = phrase? else { bail!("the stream has pairs") };
        let part = ends.partition_point(|&end| end <= position);
        seen[part] += 1;
        if parts[part].len() < count {
            parts[part].push((position, triple));
        } else if let Some(other) = parts[part].get_mut(rng.usize(..seen[part])) {
            *other = (position, triple);
        }
        position += triple.length as usize + 1;
    }
    Ok(parts)
}

fn search(text: &[u8], strings: Vec<Absent>) -> Result<()> {
    let check = |string: &Absent, start: usize| {
        let is_there = start < string.before && text[start..].starts_with(string.bytes);
        ensure!(!is_there, "the phrase at {} has a better source at {start}", string.phrase);
        Ok(())
    };
    let (mut by_key, mut keys) =
        (HashMap::<_, Vec<_>>::new(), vec![0_u64; 1 << (2 * KEY_BYTES - 6)]);
    for string in strings {
        let Some(end) = string.bytes.last_chunk::<KEY_BYTES>() else {
            let starts = text[..string.before].iter().enumerate();
            starts
                .filter(|(_, byte)| string.bytes.first() == Some(byte))
                .try_for_each(|(start, _)| check(&string, start))?;
            continue;
        };
        let key = end.iter().fold(0, roll);
        keys[key / 64] |= 1 << (key % 64);
        by_key.entry(key).or_default().push(string);
    }
    let mut key = 0;
    for (last, byte) in text.iter().enumerate() {
        key = roll(key, byte);
        if keys[key / 64] >> (key % 64) & 1 == 1 {
            for string in by_key[&key].iter().filter(|string| string.bytes.len() <= last + 1) {
                check(string, last + 1 - string.bytes.len())?;
            }
        }
    }
    Ok(())
}

/// Checks `count` triples in the reference below 2^31, as many above, and as many after the reference.
pub fn check(lz77: &Path, text: &Path, count: usize, mut out: impl Write) -> Result<()> {
    let sizes = rlz2lz77::info(Input::file("lz77", File::open(lz77)?))?.summary;
    let (text, reference_bytes) = (std::fs::read(text)?, sizes.reference_bytes as usize);
    ensure!(text.len() as u64 == sizes.text_bytes, "the text has another length");
    let ends = [reference_bytes.min(1 << 31), reference_bytes, text.len()];
    let (parts, mut strings) = (sample(lz77, &ends, count)?, Vec::new());
    for &(phrase, Triple { length, source, byte }) in parts.iter().flatten() {
        let (source, extended) = (source as usize, &text[phrase..=phrase + length as usize]);
        let matched = &extended[..length as usize];
        let is_valid = text[source..].starts_with(matched) && extended[matched.len()] == byte;
        ensure!(is_valid, "the phrase at {phrase} is not the text there");
        strings.push(Absent { bytes: matched, before: source, phrase });
        if phrase + extended.len() < text.len() {
            strings.push(Absent { bytes: extended, before: phrase, phrase });
        }
    }
    search(&text, strings)?;
    let [below, above, after] = [0, 1, 2].map(|part| parts[part].len());
    let far = parts.iter().flatten().filter(|(_, triple)| triple.source >= 1 << 31).count();
    writeln!(
        out,
        "A direct search confirms {below} triples in the reference below 2^31, {above} above, and {after} after it. \
         Of those, {far} have sources from 2^31 on."
    )?;
    Ok(out.flush()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_earlier_occurrence_is_found_whatever_its_length() {
        let text = crate::bases::dna(1000, &mut Rng::with_seed(1));
        for len in [8, KEY_BYTES, 100] {
            let absent = |before| vec![Absent { bytes: &text[700..][..len], before, phrase: 0 }];
            assert!(search(&text, absent(700)).is_ok() && search(&text, absent(701)).is_err());
        }
    }
}
