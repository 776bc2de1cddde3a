//! `locate`: every occurrence of some patterns in an archive.

use rlz2lz77::{Archive, Collection, Hit, Locator, OwnedRecord, Pattern};
use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::cli::archives::Archives;

use crate::cli::count_table::CountTable;
use crate::cli::failure::Failure;
use crate::cli::inputs::InputFiles;
use crate::cli::output::{Content, OutputArgs};
use crate::cli::report::{self, Measure, Report};
use crate::cli::searching::{Lines, MatchingArgs, NO_NAME, show_search, sign};
use crate::cli::table::put_escaped;

const EXAMPLES: &str = "\
Examples:
  printf '>one\\nGATTACA\\n>two\\nCTGTAAT\\n' > a.fa; rlz2lz77 pack a.fa > demo.lz77
  rlz2lz77 locate demo.lz77 TTACA
  rlz2lz77 locate demo.lz77 TTRCC -d -m 1 --count
  rlz2lz77 locate demo.lz77 TTACA --bed | rlz2lz77 extract demo.lz77 --bed -

Positions count from 1 along the record, and include both ends. In FASTA, case and line ends do not
count, and both strands are searched. Any other file is searched byte for byte.";

const HEADER: &str = "file\trecord\tpattern\tstrand\tstart\tend\tmismatches\tmatched\n";
const HEADER_OF_COUNTS: &str = "file\tpattern\tcount\n";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct LocateArgs {
    /// An archive, a directory of archives, any native LZ77 stream, or - for stdin
    archive: PathBuf,

    /// What to search for
    #[arg(value_name = "PATTERN", required_unless_present = "pattern_file")]
    patterns: Vec<OsString>,

    /// Take more patterns from FILE: FASTA, a table with a column of sequences, or one in each line
    #[arg(long, value_name = "FILE")]
    pattern_file: Vec<PathBuf>,

    #[command(flatten)]
    matching: MatchingArgs,

    /// Print how often each pattern occurs in each file that has it
    #[arg(short, long)]
    count: bool,

    /// Print a row for every file, with its count of each pattern
    #[arg(long, conflicts_with_all = ["count", "bed"])]
    summary: bool,

    /// Print BED6, which extract --bed reads
    #[arg(long, conflicts_with = "count")]
    bed: bool,

    #[command(flatten)]
    output: OutputArgs,
}

fn file_name(file: Option<&Path>) -> &[u8] {
    file.map_or(NO_NAME, |file| file.as_os_str().as_bytes())
}

/// The start of the lines of one record or file, which is put together once for all its hits.
#[derive(Default)]
struct Place {
    /// The record of the latest hit, or else the name of its file.
    record: Option<OwnedRecord>,
    file: Option<Vec<u8>>,
    text: Vec<u8>,
}

impl Place {
    fn text(&mut self, hit: &Hit, is_bed: bool) -> &[u8] {
        let is_same = match hit.record {
            Some(record) => self.record.as_ref().is_some_and(|latest| latest.record() == record),
            None => self.file.as_deref() == Some(file_name(hit.file)),
        };
        if !is_same {
            self.record = hit.record.map(OwnedRecord::from);
            self.file = hit.record.is_none().then(|| file_name(hit.file).into());
            self.text = match is_bed {
                true => hit.qualified_name(),
                false => {
                    let mut text = Vec::new();
                    put_escaped(file_name(hit.file), &mut text);
                    text.push(b'\t');
                    put_escaped(hit.record.map_or(NO_NAME, |record| record.name()), &mut text);
                    text
                }
            };
        }
        &self.text
    }
}

impl LocateArgs {
    fn print(
        &self,
        locator: &Locator,
        collection: &Collection,
        patterns: &[Pattern],
        lines: &mut Lines,
    ) -> Result<(), rlz2lz77::Error> {
        if self.count {
            return locator.count_in(collection, patterns, |count| {
                lines
                    .escaped(file_name(count.file))
                    .escaped(patterns[count.pattern].name())
                    .number(count.hits)
                    .end()
            });
        }
        let mut place = Place::default();
        locator.run_in(collection, patterns, |hit| {
            let (place, name) = (place.text(&hit, self.bed), patterns[hit.pattern].name());
            if self.bed {
                return lines.bed(place, hit.letters, (name, hit.mismatches), hit.strand);
            }
            lines.plain(place).escaped(name).plain(&[sign(hit.strand)]);
            lines
                .number(hit.letters.start + 1)
                .number(hit.letters.end)
                .number(hit.mismatches.into())
                .escaped(hit.matched)
                .end()
        })
    }
}

pub fn run(args: &LocateArgs, report: Report) -> Result<(), Failure> {
    let mut files = InputFiles::new(&report);
    let archives = Archives::at(Some(&args.archive), &mut files)?;
    let mut patterns: Vec<_> =
        args.patterns.iter().map(|typed| Pattern::new(typed.as_bytes())).collect();
    for path in &args.pattern_file {
        let (name, reader) = files.reader(path)?;
        patterns.extend(Pattern::read_all(&name, reader)?);
    }
    let output = args.output.open(Content::Text, &files)?;
    let collection = archives.read(&report, Archive::from_stream)?;
    if patterns.is_empty() {
        report::warn("there are no patterns, so nothing is found");
    }

    report.stage("search", Measure::Share);
    let progress = |progress| show_search(&report, progress);
    let locator = args.matching.locator(&progress);
    let header = if args.bed {
        ""
    } else if args.count {
        HEADER_OF_COUNTS
    } else {
        HEADER
    };
    output.write_text(&report, |writer| {
        if args.summary {
            let (files, names) =
                (collection.files()?, patterns.iter().map(Pattern::name).collect::<Vec<_>>());
            let mut table = CountTable::new(&files, &names, writer);
            locator.count_in(&collection, &patterns, |count| {
                table.add(count.file_index, count.pattern, count.hits)
            })?;
            return table.finish().map_err(Failure::of_output);
        }
        let mut lines = Lines::new(header, writer);
        args.print(&locator, &collection, &patterns, &mut lines)?;
        lines.flush().map_err(Failure::of_output)
    })?;
    report.finish(collection.summary()?, None);
    Ok(())
}
