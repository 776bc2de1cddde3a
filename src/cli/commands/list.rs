//! `list`: the names and sizes in an archive, and their digests.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rlz2lz77::{Archive, Input, Listing, Novelty};

use crate::cli::archives::{Archives, warn_of};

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
    /// An archive, or a directory of archives [default: stdin]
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

/// The rows of one or more archives on their way to stdout.
struct Printer<'a> {
    args: &'a ListArgs,
    report: &'a Report,
    /// The present archive, if it is one of a directory.
    archive: Option<&'a Path>,
    has_rows: bool,
    text: Vec<u8>,
}

pub fn run(args: &ListArgs, report: Report) -> Result<(), Failure> {
    let mut files = InputFiles::new(&report);
    let archives = Archives::at(args.archive.as_ref(), &mut files)?;
    let text = Vec::from(if args.json { "[" } else { "" });
    let printer = Printer { args, report: &report, archive: None, has_rows: false, text };
    report.stage("read", Measure::Input);
    match archives {
        Archives::One(input) => printer.add(*input)?.finish(),
        Archives::Directory(collection) => {
            warn_of(&collection)?;
            let add = |printer, path| {
                let input = files.input(&[PathBuf::from(path)], None)?;
                Printer { archive: Some(path), ..printer }.add(input)
            };
            collection.paths().into_iter().try_fold(printer, add)?.finish()
        }
    }
}

impl Printer<'_> {
    /// Reads an archive, and adds its rows.
    fn add(mut self, input: Input) -> Result<Self, Failure> {
        let Printer { args, report, .. } = self;
        if args.new {
            let archive = Archive::new(input)?;
            self.put(archive.listing(), Extras::Novelty(&archive.novelty()?))?;
        } else if args.md5 {
            let archive = Archive::new(input)?;
            let digests = match args.records {
                true => digests::of_records(&archive, args.threads.threads, report)?,
                false => digests::of_files(&archive, args.threads.threads, report)?,
            };
            self.put(archive.listing(), Extras::Digests(&digests))?;
        } else {
            self.put(&Listing::new(input)?, Extras::Nothing)?;
        }
        Ok(self)
    }

    /// Prints the text so far, if it has at least `least_bytes`.
    fn flush(&mut self, least_bytes: usize) -> Result<(), Failure> {
        if self.text.len() < least_bytes {
            return Ok(());
        }
        self.report.give_way();
        print(&std::mem::take(&mut self.text))
    }

    fn finish(mut self) -> Result<(), Failure> {
        self.text.extend(if self.args.json { "\n]\n" } else { "" }.bytes());
        self.flush(0)
    }

    fn put(&mut self, listing: &Listing, extras: Extras) -> Result<(), Failure> {
        use Cell::{Flag, Name, Number};
        if self.args.records {
            let rows = listing.records().map(|record| {
                let file = Name(record.file.as_os_str().as_bytes());
                let fields = [
                    ("name", Name(record.name)),
                    ("length", Number(record.length)),
                    ("file", file),
                ];
                (fields, ("header", Name(record.header)))
            });
            return self.put_rows(rows, extras);
        }
        if let Extras::Digests(digests) = extras
            && !self.args.json
        {
            for (file, digest) in listing.files().zip(digests) {
                self.text.extend(md5sum_line(file.name.as_os_str().as_bytes(), digest));
            }
            return self.flush(BATCH);
        }
        let rows = listing.files().map(|file| {
            let name = Name(file.name.as_os_str().as_bytes());
            let fields =
                [("name", name), ("bytes", Number(file.bytes)), ("records", Number(file.records))];
            (fields, ("reference", Flag(file.in_reference)))
        });
        self.put_rows(rows, extras)
    }

    fn put_rows<'r>(
        &mut self,
        rows: impl Iterator<Item = Row<'r>>,
        extras: Extras<'r>,
    ) -> Result<(), Failure> {
        for (index, (fields, more)) in rows.enumerate() {
            let extras = extras.of_row(index);
            if self.args.json {
                let archive =
                    self.archive.map(|path| ("archive", Cell::Name(path.as_os_str().as_bytes())));
                self.text.extend(
                    if std::mem::replace(&mut self.has_rows, true) { ",\n" } else { "\n" }.bytes(),
                );
                put_object(
                    fields.into_iter().chain([more]).chain(extras).chain(archive),
                    &mut self.text,
                );
            } else {
                put_line(fields.into_iter().chain(extras).map(|(_, cell)| cell), &mut self.text);
            }
            self.flush(BATCH)?;
        }
        Ok(())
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
