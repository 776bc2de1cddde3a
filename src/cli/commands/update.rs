//! `update`: makes an archive hold some files as they are now.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::{io, slice};

use rlz2lz77::Archive;

use super::pack::{StoringArgs, tell_changes};
use crate::cli::advice;
use crate::cli::failure::Failure;
use crate::cli::inputs::{InputFiles, is_ordinary_file, is_stdin};
use crate::cli::output::{Content, OutputArgs, print};
use crate::cli::paths::{NamedPaths, refuse_none};
use crate::cli::report::{Measure, Report};
use crate::cli::table::{Cell, put_line};
use crate::cli::threads::EngineArgs;
use crate::cli::watch::{Watch, show_comparing};

const EXAMPLES: &str = "\
Examples:
  mkdir asm; printf '>one\\nGATTACA\\n' > asm/a.fa
  rlz2lz77 update demo.lz77 asm
  printf '>two\\nGATTAGA\\n' > asm/b.fa; rm asm/a.fa
  rlz2lz77 update demo.lz77 asm --prune
  rlz2lz77 verify demo.lz77 --against asm

Prints a line for each change: added, replaced or dropped, a tab, and the name.
Runs on one archive take turns, and the new archive takes the name only when it is complete.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct UpdateArgs {
    /// The archive, which is created if there is none
    archive: PathBuf,

    /// Files and directories, which get the names that pack gives them
    #[arg(value_name = "FILE|DIR", required_unless_present = "files_from")]
    inputs: Vec<PathBuf>,

    /// Take more of them from LIST, one in each line
    #[arg(long, value_name = "LIST")]
    files_from: Option<PathBuf>,

    /// Also drop the files below the named directories that are gone; an empty directory is then an error
    #[arg(long)]
    prune: bool,

    /// Print the changes, and write nothing
    #[arg(short = 'n', long)]
    dry_run: bool,

    /// A file to put first, as the reference, if the archive is created; later it is one of the files
    #[arg(short, long, value_name = "FILE")]
    reference: Option<PathBuf>,

    #[command(flatten)]
    storing: StoringArgs,

    #[command(flatten)]
    engine: EngineArgs,
}

/// How an attempt at an update has ended.
#[derive(PartialEq)]
enum Attempt {
    Done,
    /// There was no archive to lock, and another run has created it meanwhile.
    Overtaken,
}

impl UpdateArgs {
    /// Whether the archive that was read from `old` is in gzip, as the new one will then be. Other packings are refused.
    fn is_gzipped(&self, old: &File) -> Result<bool, Failure> {
        let mut start = [0; 2];
        old.read_exact_at(&mut start, 0).map_err(Failure::of(&self.archive))?;
        match start {
            [0x1f, 0x8b] => Ok(true),
            [0x89, _] => Ok(false),
            _ => Err(Failure::of(&self.archive)(io::Error::other(
                "only a plain or gzipped archive can be updated; unpack it first",
            ))),
        }
    }

    /// Whether all inputs would be the same if they were read again.
    fn can_be_repeated(&self) -> bool {
        let mut named = self.inputs.iter().chain(&self.files_from).chain(&self.reference);
        named.all(|path| is_ordinary_file(path) || path.is_dir())
    }

    fn attempt(&self, report: &Arc<Report>) -> Result<Attempt, Failure> {
        let (mut target, archive) =
            (OutputArgs::replacing(&self.archive), slice::from_ref(&self.archive));
        let turn = target.wait_for_turn(archive, report)?;
        let mut files = InputFiles::new(report);
        let named = NamedPaths {
            typed: &self.inputs,
            list: self.files_from.as_deref(),
            reference: self.reference.as_deref(),
        };
        let paths = named.find(target.existing(), &mut files)?;
        // With --prune, the library names the directory that is empty.
        let paths = if self.prune && self.files_from.is_none() {
            paths
        } else {
            refuse_none(paths, "update the archive with")?
        };
        target.gzip = self.archive.extension().is_some_and(|suffix| suffix == "gz");
        let mut old = None;
        if let Some(turn) = &turn {
            let mut replaceable = InputFiles::new(report);
            replaceable.read_through(&turn.locked)?;
            report.stage("read", Measure::Input);
            old = Some(Archive::new(replaceable.input(archive, None)?)?);
            target.gzip = self.is_gzipped(&turn.locked)?;
        }

        let (watch, is_writing) = (OnceLock::<Watch>::new(), AtomicBool::new(false));
        let progress = |progress| match is_writing.load(Relaxed) {
            true => watch.get_or_init(|| Watch::new(report, None)).show(progress),
            false => show_comparing(report, progress),
        };
        let packer = self
            .storing
            .packer()
            .prune(self.prune)
            .gzip(target.gzip)
            .no_fingerprints(self.engine.no_fingerprints)
            .on_advice(&advice::warn)
            .progress(&progress);
        let update = packer.update(old.as_ref(), paths)?;
        let (mut lines, mut packed) = (Vec::new(), None);
        for (change, name) in update.changes() {
            put_line(
                [change.as_str().as_bytes(), name.as_os_str().as_encoded_bytes()].map(Cell::Name),
                &mut lines,
            );
        }
        let mut sizes = old.map(|old| (old.summary(), None));
        if !self.dry_run && !lines.is_empty() {
            is_writing.store(true, Relaxed);
            let mut output = target.open(Content::Binary, &files)?;
            match &turn {
                Some(turn) => output.replace_only(turn.stamp),
                None => output.replace_nothing(),
            }
            let mut writer = output.writer();
            sizes = Some((packed.insert(update.write(&mut writer)?).summary, Some(writer.bytes)));
            if turn.is_none() && target.existing().is_some() && self.can_be_repeated() {
                return Ok(Attempt::Overtaken);
            }
            output.commit()?;
        }
        sizes.into_iter().for_each(|(summary, written)| report.finish(summary, written));
        report.give_way();
        print(&lines)?;
        packed.into_iter().for_each(tell_changes);
        Ok(Attempt::Done)
    }
}

pub fn run(args: &UpdateArgs, report: Arc<Report>) -> Result<(), Failure> {
    if is_stdin(&args.archive) || args.archive.exists() && !is_ordinary_file(&args.archive) {
        return Err(Failure::Usage(
            "the archive comes first, and must be a regular file or a new name".into(),
        ));
    }
    while args.attempt(&report)? == Attempt::Overtaken {}
    Ok(())
}
