//! What an alternative allele does to its contig.

use std::ops::Range;

use crate::error::{Result, shown};
use crate::format::variants::Site;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EditKind {
    /// Letters in place of all of REF.
    Replacement,
    /// An insertion or a deletion that starts with the base before it, which it leaves alone.
    Anchored,
    /// `<DEL>`, which is anchored too.
    Deletion,
    /// `*`.
    Star,
    /// `<*>` or `<NON_REF>`: the reference holds throughout.
    Block,
    /// Any other symbolic allele, or a breakend.
    Unknown,
}

pub struct Edit {
    pub kind: EditKind,
    /// The bases that it replaces, counted from 0. An anchor is not among them.
    pub replaced: Range<u64>,
    /// Where its own letters are in the pool of all.
    pub letters: Range<usize>,
}

impl Edit {
    /// The edit for one ALT of a site. Its letters are added to the pool, in upper case.
    pub fn new(site: &Site, allele: &[u8], pool: &mut Vec<u8>) -> Result<Self> {
        let start = site.position - 1;
        let end = start + site.reference.len() as u64;
        let stated_end = site.end.filter(|&stated| stated > site.position).unwrap_or(end);
        let is = |name: &str| allele.eq_ignore_ascii_case(name.as_bytes());
        let (kind, replaced, letters): (_, _, &[u8]) = match allele {
            b"*" => (EditKind::Star, start..end, allele),
            _ if is("<DEL>") && stated_end > site.position => {
                (EditKind::Deletion, start + 1..stated_end, b"")
            }
            _ if is("<*>") || is("<NON_REF>") => (EditKind::Block, start..stated_end, b""),
            [b'<', .., b'>'] | [b'.', ..] | [.., b'.'] => (EditKind::Unknown, start..start, b""),
            _ if allele.contains(&b'[') || allele.contains(&b']') => {
                (EditKind::Unknown, start..start, b"")
            }
            _ if !is_sequence(allele) => {
                let allele = shown(&allele[..allele.len().min(32)]);
                return Err(Site::fault(
                    site.contig,
                    site.position,
                    &format!("the ALT '{allele}' is not an allele"),
                ));
            }
            _ if is_anchored(site.reference, allele) => {
                (EditKind::Anchored, start + 1..end, &allele[1..])
            }
            _ => (EditKind::Replacement, start..end, allele),
        };
        pool.extend(letters.iter().map(u8::to_ascii_uppercase));
        Ok(Edit { kind, replaced, letters: pool.len() - letters.len()..pool.len() })
    }

    pub fn is_anchored(&self) -> bool {
        matches!(self.kind, EditKind::Anchored | EditKind::Deletion)
    }

    pub fn is_insertion(&self) -> bool {
        self.letters.len() as u64 > self.replaced.end - self.replaced.start
    }
}

pub fn is_sequence(allele: &[u8]) -> bool {
    !allele.is_empty() && allele.iter().all(u8::is_ascii_alphabetic)
}

/// Whether one allele is the other with one stretch left out, and both start alike.
fn is_anchored(a: &[u8], b: &[u8]) -> bool {
    let is_same = |(a, b): &(&u8, &u8)| a.eq_ignore_ascii_case(b);
    let prefix = a.iter().zip(b).take_while(is_same).count();
    let suffix = a.iter().rev().zip(b.iter().rev()).take_while(is_same).count();
    a.len() != b.len() && prefix > 0 && prefix + suffix >= a.len().min(b.len())
}
