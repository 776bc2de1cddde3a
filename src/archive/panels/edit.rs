//! What an alternative allele does to its contig.

use std::borrow::Cow;
use std::ops::Range;

use crate::error::{Result, shown};
use crate::format::variants::{Site, is_block};

/// The kinds of allele, which differ in what they write and in how they may overlap.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum EditKind {
    /// Letters in place of all of REF.
    Replacement,
    /// An insertion or a deletion that starts with the base before it, which it leaves alone.
    Anchored,
    /// `<DEL>`, a subtype of it or `<CN0>`, which is anchored too.
    Deletion,
    /// `*`.
    Star,
    /// `<*>` or `<NON_REF>`: the reference holds throughout.
    Block,
    /// A call that is missing: its one letter stands for each of its bases.
    Uncalled,
    /// Any other symbolic allele, or a breakend.
    Unknown,
}

/// One allele, as bases of a contig and the letters that replace them.
#[derive(Clone)]
pub struct Edit {
    pub kind: EditKind,
    /// The bases that it replaces, counted from 0. An anchor is not among them.
    pub replaced: Range<u64>,
    /// Where its own letters are in the pool of all.
    pub letters: Range<usize>,
}

impl Edit {
    /// The edit for the ALT with this number, from 0. Its letters are added to the pool, in upper case.
    pub fn new(site: &Site, number: usize, pool: &mut Vec<u8>) -> Result<Self> {
        let (position, allele) = (site.position, site.alternatives[number]);
        let start = position.saturating_sub(1);
        let end = position + site.reference.len() as u64 - 1;
        let is = |name: &str| allele.eq_ignore_ascii_case(name.as_bytes());
        let is_deletion = is("<DEL>")
            || is("<CN0>")
            || allele.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b"<DEL:"));
        let deleted_end =
            site.spans.end_of_deletion(position, number, site.alternatives.len()).unwrap_or(end);
        let (kind, replaced, letters): (_, _, &[u8]) = match allele {
            b"*" => (EditKind::Star, start..end, allele),
            _ if is_deletion && deleted_end > position => {
                (EditKind::Deletion, position..deleted_end, b"")
            }
            _ if is_block(allele) => (EditKind::Block, start..end_of_block(site), b""),
            _ if is_symbolic(allele) => (EditKind::Unknown, start..start, b""),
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

    /// Returns the base of the POS of the edit's record, counted from 0.
    pub fn start(&self) -> u64 {
        self.replaced.start.saturating_sub(self.is_anchored().into())
    }

    /// Whether the edit starts before `base`, and replaces that base too.
    pub fn reaches_over(&self, base: u64) -> bool {
        self.start() < base && base < self.replaced.end
    }

    /// The part of the edit in a span of the contig that it touches. As in bcftools, its letters stand over
    /// its bases one by one from the left. So it loses a letter for each base before the span, and if it runs
    /// over the end it keeps no more letters than it has bases left.
    pub fn within(&self, span: &Range<u64>) -> Self {
        let [start, end] = [self.replaced.start, self.replaced.end]
            .map(|base| base.clamp(span.start, span.end) - span.start);
        let mut letters = self.letters.clone();
        if self.kind != EditKind::Uncalled {
            let before = span.start.saturating_sub(self.replaced.start);
            letters.start += letters.len().min(before as usize);
            if self.replaced.end > span.end {
                letters.end = letters.end.min(letters.start + (end - start) as usize);
            }
        }
        Edit { kind: self.kind, replaced: start..end, letters }
    }

    /// Returns the letters that the edit writes in place of its bases, which must lie within their contig.
    pub fn written<'a>(&self, pool: &'a [u8]) -> Cow<'a, [u8]> {
        let letters = &pool[self.letters.clone()];
        match self.kind {
            EditKind::Uncalled => {
                letters.repeat((self.replaced.end - self.replaced.start) as usize).into()
            }
            _ => letters.into(),
        }
    }

    pub fn is_anchored(&self) -> bool {
        matches!(self.kind, EditKind::Anchored | EditKind::Deletion)
    }

    pub fn is_insertion(&self) -> bool {
        self.letters.len() as u64 > self.replaced.end - self.replaced.start
    }
}

/// The last base of a record that is a reference block, by REF and END.
pub fn end_of_block(site: &Site) -> u64 {
    (site.position + site.reference.len() as u64 - 1).max(site.spans.end.unwrap_or(0))
}

/// Whether an allele is symbolic, names an assembled contig, or is a breakend.
pub fn is_symbolic(allele: &[u8]) -> bool {
    matches!(allele, [b'.', ..] | [.., b'.'])
        || allele.ends_with(b">") && allele.contains(&b'<')
        || allele.iter().any(|byte| matches!(byte, b'[' | b']'))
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
