//! `extract`: files, records and regions out of an archive.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use rlz2lz77::{Archive, Extractor, Progress};

use crate::cli::failure::{Failure, printable};
use crate::cli::inputs::InputFiles;
use crate::cli::output::OutputArgs;
use crate::cli::report::{self, Measure, Report};

const EXAMPLES: &str = "\
Examples:
  printf '>one\\nGATTACA\\n>two\\nGAT\\n' > a.fa; rlz2lz77 pack a.fa > demo.lz77
  rlz2lz77 extract demo.lz77 two one@a.fa:2-5
  rlz2lz77 extract demo.lz77 -C restored

A region counts from 1, includes both ends, and is printed as samtools faidx prints it.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct ExtractArgs {
    /// An archive [default: stdin]
    archive: Option<PathBuf>,

    /// FILE, or RECORD[@FILE][:FROM-TO] [default: all files]
    #[arg(value_name = "NAME")]
    #[allow(rustdoc::broken_intra_doc_links, reason = "it is the help")]
    names: Vec<OsString>,

    /// Restore files below DIR, each only when it is complete
    #[arg(short = 'C', long, value_name = "DIR", conflicts_with_all = ["output", "gzip"])]
    directory: Option<PathBuf>,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: &ExtractArgs, report: Report) -> Result<(), Failure> {
    let mut files = InputFiles::new(&report);
    let input = files.input(args.archive.as_slice(), None)?;
    let output = args.output.open(false, &files)?;
    report.stage("read", Measure::Input);
    let archive = Archive::new(input)?;
    let mut items: Vec<_> = archive.files().filter(|_| args.names.is_empty()).collect();
    for name in &args.names {
        let item = archive.find(name.as_bytes())?;
        if item.is_clipped() {
            report::warn(&format!(
                "{}: the region goes past the end of its record",
                printable(&name.to_string_lossy())
            ));
        }
        items.push(item);
    }

    report.stage("write", Measure::Share);
    let progress = |progress| {
        if let Progress::Restoring { done, bytes, .. } = progress {
            report.advance_share(done, bytes);
        }
    };
    let extractor = Extractor::new().gzip(args.output.gzip).force(args.output.force);
    let extractor =
        extractor.spare(&files.metadata[0]).on_warning(&report::warn).progress(&progress);
    if let Some(directory) = &args.directory {
        extractor.restore(&items, directory)?;
    } else {
        output.displace(&report);
        output.widen_pipe();
        match output.is_file() {
            true => extractor.run_to_file(&items, &output.file)?,
            false => extractor.run(&items, output.writer())?,
        }
        output.commit()?;
    }
    report.finish(archive.summary(), None);
    Ok(())
}
