//! The words by which a row is known to name the columns.
//!
//! A first row is never passed over only because its name is unknown: that would hide a mistyped name.

use super::rows::Row;

/// A header row is looked for among this many first rows. Those above it are titles.
const MOST_ROWS_BEFORE_DATA: usize = 12;

/// Words for a column of names.
pub const NAME: &[&str] = &[
    "name",
    "id",
    "file",
    "filename",
    "fasta",
    "path",
    "sample",
    "isolate",
    "strain",
    "genome",
    "assembly",
    "accession",
    "record",
    "contig",
    "region",
    "primer",
    "oligo",
    "probe",
    "gene",
    "label",
    "identifier",
    "sampleid",
    "samplename",
    "individual",
    "iid",
];

pub const OLD: &[&str] = &["old", "from", "current", "original", "before", "source", "oldname"];
pub const NEW: &[&str] = &["new", "to", "after", "target", "renamed", "rename", "newname"];
pub const SEQUENCE: &[&str] = &["seq", "sequence", "pattern", "peptide", "motif", "bases", "kmer"];

/// Words for the column of reverse primers.
pub const REVERSE: &[&str] = &["reverse", "rev", "right", "r", "antisense"];

/// Other words of headings, among them those that R and spreadsheets give to columns without a name.
const OTHER: &[&str] = &[
    "x", "v1", "v2", "column", "column1", "column2", "keep", "drop", "note", "comment", "reason",
    "pool", "length", "species", "chrom", "start", "end", "strand", "the", "of", "list",
];

/// The words of a cell in lower case, parted at punctuation and before a capital that follows a small letter.
fn words(cell: &[u8]) -> Vec<String> {
    let parts = cell.split(|byte| !byte.is_ascii_alphanumeric() && byte.is_ascii());
    let words = parts
        .flat_map(|part| part.chunk_by(|a, b| !a.is_ascii_lowercase() || !b.is_ascii_uppercase()));
    words.map(|word| String::from_utf8_lossy(word).to_lowercase()).collect()
}

fn is_among(word: &str, known: &[&str]) -> bool {
    known.contains(&word) || word.strip_suffix('s').is_some_and(|one| known.contains(&one))
}

/// Whether a cell has one of the `known` words, or its plural.
pub fn has_word(cell: &[u8], known: &[&str]) -> bool {
    words(cell).iter().any(|word| is_among(word, known))
}

/// Whether a cell has nothing but the words of headings. One with a dot is the name of a file, such as `genome.fasta`.
pub fn is_heading(cell: &[u8]) -> bool {
    let is_known =
        |word: &String| [NAME, OLD, NEW, SEQUENCE, OTHER].iter().any(|known| is_among(word, known));
    let words = words(cell);
    !words.is_empty()
        && words.iter().all(is_known)
        && !cell.to_ascii_lowercase().ends_with(b".fasta")
}

/// Splits rows into the header row, if there is one, and the rows after it. `is_data` tells a row that cannot be the header or
/// a title.
pub fn split_header<'r, 'a>(
    rows: &'r [Row<'a>],
    is_data: impl Fn(&Row) -> bool,
) -> (Option<&'r Row<'a>>, &'r [Row<'a>]) {
    let is_header = |(index, row): &(usize, &Row)| {
        let headings = row.cells().filter(|cell| is_heading(cell)).count();
        // pandas numbers the columns that have no names.
        let is_numbered = *index == 0
            && (0..)
                .zip(row.cells().skip_while(|cell| cell.is_empty()))
                .all(|(number, cell): (u8, _)| number < 10 && cell == [b'0' + number]);
        let first = row.cells().find(|cell| !cell.is_empty()).unwrap_or_default();
        is_heading(first)
            || headings >= 2
            || headings == 1 && !first.iter().any(|byte| b"0123456789.".contains(byte))
            || is_numbered
    };
    let mut before_data =
        rows.iter().take(MOST_ROWS_BEFORE_DATA).take_while(|row| !is_data(row)).enumerate();
    match before_data.find(is_header) {
        // A title such as "Samples" may stand above the header.
        Some((index, row)) if row.cells().filter(|cell| !cell.is_empty()).count() == 1 => {
            let is_wider = |(_, next): &(usize, &Row)| {
                next.cells().filter(|cell| is_heading(cell)).count() >= 1
            };
            let (index, row) = before_data.find(is_wider).unwrap_or((index, row));
            (Some(row), &rows[index + 1..])
        }
        Some((index, row)) => (Some(row), &rows[index + 1..]),
        None => (None, rows),
    }
}
