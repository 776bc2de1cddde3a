//! The first difference between the files of two archives that have one text.

use std::ops::Range;

use hashbrown::HashSet;

use crate::archive::names::record_name;
use crate::error::{Cause, Result, shown};
use crate::format::catalogue::joining::JoinedCatalogue;
use crate::format::catalogue::{Body, Catalogue, FastaBody, PlacedEntry};

/// Whether a file is the text of a stream that had no catalogue. Its name is only that of an input.
fn is_unnamed_text(file: &PlacedEntry) -> bool {
    file.entry.checksum.is_none() && matches!(file.entry.body, Body::Plain(_))
}

/// Checks that the catalogue `ours` has the files of `theirs`, and no more unless those have text without a name.
pub fn check_same_files(ours: &Catalogue, theirs: &JoinedCatalogue) -> Result<()> {
    let others: Vec<_> = theirs.files().filter(|file| !is_unnamed_text(file)).collect();
    let names: HashSet<_> = others.iter().map(|file| file.entry.name).collect();
    let may_have_more = theirs.has_unnamed_text();
    let mut ours = ours.files().iter().map(|file| ours.placed_entry(file, 0)).filter(|file| {
        !is_unnamed_text(file) && (!may_have_more || names.contains(file.entry.name))
    });
    let mut others = others.iter();
    let difference = loop {
        let name = |file: &PlacedEntry| shown(file.entry.name);
        match (&ours.next(), others.next()) {
            (None, None) => return Ok(()),
            (Some(file), None) => break format!("only this archive has '{}'", name(file)),
            (None, Some(file)) => break format!("only the other has '{}'", name(file)),
            (Some(a), Some(b)) if a.entry.name != b.entry.name => {
                break format!("this archive has '{}' where the other has '{}'", name(a), name(b));
            }
            (Some(a), Some(b)) => {
                if let Some(what) = difference(a, b) {
                    break format!("'{}' differs in {what}", name(a));
                }
            }
        }
    };
    Err(Cause::FilesDiffer(difference).into())
}

/// The ranges of the text that a file has, of which none is empty or continues another.
fn place(file: &PlacedEntry) -> Vec<Range<u64>> {
    let [within, after] = file.parts.clone();
    let parts =
        if within.end == after.start { [within.start..after.end, 0..0] } else { [within, after] };
    parts.into_iter().filter(|part| !part.is_empty()).collect()
}

fn difference(a: &PlacedEntry, b: &PlacedEntry) -> Option<String> {
    let of_records = match (a.entry.body, b.entry.body) {
        (Body::Fasta(a), Body::Fasta(b)) => fasta_difference(a, b),
        (Body::Plain(_), Body::Plain(_)) => None,
        _ => Some("whether it is FASTA".into()),
    };
    if of_records.is_some() {
        of_records
    } else if place(a) != place(b) {
        Some("which part of the text it has".into())
    } else {
        a.entry
            .checksum
            .zip(b.entry.checksum)
            .is_some_and(|(a, b)| a != b)
            .then(|| "its checksum".into())
    }
}

fn fasta_difference(a: FastaBody, b: FastaBody) -> Option<String> {
    if (a.annotation_bytes, a.preamble) != (b.annotation_bytes, b.preamble) {
        return Some("what stands before its first header".into());
    }
    let Some((ours, theirs)) = a.records().zip(b.records()).find(|(a, b)| a != b) else {
        return (a.strands.len() != b.strands.len()).then(|| "the count of its records".into());
    };
    let name = shown(record_name(ours.headers));
    Some(if ours.headers != theirs.headers {
        let [ours, theirs] = [ours, theirs].map(|record| shown(record.headers.trim_ascii_end()));
        format!("a header: '{ours}' here, and '{theirs}' in the other")
    } else if ours.strands != theirs.strands {
        format!("the strand of '{name}'")
    } else if ours.cases != theirs.cases {
        format!("the case of '{name}'")
    } else {
        format!("the lines of '{name}'")
    })
}
