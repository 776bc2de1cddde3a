//! `list`: the names and sizes in an archive, and their digests.

use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use rlz2lz77::{Archive, Listing};

use crate::cli::digests::{self, Digest};
use crate::cli::failure::Failure;
use crate::cli::inputs::InputFiles;
use crate::cli::output::print;
use crate::cli::report::{Measure, Report};
use crate::cli::table::{Cell, put_line, put_object};
use crate::cli::threads::ThreadArgs;

const EXAMPLES: &str = "\
Examples:
  printf '>one\\nGATTACA\\n>two\\nGAT\\n' > a.fa; rlz2lz77 pack a.fa > demo.lz77
  rlz2lz77 list demo.lz77
  rlz2lz77 list demo.lz77 --records --json
  rlz2lz77 list demo.lz77 --md5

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

    /// Print what md5sum -c reads; with --records, add the digest that samtools dict calls M5
    #[arg(long)]
    md5: bool,

    #[command(flatten)]
    threads: ThreadArgs,
}

/// The fields of both forms, and one that only JSON has.
type Row<'a> = ([(&'static str, Cell<'a>); 3], (&'static str, Cell<'a>));

pub fn run(args: &ListArgs, report: Report) -> Result<(), Failure> {
    let input = InputFiles::new(&report).input(args.archive.as_slice(), None)?;
    report.stage("read", Measure::Input);
    if !args.md5 {
        let listing = Listing::new(input)?;
        report.give_way();
        return args.print(&listing, &[]);
    }
    let archive = Archive::new(input)?;
    let digests = match args.records {
        true => digests::of_records(&archive, args.threads.threads, &report)?,
        false => digests::of_files(&archive, args.threads.threads, &report)?,
    };
    report.give_way();
    args.print(archive.listing(), &digests)
}

impl ListArgs {
    fn print(&self, listing: &Listing, digests: &[Digest]) -> Result<(), Failure> {
        use Cell::{Flag, Name, Number};
        if self.records {
            let rows = listing.records().map(|record| {
                let file = Name(record.file.as_os_str().as_bytes());
                let fields = [
                    ("name", Name(record.name)),
                    ("length", Number(record.length)),
                    ("file", file),
                ];
                (fields, ("header", Name(record.header)))
            });
            return self.print_rows(rows, digests);
        }
        if self.md5 && !self.json {
            let lines = listing.files().zip(digests);
            return print(
                &lines
                    .flat_map(|(file, digest)| {
                        md5sum_line(file.name.as_os_str().as_bytes(), digest)
                    })
                    .collect::<Vec<_>>(),
            );
        }
        let rows = listing.files().map(|file| {
            let name = Name(file.name.as_os_str().as_bytes());
            let fields =
                [("name", name), ("bytes", Number(file.bytes)), ("records", Number(file.records))];
            (fields, ("reference", Flag(file.in_reference)))
        });
        self.print_rows(rows, digests)
    }

    fn print_rows<'a>(
        &self,
        rows: impl Iterator<Item = Row<'a>>,
        digests: &'a [Digest],
    ) -> Result<(), Failure> {
        let mut text = Vec::from(if self.json { "[" } else { "" });
        for (index, (fields, more)) in rows.enumerate() {
            let digest = digests.get(index).map(|digest| ("md5", Cell::Name(digest)));
            if self.json {
                text.extend(if index == 0 { "\n" } else { ",\n" }.bytes());
                put_object(fields.into_iter().chain([more]).chain(digest), &mut text);
            } else {
                put_line(fields.into_iter().chain(digest).map(|(_, cell)| cell), &mut text);
            }
            if text.len() >= BATCH {
                print(&std::mem::take(&mut text))?;
            }
        }
        text.extend(if self.json { "\n]\n" } else { "" }.bytes());
        print(&text)
    }
}

/// md5sum escapes backslashes and line ends alone, and then starts the line with a backslash. It takes `-` for stdin.
fn md5sum_line(name: &[u8], digest: &Digest) -> Vec<u8> {
    let mut escaped = Vec::new();
    for &byte in name {
        match byte {
            b'\\' | b'\n' | b'\r' => escaped.extend(byte.escape_ascii()),
            _ => escaped.push(byte),
        }
    }
    let mark: &[u8] = if escaped == name { b"" } else { b"\\" };
    [mark, digest, if name == b"-" { b"  ./" } else { b"  " }, &escaped, b"\n"].concat()
}
