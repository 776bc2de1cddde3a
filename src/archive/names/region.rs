//! Regions as samtools spells them: `NAME:FROM-TO`, or `{NAME}:FROM-TO` for a name that has a colon.

use std::ops::Range;

use crate::error::{Cause, Result, shown};

/// A region as it was typed, split into its name and its range.
pub struct TypedRegion<'a> {
    pub name: &'a [u8],
    pub has_braces: bool,
    /// All that follows the name, the colon too.
    pub suffix: &'a [u8],
    /// The first and the last letter, counted from 1.
    ends: [u64; 2],
}

impl<'a> TypedRegion<'a> {
    pub fn parse(typed: &'a [u8]) -> Option<Self> {
        let (name, suffix, has_braces) =
            match typed.strip_prefix(b"{").zip(memchr::memrchr(b'}', typed)) {
                Some((_, brace)) => (&typed[1..brace], &typed[brace + 1..], true),
                None => {
                    let (name, suffix) = typed.split_at(memchr::memrchr(b':', typed)?);
                    (name, suffix, false)
                }
            };
        let ends = match suffix {
            [] | [b':'] => [1, u64::MAX],
            [b':', range @ ..] => parse_range(range)?,
            _ => return None,
        };
        Some(TypedRegion { name, has_braces, suffix, ends })
    }

    /// The reading in which any braces are a part of the name.
    pub fn parse_plain(typed: &'a [u8]) -> Option<Self> {
        let (name, suffix) = typed.split_at(memchr::memrchr(b':', typed)?);
        Some(TypedRegion { name, has_braces: false, suffix, ends: parse_range(&suffix[1..])? })
    }

    /// Its letters, counted from 0. An open end is `u64::MAX`.
    pub fn letters(&self) -> Result<Range<u64>> {
        match self.ends {
            [from, to] if from >= 1 && from <= to => Ok(from - 1..to),
            _ => {
                let typed = shown(&[self.name, self.suffix].concat());
                Err(Cause::Name(format!(
                    "'{typed}': a region counts from 1, and cannot end before it starts"
                ))
                .into())
            }
        }
    }
}

/// `FROM-TO`, `FROM-`, `-TO` or `FROM`.
fn parse_range(mut text: &[u8]) -> Option<[u64; 2]> {
    let from = take_number(&mut text);
    let has_dash = !text.is_empty();
    let to = match text.split_off_first() {
        None => None,
        Some(b'-') if text.is_empty() => None,
        Some(b'-') => Some(take_number(&mut text)?),
        Some(_) => return None,
    };
    // samtools takes a lone 0, and a 0 at the end, for no bound.
    let first = from.filter(|&from| from > 0 || has_dash).unwrap_or(1);
    let last = to.filter(|&to| to > 0).unwrap_or(u64::MAX);
    (text.is_empty() && from.or(to).is_some()).then_some([first, last])
}

/// Takes digits and any bytes of `among` off the start of `text`, and returns the digits.
fn take_digits(text: &mut &[u8], among: &[u8]) -> Vec<u8> {
    let len = text.iter().take_while(|byte| byte.is_ascii_digit() || among.contains(byte)).count();
    let (taken, rest) = text.split_at(len);
    *text = rest;
    taken.iter().copied().filter(u8::is_ascii_digit).collect()
}

fn value_of(digits: &[u8]) -> u64 {
    digits
        .iter()
        .fold(0, |value, digit| value.saturating_mul(10).saturating_add((digit - b'0').into()))
}

/// Takes a number such as `1,000`, `1k`, `2.5M` or `1e3`, and drops any fraction that is left.
fn take_number(text: &mut &[u8]) -> Option<u64> {
    const MOST_POWER: u64 = 64;
    let mut rest = text.strip_prefix(b"+").unwrap_or(text);
    let mut digits = take_digits(&mut rest, b",");
    let whole = digits.len() as i64;
    if let [b'.', fraction @ ..] = rest {
        rest = fraction;
        digits.extend(take_digits(&mut rest, b""));
    }
    if digits.is_empty() {
        return None;
    }
    let unit = rest.first().map(u8::to_ascii_lowercase).filter(|unit| b"kmge".contains(unit));
    rest = &rest[usize::from(unit.is_some())..];
    let power = match unit {
        None => 0,
        Some(b'k') => 3,
        Some(b'm') => 6,
        Some(b'g') => 9,
        Some(_) => {
            let sign = if rest.starts_with(b"-") { -1 } else { 1 };
            rest = rest.strip_prefix(b"-").or(rest.strip_prefix(b"+")).unwrap_or(rest);
            sign * value_of(&take_digits(&mut rest, b"")).min(MOST_POWER) as i64
        }
    };
    digits.resize((whole + power).max(0) as usize, b'0');
    *text = rest;
    Some(value_of(&digits))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_samtools_reads_them() {
        const OPEN: u64 = u64::MAX;
        for (text, ends) in [
            ("1,000-2k", Some([1000, 2000])),
            ("2.5M", Some([2_500_000, OPEN])),
            ("+1e3-", Some([1000, OPEN])),
            ("-.0159K", Some([1, 15])),
            ("25e-1-1E+1", Some([2, 10])),
            ("1G-99999999999999999999999", Some([1_000_000_000, OPEN])),
            ("0", Some([1, OPEN])),
            ("5-0", Some([5, OPEN])),
            ("-0", Some([1, OPEN])),
            ("0-5", Some([0, 5])),
            ("-", None),
            ("k", None),
            ("1kb", None),
            ("1-2-3", None),
        ] {
            assert_eq!(parse_range(text.as_bytes()), ends, "{text}");
        }
    }
}
