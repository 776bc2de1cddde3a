//! Names with `*` and `?`, which match as in a shell.
//!
//! A match takes time by the product of the two lengths at worst, and a search goes through all names.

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
