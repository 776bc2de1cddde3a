//! `extract`: files, records and regions out of an archive.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rlz2lz77::files::List;
use rlz2lz77::{Address, Archive, CollectedFile, Collection, Extractor, NameFault};

use crate::cli::archives::Archives;

use crate::cli::bed;
use crate::cli::failure::{Failure, printable};
use crate::cli::inputs::InputFiles;
use crate::cli::listed::Asked;
use crate::cli::output::{Content, OutputArgs};
use crate::cli::report::{self, Measure, Report};
use crate::cli::threads::ThreadArgs;
use crate::cli::watch::show_reading;

const EXAMPLES: &str = "\
Examples:
  printf '>one\\nGATTACA\\n>two\\nGAT\\n' > a.fa; rlz2lz77 pack a.fa > demo.lz77
  rlz2lz77 extract demo.lz77 two one@a:2-5
  rlz2lz77 extract demo.lz77 -C restored

A region counts from 1 along its own record, and includes both ends, as for samtools faidx.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("gzip", |arg| arg.help("Write BGZF: gzip that samtools can index; with -C, each file as NAME.gz")))]
pub struct ExtractArgs {
    /// An archive, or a directory of archives [default: stdin]
    archive: Option<PathBuf>,

    /// FILE, DIR, SAMPLE, or RECORD[@FILE][:FROM-TO]; * and ? match as in a shell [default: all files]
    #[arg(value_name = "NAME")]
    #[allow(rustdoc::broken_intra_doc_links, reason = "it is the help")]
    names: Vec<OsString>,

    /// Restore files below DIR, each only when it is complete
    #[arg(short = 'C', long, value_name = "DIR")]
    #[arg(conflicts_with_all = ["output", "bed", "reverse_complement", "width", "with_file", "flank"])]
    directory: Option<PathBuf>,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    threads: ThreadArgs,

    /// Take a name or a region from each line of FILE
    #[arg(long, value_name = "FILE", help_heading = "Records and regions")]
    region_file: Option<PathBuf>,

    /// Take the intervals of a BED file, each on its strand
    #[arg(long, value_name = "FILE", help_heading = "Records and regions")]
    bed: Option<PathBuf>,

    /// Head each interval of the BED file NAME::REGION, with the name of its row
    #[arg(long, requires = "bed", help_heading = "Records and regions")]
    bed_names: bool,

    /// Widen each region by N letters on both sides, as far as its record goes
    #[arg(
        long,
        value_name = "N",
        default_value_t = 0,
        hide_default_value = true,
        help_heading = "Records and regions"
    )]
    flank: u64,

    /// Print reverse complements
    #[arg(short = 'i', long, help_heading = "Records and regions")]
    reverse_complement: bool,

    /// Head each record and region with RECORD@FILE
    #[arg(long, help_heading = "Records and regions")]
    with_file: bool,

    /// Letters in a line, or 0 for all [default: as a record stood; 60 for a region]
    #[arg(long, value_name = "N", help_heading = "Records and regions")]
    width: Option<u64>,
}

/// The files, records and regions that the user has asked for.
struct Wishes<'a> {
    args: &'a ExtractArgs,
    collection: &'a Collection,
    items: Vec<Address>,
}

impl Wishes<'_> {
    fn push(&mut self, item: Address, typed: &[u8]) {
        if item.is_clipped() {
            let typed = printable(&String::from_utf8_lossy(typed).replace('\t', " "));
            report::warn(&format!("{typed}: the region goes past the end of its record"));
        }
        self.items.push(item);
    }

    /// Adds all that the names of `asked` mean.
    fn add_names(&mut self, asked: &Asked) -> Result<(), Failure> {
        let collection = self.collection;
        for (line, name) in &asked.names {
            let items = collection.find_all(name);
            let items = items.map_err(|error| {
                asked.failure(error, *line, "file or record", &|name| collection.has(name))
            })?;
            items.into_iter().for_each(|item| self.push(item, name));
        }
        Ok(())
    }

    fn add_interval(&mut self, line: &[u8], is_before_first: bool) -> Result<(), String> {
        let is_record = |name: &[u8]| match self.collection.record(name) {
            Ok(_) => true,
            Err(error) => matches!(error.name_fault(), Some(NameFault::Ambiguous { .. })),
        };
        let Some(interval) = bed::parse(line, is_before_first, is_record)? else { return Ok(()) };
        let collection = self.collection;
        let item = collection.interval(interval.name, interval.letters).and_then(|item| {
            match interval.is_reversed {
                // The item is taken now, so that an error has its line.
                true => {
                    let item = item.reverse_complement();
                    collection.item(&item).map(|_| item)
                }
                false => Ok(item),
            }
        });
        let label = if self.args.bed_names { interval.label } else { b"" };
        item.map(|item| self.push(item.labelled(label), line)).map_err(|error| error.to_string())
    }
}

