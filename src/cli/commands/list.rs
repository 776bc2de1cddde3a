//! `list`: the names and sizes in an archive, and their digests.

use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use rlz2lz77::{Archive, Listing, Novelty};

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
  rlz2lz77 list demo.lz77 --new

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

    /// Add what each file has brought: the phrases that start in it, and the bytes of those whose match is shorter than 32
    #[arg(long, conflicts_with_all = ["records", "md5"])]
    new: bool,

    #[command(flatten)]
    threads: ThreadArgs,
}

/// The fields of both forms, and one that only JSON has.
type Row<'a> = ([(&'static str, Cell<'a>); 3], (&'static str, Cell<'a>));

/// The further columns of each row.
#[derive(Clone, Copy)]
enum Extras<'a> {
    Nothing,
    Digests(&'a [Digest]),
    Novelty(&'a [Novelty]),
}

impl<'a> Extras<'a> {
    fn of_row(self, index: usize) -> Vec<(&'static str, Cell<'a>)> {
        match self {
            Extras::Nothing => Vec::new(),
            Extras::Digests(digests) => vec![("md5", Cell::Name(&digests[index]))],
            Extras::Novelty(novelty) => {
                let Novelty { phrases, new_bytes, .. } = novelty[index];
                vec![("phrases", Cell::Number(phrases)), ("new_bytes", Cell::Number(new_bytes))]
            }
        }
    }
}

pub fn run(args: &ListArgs, report: Report) -> Result<(), Failure> {
    let input = InputFiles::new(&report).input(args.archive.as_slice(), None)?;
    report.stage("read", Measure::Input);
    if args.new {
        let archive = Archive::new(input)?;
        let novelty = archive.novelty()?;
        report.give_way();
        return args.print(archive.listing(), Extras::Novelty(&novelty));
    }
    if !args.md5 {
        let listing = Listing::new(input)?;
        report.give_way();
        return args.print(&listing, Extras::Nothing);
    }
    let archive = Archive::new(input)?;
    let digests = match args.records {
        true => digests::of_records(&archive, args.threads.threads, &report)?,
        false => digests::of_files(&archive, args.threads.threads, &report)?,
    };
    report.give_way();
    args.print(archive.listing(), Extras::Digests(&digests))
}

impl ListArgs {
    fn print(&self, listing: &Listing, extras: Extras) -> Result<(), Failure> {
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
            return self.print_rows(rows, extras);
        }
        if let Extras::Digests(digests) = extras
            && !self.json
        {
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
        self.print_rows(rows, extras)
    }

    fn print_rows<'a>(
        &self,
        rows: impl Iterator<Item = Row<'a>>,
        extras: Extras<'a>,
    ) -> Result<(), Failure> {
        let mut text = Vec::from(if self.json { "[" } else { "" });
        for (index, (fields, more)) in rows.enumerate() {
            let extras = extras.of_row(index);
            if self.json {
                text.extend(if index == 0 { "\n" } else { ",\n" }.bytes());
                put_object(fields.into_iter().chain([more]).chain(extras), &mut text);
            } else {
                put_line(fields.into_iter().chain(extras).map(|(_, cell)| cell), &mut text);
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
