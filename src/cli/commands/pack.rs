//! `pack`: files, or a panel of variants, to an archive.

use std::path::{Path, PathBuf};
use std::slice;
use std::sync::Arc;

use rlz2lz77::files::is_fasta_name;
use rlz2lz77::{Packed, Packer, Paths, Structure};

use crate::cli::advice;
use crate::cli::failure::Failure;
use crate::cli::inputs::{InputFiles, STDIN, is_stdin, refuse_terminal};
use crate::cli::output::{Content, OutputArgs};
use crate::cli::panel::{PanelArgs, warn_of_plain_panel};
use crate::cli::paths::{NamedPaths, refuse_none};
use crate::cli::report::{self, Report};
use crate::cli::threads::EngineArgs;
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
    /// other is named by its last part, or as many as tell it apart [default: stdin]
    #[arg(value_name = "FILE|DIR")]
    inputs: Vec<PathBuf>,

    /// Take more of them from LIST, one in each line
    #[arg(long, value_name = "LIST", conflicts_with = "vcf")]
    files_from: Option<PathBuf>,

    /// A file to put first, as the reference [default: the first file, or the start of the only one]
    #[arg(short, long, value_name = "FILE")]
    reference: Option<PathBuf>,

    /// Start with all that ARCHIVE has. With --force, -o may name the same file; such runs take turns
    #[arg(long, value_name = "ARCHIVE", conflicts_with_all = ["reference", "vcf"])]
    append: Option<PathBuf>,

    /// Let a new file take the place of one with its name in ARCHIVE
    #[arg(long, requires = "append", conflicts_with = "members")]
    replace: bool,

    /// Take the members of each tar or zip archive as files
    #[arg(long, conflicts_with = "vcf")]
    members: bool,

    #[command(flatten)]
    storing: StoringArgs,

    #[command(flatten)]
    engine: EngineArgs,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    panel: PanelArgs,
}

/// The options of `pack` and `update` that say how a file is stored.
#[derive(clap::Args)]
pub struct StoringArgs {
    /// Store gzip, xz, zstd and bzip2 files as they are, not unpacked and without their suffix
    #[arg(long)]
    raw: bool,

    /// Store each record as it is, not on the strand that matches the reference
    #[arg(long)]
    keep_strand: bool,
}

impl StoringArgs {
    pub fn packer<'a>(&self) -> Packer<'a> {
        Packer::new().raw(self.raw).keep_strand(self.keep_strand)
    }
}

impl PackArgs {
    fn paths(&self, files: &mut InputFiles) -> Result<Paths, Failure> {
        if self.inputs.is_empty() && self.files_from.is_none() {
            refuse_terminal()?;
        }
        let named = NamedPaths {
            typed: &self.inputs,
            list: self.files_from.as_deref(),
            reference: self.reference.as_deref(),
        };
        refuse_none(named.find(self.output.existing(), files)?, "pack")
    }

    /// Warns of a stream that was named; and of a panel that was, alone or beside what may be its reference.
    fn warn_of(&self, label: &str, structure: Structure) {
        let mut named: Vec<_> =
            self.inputs.iter().chain(&self.reference).map(PathBuf::as_path).collect();
        if self.inputs.is_empty() && self.files_from.is_none() {
            named.push(Path::new("-"));
        }
        let is_it = |path: &&Path| {
            if is_stdin(path) {
                label == STDIN
            } else {
                path.components().eq(Path::new(label).components())
            }
        };
        let Some(index) = named.iter().position(is_it).filter(|_| !self.storing.raw) else {
            return;
        };
        if structure == Structure::Stream {
            report::warn(&format!(
                "{label}: it is an archive or a parse, and is stored as a plain file (repack joins archives)"
            ));
        } else if named.len() <= 2 && self.append.is_none() {
            let panel = named.remove(index);
            named.retain(|path| is_fasta_name(path) || Some(*path) == self.reference.as_deref());
            warn_of_plain_panel(panel, &named, self.output.path().is_some() && !self.output.force);
        }
    }
}

/// The last line of a run, if the archive does not have all that was given as it was given.
pub fn tell_changes(Packed { unpacked, left_out, .. }: Packed) {
    let plural = if unpacked == 1 { "" } else { "s" };
    let counts = [
        (unpacked, format!("{unpacked} file{plural} unpacked (--raw stores them as they are)")),
        (left_out, format!("{left_out} left out")),
    ];
    let counts: Vec<_> =
        counts.into_iter().filter(|(count, _)| *count > 0).map(|(_, words)| words).collect();
    if !counts.is_empty() {
        report::note(&counts.join(", "));
    }
}

pub fn run(args: &PackArgs, report: Arc<Report>) -> Result<(), Failure> {
    let mut files = InputFiles::new(&report);
    let turn = args.output.wait_for_turn(args.append.as_slice(), &report)?;
    let panel = args.panel.open(&args.inputs, args.reference.as_deref(), &mut files)?;
    let paths = if panel.is_none() { args.paths(&mut files)? } else { Paths::new() };
    // The old archive has been read in full before the new one takes its name, so it may be replaced.
    let mut replaceable = InputFiles::new(&report);
    turn.iter().try_for_each(|turn| replaceable.read_through(&turn.locked))?;
    let old = args
        .append
        .as_ref()
        .map(|path| replaceable.input(slice::from_ref(path), None))
        .transpose()?;
    let mut output = args.output.open(Content::Binary, &files)?;
    output.refuse_in_place(&replaceable)?;
    turn.iter().for_each(|turn| output.replace_only(turn.stamp));

    let watch = Watch::new(&report, Some(&output));
    let progress = |progress| watch.show(progress);
    let on_structure = |label: &str, structure| args.warn_of(label, structure);
    let packer = args
        .storing
        .packer()
        .gzip(args.output.gzip)
        .members(args.members)
        .replace(args.replace)
        .no_fingerprints(args.engine.no_fingerprints)
        .on_advice(&advice::warn)
        .on_structure(&on_structure)
        .progress(&progress);
    let mut writer = output.writer();
    let with_summary = |packed: Packed| (packed.summary, Some(packed));
    let (summary, packed) = match (panel, old) {
        (Some(panel), _) => (packer.run_panel(panel.read(&report)?, &mut writer)?, None),
        (None, Some(old)) => with_summary(packer.append_paths(old, paths, &mut writer)?),
        (None, None) => with_summary(packer.run_paths(paths, &mut writer)?),
    };
    let written = writer.bytes;
    output.commit()?;
    report.finish(summary, Some(written));
    packed.into_iter().for_each(tell_changes);
    Ok(())
}