/// Hands on each line of a list, and puts its place on a fault.
fn for_lines(
    list: Option<(String, List)>,
    mut take: impl FnMut(&[u8]) -> Result<(), String>,
) -> Result<(), Failure> {
    let Some((name, list)) = list else { return Ok(()) };
    list.lines().try_for_each(|(line, text)| {
        take(text).map_err(|fault| Failure::Listed { list: name.clone(), line, fault })
    })
}

/// What is extracted is no archive, unless it was packed as one.
fn warn_of_archive_name(args: &ExtractArgs, collection: &Collection, items: &[Address]) {
    let is_archive_name = |path: &Path| {
        let name = path.as_os_str().as_bytes();
        name.strip_suffix(b".gz").unwrap_or(name).ends_with(b".lz77")
    };
    let is_archive = || match items {
        [only] => collection
            .item(only)
            .is_ok_and(|only| only.item().file().is_some_and(|file| is_archive_name(file.name))),
        _ => false,
    };
    if let Some(path) = args.output.path().filter(|path| is_archive_name(path) && !is_archive()) {
        report::warn(&format!(
            "{}: it gets what is extracted, and is no archive, despite its name; repack --keep makes an archive of some files",
            printable(&path.to_string_lossy())
        ));
    }
}

pub fn run(args: &ExtractArgs, report: Report) -> Result<(), Failure> {
    let mut files = InputFiles::new(&report);
    let archives = Archives::at(args.archive.as_ref(), &mut files)?;
    let regions = args.region_file.as_ref().map(|path| files.list(path)).transpose()?;
    let bed = args.bed.as_ref().map(|path| files.list(path)).transpose()?;
    let output =
        args.directory.is_none().then(|| args.output.open(Content::Text, &files)).transpose()?;

    let names: Vec<_> = args.names.iter().map(|name| name.as_bytes()).collect();
    let collection = archives.read(&report, |input| match regions.is_none() && bed.is_none() {
        true => Archive::for_names(input, &names),
        false => Archive::new(input),
    })?;

    let takes_all = args.names.is_empty() && regions.is_none() && bed.is_none();
    let all = if takes_all { collection.files()? } else { Vec::new() };
    let mut wishes = Wishes {
        args,
        collection: &collection,
        items: all.iter().map(CollectedFile::address).collect(),
    };
    wishes.add_names(&Asked::typed(&args.names))?;
    if let Some(list) = &regions {
        wishes.add_names(&Asked::listed(list, &|name| collection.has(name))?)?;
    }
    let before = wishes.items.len();
    for_lines(bed, |line| wishes.add_interval(line, wishes.items.len() == before))?;
    let mut items = wishes.items;
    if items.is_empty() && !takes_all {
        report::warn("the list is empty, so nothing is written");
    }
    if args.reverse_complement {
        items = items.into_iter().map(Address::reverse_complement).collect();
    }

    warn_of_archive_name(args, &collection, &items);

    report.stage("write", Measure::Share);
    let progress = |progress| show_reading(&report, progress);
    let mut extractor =
        Extractor::new().gzip(args.output.gzip).force(args.output.force).with_file(args.with_file);
    extractor = files
        .metadata
        .iter()
        .fold(extractor, Extractor::spare)
        .on_warning(&report::warn)
        .progress(&progress);
    extractor = extractor.flank(args.flank).gzip_files(args.output.gzip);
    if let Some(width) = args.width {
        extractor = extractor.width(width);
    }
    if let Some(directory) = &args.directory {
        extractor.restore_in(&collection, &items, directory)?;
    } else if let Some(output) = output {
        output.displace(&report);
        output.widen_pipe();
        match output.is_file() {
            true => extractor.run_to_file_in(&collection, &items, &output.file)?,
            false => extractor.run_in(&collection, &items, output.writer())?,
        }
        output.commit()?;
    }
    report.finish(collection.summary()?, None);
    Ok(())
}
