//! `verify`: proof that an LZ77 stream is whole, or holds the text of another parse.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::slice;

use rlz2lz77::{
    Advice, Archive, Collection, Error, Input, Listing, Packer, Progress, Shortfall, Verifier,
};

use crate::cli::archives::{Archives, collection_at, warn_of};

use crate::cli::advice;
use crate::cli::output::print;
use crate::cli::paths::{NamedPaths, count_of_files, refuse_none};
use crate::cli::table::{Cell, put_line};

use crate::cli::failure::{Failure, printable};
use crate::cli::inputs::{InputFiles, ParseArgs, is_ordinary_file, is_stdin};
use crate::cli::remedy::quoted_path;
use crate::cli::report::{self, Measure, Report};
use crate::cli::threads::ThreadArgs;
use crate::cli::watch::{show_comparing, show_reading};

const EXAMPLES: &str = "\
Examples:
  printf 'abaabaababxab' | rlz2lz77 encode --reference-length 5 > demo.rlz
  rlz2lz77 demo.rlz > demo.lz77
  rlz2lz77 verify demo.lz77 && echo whole
  rlz2lz77 verify demo.lz77 demo.rlz && echo the same text

The files of an archive are restored to nowhere, which proves that extract will work.
Prints nothing and exits 0 if all is well. If not, names the first phrase or file that is wrong.
With --against, each file that differs, is missing or is unreadable gets a line on stdout.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct VerifyArgs {
    /// A native LZ77 stream, a directory of archives, or - for stdin
    lz77: PathBuf,

    /// RLZ parses or LZ77 streams, which are one text in this order; without any, the stream is
    /// checked by itself
    #[arg(value_name = "OTHER")]
    rlz: Vec<PathBuf>,

    #[command(flatten)]
    parse: ParseArgs,

    /// Check only the streams and their texts: restore no files, and compare none
    #[arg(long)]
    quick: bool,

    /// Prove that these files and directories can be deleted: compare each, byte for byte, with its copy in the archive
    #[arg(long, value_name = "PATH", num_args = 1.., conflicts_with_all = ["rlz", "quick", "reference", "from"])]
    against: Vec<PathBuf>,

    #[command(flatten)]
    threads: ThreadArgs,
}

impl VerifyArgs {
    /// The failure for an error of a comparison. If the other input is a plain file, it has a command that compares that.
    fn failure(&self, error: Error) -> Failure {
        if error.advice() != Some(Advice::CompareFile) {
            return error.into();
        }
        let file = &self.rlz[0];
        let content = match error.packing() {
            Some(program) => format!("<({program} -dc {})", quoted_path(file)),
            None => quoted_path(file),
        };
        let name = self.name_in_archive(file).map(|name| format!(" {}", quoted_path(&name)));
        let archive = if is_stdin(&self.lz77) { "-".into() } else { quoted_path(&self.lz77) };
        let command = match is_stdin(file) {
            true => format!("cmp <(rlz2lz77 extract {archive}) -"),
            false => {
                format!("rlz2lz77 extract {archive}{} | cmp - {content}", name.unwrap_or_default())
            }
        };
        Failure::BadInput(format!(
            "{error} (to compare a file with its copy in the archive: `{}`)",
            printable(&command)
        ))
    }

    /// The longest run of the last parts of a path that means one file of the archive. If the archive cannot be read
    /// again, it is the last part.
    fn name_in_archive(&self, path: &Path) -> Option<PathBuf> {
        let file = File::open(&self.lz77).ok().filter(|_| is_ordinary_file(&self.lz77));
        let Some(archive) = file.and_then(|file| Archive::new(file).ok()) else {
            return path.file_name().map(PathBuf::from);
        };
        let whole = std::path::absolute(path).ok()?;
        let runs = (1..whole.iter().count())
            .map(|skipped| whole.iter().skip(skipped).collect::<PathBuf>());
        runs.into_iter().find(|name| archive.has_files(name.as_os_str().as_encoded_bytes()))
    }
}

