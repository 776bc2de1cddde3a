//! `pack`: files, or a panel of variants, to an archive.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::slice;

use rlz2lz77::Packer;

use crate::cli::failure::Failure;
use crate::cli::inputs::{InputFiles, refuse_terminal};
use crate::cli::members::{self, NamedPath};
use crate::cli::name_list;
use crate::cli::output::OutputArgs;
use crate::cli::panel::PanelArgs;
use crate::cli::report::{Measure, Report};
use crate::cli::watch::Watch;

const EXAMPLES: &str = "\
Examples:
  printf '>one\\nGATTACA\\n' > a.fa; printf '>two\\ngattaga\\n' > b.fa
  rlz2lz77 pack a.fa -o demo.lz77
  rlz2lz77 pack b.fa --append demo.lz77 -o demo.lz77 --force
  rlz2lz77 list demo.lz77

Every file comes back byte for byte. FASTA is recognised, and only its sequences become text.
With --vcf, the records are called SAMPLE#HAPLOTYPE#CONTIG, and their files SAMPLE#HAPLOTYPE.fa.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct PackArgs {
    /// Files and directories. A path below the working directory is its own name in the archive; any
    /// other is named by its last part [default: stdin]
    #[arg(value_name = "FILE|DIR")]
    inputs: Vec<PathBuf>,

    /// Take more of them from LIST, one in each line
    #[arg(long, value_name = "LIST", conflicts_with = "vcf")]
    files_from: Option<PathBuf>,

    /// A file to put first, as the reference [default: the first file, or the start of the only one]
    #[arg(short, long, value_name = "FILE")]
    reference: Option<PathBuf>,

    /// Start with all that ARCHIVE has. With --force, -o may name the same file
    #[arg(long, value_name = "ARCHIVE", conflicts_with_all = ["reference", "vcf"])]
    append: Option<PathBuf>,

    /// Store gzip, xz, zstd and bzip2 files as they are, not unpacked and without their suffix
    #[arg(long)]
    raw: bool,

    /// Store each record as it is, not on the strand that matches the reference
    #[arg(long)]
    keep_strand: bool,

    #[command(flatten)]
    output: OutputArgs,

    /// Threads that parse and index; the output is the same for any [default: the available cores]
    #[arg(short, long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    #[command(flatten)]
    panel: PanelArgs,
}

impl PackArgs {
    fn members(&self, files: &mut InputFiles) -> Result<Vec<NamedPath>, Failure> {
        let mut paths = self.inputs.clone();
        if let Some(list) = &self.files_from {
            paths.extend(name_list::read(list, files)?.into_iter().map(listed_path));
        } else if paths.is_empty() {
            refuse_terminal()?;
            paths.push("-".into());
        }
        let mut members = Vec::new();
        paths.iter().try_for_each(|path| members::add(path, &mut members))?;
        self.reference.iter().try_for_each(|path| members::put_first(path, &mut members))?;
        if members.is_empty() {
            return Err(Failure::Usage("there are no files to pack".into()));
        }
        Ok(members)
    }
}

/// A line of a list names a file as it stands or, if there is none such, without the blanks around it.
fn listed_path(line: std::ffi::OsString) -> PathBuf {
    let trimmed =
        line.to_str().map(|line| Path::new(line.trim())).filter(|_| !Path::new(&line).exists());
    trimmed.map_or_else(|| PathBuf::from(&line), PathBuf::from)
}

pub fn run(args: &PackArgs, report: Report) -> Result<(), Failure> {
    let mut files = InputFiles::new(&report);
    let panel = args.panel.open(args.reference.as_deref(), &mut files)?;
    let members = if panel.is_none() { args.members(&mut files)? } else { Vec::new() };
    let open = |NamedPath { path, name }| Ok((name, files.reader(&path)?.1));
    let members = members.into_iter().map(open).collect::<Result<Vec<_>, Failure>>()?;
    // The old archive has been read in full before the new one takes its name, so it may be replaced.
    let mut replaceable = InputFiles::new(&report);
    let old = args
        .append
        .as_ref()
        .map(|path| replaceable.input(slice::from_ref(path), None))
        .transpose()?;
    let output = args.output.open(true, &files)?;
    output.refuse_in_place(&replaceable)?;

    let watch = Watch::new(&report, &output, true);
    let progress = |progress| watch.show(progress);
    let mut packer = Packer::new()
        .gzip(args.output.gzip)
        .raw(args.raw)
        .keep_strand(args.keep_strand)
        .progress(&progress);
    if let Some(threads) = args.threads {
        packer = packer.threads(threads);
    }
    if panel.is_none() {
        report.stage("read", Measure::Input);
    }
    let mut writer = output.writer();
    let summary = match (panel, old) {
        (Some(panel), _) => packer.run_panel(panel.read(&report)?, &mut writer)?,
        (None, Some(old)) => packer.append(old, members, &mut writer)?,
        (None, None) => packer.run(members, &mut writer)?,
    };
    let written = writer.bytes;
    output.commit()?;
    report.finish(summary, Some(written));
    Ok(())
}
