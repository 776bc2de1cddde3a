//! `list`: the names and sizes in an archive, as TSV or JSON.
//!
//! Names come from outside, so neither form lets a control character through.

use std::fmt::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use rlz2lz77::Listing;

use crate::cli::failure::Failure;
use crate::cli::inputs::InputFiles;
use crate::cli::output::print;
use crate::cli::report::{Measure, Report};

const EXAMPLES: &str = "\
Examples:
  printf '>one\\nGATTACA\\n>two\\nGAT\\n' | rlz2lz77 pack > demo.lz77
  rlz2lz77 list demo.lz77
  rlz2lz77 list demo.lz77 --records --json

A line has a file's name, bytes and records; or with --records, a record's name, length and file.";

/// The text that is gathered for one write, in bytes.
const BATCH: usize = 1 << 16;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct ListArgs {
    /// An archive [default: stdin]
    archive: Option<PathBuf>,

    /// List the FASTA records, not the files
    #[arg(long)]
    records: bool,

    /// Print a JSON array of objects
    #[arg(long)]
    json: bool,
}

enum Cell<'a> {
    Name(&'a [u8]),
    Number(u64),
}

type Row<'a> = [(&'static str, Cell<'a>); 3];

pub fn run(args: &ListArgs, report: Report) -> Result<(), Failure> {
    use Cell::{Name, Number};
    let input = InputFiles::new(&report).input(args.archive.as_slice(), None)?;
    report.stage("read", Measure::Input);
    let listing = Listing::new(input)?;
    report.give_way();
    if args.records {
        let rows = listing.records().map(|record| {
            [
                ("name", Name(record.name)),
                ("length", Number(record.length)),
                ("file", Name(record.file.as_os_str().as_bytes())),
            ]
        });
        return print_rows(rows, args.json);
    }
    let rows = listing.files().map(|file| {
        [
            ("name", Name(file.name.as_os_str().as_bytes())),
            ("bytes", Number(file.bytes)),
            ("records", Number(file.records)),
        ]
    });
    print_rows(rows, args.json)
}

fn print_rows<'a>(rows: impl Iterator<Item = Row<'a>>, json: bool) -> Result<(), Failure> {
    let mut text = String::from(if json { "[" } else { "" });
    for (index, row) in rows.enumerate() {
        if json {
            text.push_str(if index == 0 { "\n" } else { ",\n" });
            put_object(row, &mut text);
        } else {
            put_line(row, &mut text);
        }
        if text.len() >= BATCH {
            print(std::mem::take(&mut text).as_bytes())?;
        }
    }
    text.push_str(if json { "\n]\n" } else { "" });
    print(text.as_bytes())
}

/// Whether a character could end a line, command a terminal, or turn the text around it.
fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The escapes are those that `printf %b` undoes.
fn put_line(row: Row, text: &mut String) {
    for ((_, cell), end) in row.into_iter().zip(['\t', '\t', '\n']) {
        match cell {
            Cell::Number(number) => _ = write!(text, "{number}"),
            Cell::Name(name) => {
                for chunk in name.utf8_chunks() {
                    for character in chunk.valid().chars() {
                        match character == '\\' || is_unsafe(character) {
                            true => {
                                _ = write!(
                                    text,
                                    "{}",
                                    character.to_string().as_bytes().escape_ascii()
                                )
                            }
                            false => text.push(character),
                        }
                    }
                    let _ = write!(text, "{}", chunk.invalid().escape_ascii());
                }
            }
        }
        text.push(end);
    }
}

/// A byte that is not UTF-8 becomes U+FFFD.
fn put_object(row: Row, text: &mut String) {
    for ((key, cell), start) in row.into_iter().zip(['{', ',', ',']) {
        let _ = write!(text, "{start}\"{key}\":");
        match cell {
            Cell::Number(number) => _ = write!(text, "{number}"),
            Cell::Name(name) => {
                text.push('"');
                for character in String::from_utf8_lossy(name).chars() {
                    match character {
                        '"' | '\\' => text.extend(['\\', character]),
                        _ if is_unsafe(character) => {
                            _ = write!(text, "\\u{:04x}", u32::from(character))
                        }
                        _ => text.push(character),
                    }
                }
                text.push('"');
            }
        }
    }
    text.push('}');
}