/// Verifies each archive of the directory `collection`, and names every one that fails.
fn verify_each(args: &VerifyArgs, collection: &Collection, report: &Report) -> Result<(), Failure> {
    let (paths, verifier) = (collection.paths(), Verifier::new().quick(args.quick));
    let verify = |path: &Path| -> Result<(), Failure> {
        if !path.metadata().map_err(Failure::of(path))?.is_file() {
            return Err(Failure::of(path)(std::io::Error::other("it is not a regular file")));
        }
        let open =
            || File::open(path).map(|file| Input::file(printable(&path.to_string_lossy()), file));
        verifier.run(open().map_err(Failure::of(path))?)?;
        // A sound stream without a catalogue is no archive, and would stop any other command.
        Ok(Listing::new(open().map_err(Failure::of(path))?).map(drop)?)
    };
    report.stage("verify", Measure::Share);
    let mut failed = 0;
    for (path, done) in paths.iter().zip(1..) {
        if let Err(failure) = verify(path) {
            report::note(&advice::of_failure(&failure));
            failed += 1;
        }
        report.advance_share("verify", done, paths.len() as u64);
    }
    if failed > 0 {
        let fault = format!("{failed} of its {} archives failed", paths.len());
        return Err(Failure::of(&args.lz77)(std::io::Error::other(fault)));
    }
    Ok(())
}

/// Compares the files of `--against` with the archive, and prints a line for each that it cannot stand in for.
fn audit(args: &VerifyArgs, report: &Report) -> Result<(), Failure> {
    let mut files = InputFiles::new(report);
    let named = NamedPaths { typed: &args.against, list: None, reference: None };
    let own_file = std::fs::metadata(&args.lz77).ok();
    let paths = refuse_none(named.find(own_file, &mut files)?, "compare")?;
    let progress = |progress| show_comparing(report, progress);
    let packer = Packer::new().raw(args.parse.raw).on_advice(&advice::warn).progress(&progress);
    let archives = Archives::at(Some(&args.lz77), &mut files)?;
    let directory = if let Archives::Directory(collection) = &archives {
        Some(collection.clone())
    } else {
        None
    };
    let outcome = archives
        .read(report, Archive::new)
        .and_then(|collection| Ok((packer.audit_in(&collection, paths)?, collection.summary()?)));
    // The audit stops at the first damaged archive, and all are to be named.
    let (audit, summary) = outcome.or_else(|failure| {
        directory
            .iter()
            .try_for_each(|collection| verify_each(args, collection, report))
            .and(Err(failure))
    })?;
    report.finish(summary, None);
    let mut lines = Vec::new();
    for (path, shortfall) in &audit.shortfalls {
        let word: &[u8] = match shortfall {
            Shortfall::Lacking => b"missing",
            Shortfall::Unreadable(error) => {
                report::warn(&error.to_string());
                b"unreadable"
            }
            _ => b"differs",
        };
        put_line([word, path.as_os_str().as_encoded_bytes()].map(Cell::Name), &mut lines);
    }
    print(&lines)?;
    if audit.unpacked > 0 {
        report::note(&format!(
            "{} compared unpacked: the archive has the content, not the compressed bytes",
            count_of_files(audit.unpacked)
        ));
    }
    if audit.only_in_archive > 0 {
        report::note(&format!("{} only in the archive", count_of_files(audit.only_in_archive)));
    }
    let Some((first, _)) = audit.shortfalls.first() else { return Ok(()) };
    let (count, first) = (count_of_files(audit.shortfalls.len() as u64), first.to_string_lossy());
    Err(Failure::of(&args.lz77)(std::io::Error::other(format!(
        "it cannot stand in for {count}, starting with {}",
        printable(&first)
    ))))
}

pub fn run(args: &VerifyArgs, report: Report) -> Result<(), Failure> {
    if !args.against.is_empty() {
        return audit(args, &report);
    }
    let mut files = InputFiles::new(&report);
    if args.rlz.is_empty() && args.parse.is_given() {
        return Err(Failure::Usage(
            "-r and --from describe a second input, and there is none".into(),
        ));
    }
    if let Some(collection) = collection_at(&args.lz77)? {
        if !args.rlz.is_empty() {
            let fault = "a directory of archives has no one text to compare with; --against compares its files";
            return Err(Failure::Usage(fault.into()));
        }
        verify_each(args, &collection, &report).and_then(|()| warn_of(&collection))?;
        report.finish(collection.summary()?, None);
        return Ok(());
    }
    let rlz = (!args.rlz.is_empty()).then(|| args.parse.open(&args.rlz, &mut files)).transpose()?;
    let lz77 = files.input(slice::from_ref(&args.lz77), None)?.raw(args.parse.raw);
    report.stage("verify", Measure::Input);
    let progress = |progress| match progress {
        Progress::Restoring { done: 0, bytes, .. } => report.stage("files", Measure::Text(bytes)),
        Progress::Restoring { done, .. } => report.advance_to(done),
        _ => show_reading(&report, progress),
    };
    let verifier = Verifier::new().quick(args.quick).progress(&progress);
    let summary = match rlz {
        Some(rlz) => verifier.compare(lz77, rlz).map_err(|error| args.failure(error))?,
        None => verifier.run(lz77)?,
    };
    report.finish(summary, None);
    Ok(())
}
