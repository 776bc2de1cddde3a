//! Names with `*` and `?`, which match as in a shell.
//!
//! A match takes time by the product of the two lengths at worst.

use super::nicknames::tails;
use crate::format::suffix::fasta_stem;

pub fn has_wildcards(typed: &[u8]) -> bool {
    memchr::memchr2(b'*', b'?', typed).is_some()
}

/// The bytes of the character that a name starts with. A byte that is not UTF-8 is one by itself.
fn first_character(name: &[u8]) -> usize {
    let start = name[..name.len().min(4)].utf8_chunks().next();
    start.and_then(|chunk| chunk.valid().chars().next()).map_or(1, char::len_utf8)
}

/// Whether a name matches, where `*` is any characters and `?` is one.
pub fn matches(mut pattern: &[u8], mut name: &[u8]) -> bool {
    // What follows the latest star, and where that has been tried. An earlier star never needs to take more.
    let mut retry: Option<(&[u8], &[u8])> = None;
    loop {
        (pattern, name) = match (pattern, name, retry) {
            ([], [], _) | ([b'*'], ..) => return true,
            ([b'*', rest @ ..], ..) => *retry.insert((rest, name)),
            ([b'?', rest @ ..], [_, ..], _) => (rest, &name[first_character(name)..]),
            ([wanted, rest @ ..], [found, later @ ..], _) if wanted == found => (rest, later),
            (.., Some((rest, tried @ [_, ..]))) => {
                *retry.insert((rest, &tried[first_character(tried)..]))
            }
            _ => return false,
        };
    }
}

/// Whether a path, or a directory above it, matches part by part. No wildcard stands for a slash.
fn matches_start(pattern: &[u8], path: &[u8]) -> bool {
    let is_slash = |byte: &u8| *byte == b'/';
    let (pattern, must_go_on) =
        pattern.strip_suffix(b"/").map_or((pattern, false), |start| (start, true));
    let mut parts = path.split(is_slash);
    pattern.split(is_slash).all(|wanted| parts.next().is_some_and(|part| matches(wanted, part)))
        && (!must_go_on || parts.next().is_some())
}

/// Whether a file is meant: by its name with or without its FASTA suffix, or by a directory above it. The pattern
/// may leave out the first parts, unless it starts with `./`.
pub fn matches_file(pattern: &[u8], name: &[u8]) -> bool {
    [name].into_iter().chain(fasta_stem(name)).any(|name| match pattern.strip_prefix(b"./") {
        Some(pattern) => matches_start(pattern, name),
        None => tails(name).chain([name]).any(|tail| matches_start(pattern, tail)),
    })
}

/// For each three bytes in a row, the files whose names have them. It takes four bytes for each byte of a name.
pub struct TrigramIndex {
    /// Where the list for each hash of three bytes starts in `files`, and the end of the last list.
    starts: Vec<usize>,
    files: Vec<u32>,
}

impl TrigramIndex {
    const HASH_BITS: u32 = 16;

    fn hashes(text: &[u8]) -> impl Iterator<Item = usize> {
        let hash = |bytes: &[u8]| {
            u32::from_le_bytes([bytes[0], bytes[1], bytes[2], 0]).wrapping_mul(0x9E37_79B1)
        };
        text.windows(3).map(move |bytes| (hash(bytes) >> (u32::BITS - Self::HASH_BITS)) as usize)
    }

    pub fn new<'a>(names: impl Iterator<Item = &'a [u8]> + Clone) -> Self {
        // Calls `enter` once for each hash in each name.
        let for_entries = |enter: &mut dyn FnMut(usize, u32)| {
            let mut latest = vec![u32::MAX; 1 << Self::HASH_BITS];
            for (name, file) in names.clone().zip(0..) {
                let distinct = Self::hashes(name)
                    .filter(|&hash| std::mem::replace(&mut latest[hash], file) != file);
                distinct.for_each(|hash| enter(hash, file));
            }
        };
        let mut starts = vec![0; (1 << Self::HASH_BITS) + 1];
        for_entries(&mut |hash, _| starts[hash + 1] += 1);
        (1..starts.len()).for_each(|hash| starts[hash] += starts[hash - 1]);
        let (mut files, mut ends) = (vec![0; starts[starts.len() - 1]], starts.clone());
        for_entries(&mut |hash, file| {
            files[ends[hash]] = file;
            ends[hash] += 1;
        });
        TrigramIndex { starts, files }
    }

    /// Files in rising order, among which are all that `pattern` matches; or none if it has no three plain bytes in a row.
    pub fn candidates(&self, pattern: &[u8]) -> Option<&[u32]> {
        let parts =
            pattern.strip_prefix(b"./").unwrap_or(pattern).split(|byte| b"*?".contains(byte));
        let lists = parts
            .flat_map(Self::hashes)
            .map(|hash| &self.files[self.starts[hash]..self.starts[hash + 1]]);
        lists.min_by_key(|files| files.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plainly_matches(pattern: &[char], name: &[char]) -> bool {
        match (pattern, name) {
            (['*', rest @ ..], _) => {
                (0..=name.len()).any(|taken| plainly_matches(rest, &name[taken..]))
            }
            ([wanted, rest @ ..], [found, later @ ..]) => {
                (*wanted == '?' || wanted == found) && plainly_matches(rest, later)
            }
            _ => pattern.is_empty() && name.is_empty(),
        }
    }

    #[test]
    fn the_index_has_every_file_that_matches() {
        crate::oracle::for_seeds(300, |rng| {
            let mut text = |bytes: &[u8], most| {
                (0..rng.usize(1..most)).map(|_| bytes[rng.usize(..bytes.len())]).collect::<Vec<_>>()
            };
            let names: Vec<_> =
                (0..200).map(|_| [text(b"aab/", 9), b".fa".into()].concat()).collect();
            let (index, pattern) =
                (TrigramIndex::new(names.iter().map(Vec::as_slice)), text(b"aaab/*?.", 7));
            let all: Vec<_> = (0..200).collect();
            let matching = |files: &[u32]| {
                files
                    .iter()
                    .copied()
                    .filter(|&file| matches_file(&pattern, &names[file as usize]))
                    .collect::<Vec<_>>()
            };
            assert_eq!(matching(index.candidates(&pattern).unwrap_or(&all)), matching(&all));
        });
    }

    #[test]
    fn matching_agrees_with_the_definition() {
        crate::oracle::for_seeds(20_000, |rng| {
            let [pattern, name] = [&['a', 'é', '*', '?'][..], &['a', 'é', 'è']].map(|letters| {
                (0..rng.usize(..7)).map(|_| letters[rng.usize(..letters.len())]).collect::<Vec<_>>()
            });
            let [typed, stored] = [&pattern, &name].map(String::from_iter);
            assert_eq!(
                matches(typed.as_bytes(), stored.as_bytes()),
                plainly_matches(&pattern, &name),
                "{typed} {stored}"
            );
        });
    }
}
