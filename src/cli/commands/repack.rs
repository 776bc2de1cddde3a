//! `repack`: one archive from the files of others.

use std::collections::HashSet;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::slice;
use std::sync::Arc;

use rlz2lz77::files::{List, trimmed};
use rlz2lz77::{Archive, Packer, Selection};

use crate::cli::failure::{Failure, printable};
use crate::cli::inputs::InputFiles;
use crate::cli::output::OutputArgs;
use crate::cli::report::{self, Measure, Report};
use crate::cli::table::unquoted;
use crate::cli::watch::Watch;

const EXAMPLES: &str = "\
Examples:
  for name in a b c; do printf '>%s\\nGATTACA\\n' $name > $name.fa; done
  rlz2lz77 pack a.fa b.fa -o ours.lz77; rlz2lz77 pack c.fa -o theirs.lz77
  rlz2lz77 repack ours.lz77 theirs.lz77 --drop a --rename c.fa=theirs/c.fa -o both.lz77
  rlz2lz77 list both.lz77

A NAME is any that extract takes for files: a file, a directory, a sample, or one with * and ?.
Nothing stays of a file that is dropped.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct RepackArgs {
    /// Archives, or - for stdin. With --force, -o may name one of them; such runs take turns
    #[arg(value_name = "ARCHIVE", required = true)]
    archives: Vec<PathBuf>,

    /// Keep only these files; may be given more than once
    #[arg(long, value_name = "NAME", help_heading = "Files")]
    keep: Vec<OsString>,

    /// Keep only those of LIST, a name in each line
    #[arg(long, value_name = "LIST", help_heading = "Files")]
    keep_from: Vec<PathBuf>,

    /// Leave these files out; may be given more than once
    #[arg(long, value_name = "NAME", help_heading = "Files")]
    drop: Vec<OsString>,

    /// Leave out those of LIST
    #[arg(long, value_name = "LIST", help_heading = "Files")]
    drop_from: Vec<PathBuf>,

    /// Give a file or a directory a new name; may be given more than once
    #[arg(long, value_name = "OLD=NEW", help_heading = "Files")]
    rename: Vec<OsString>,

    /// Take an old and a new name from each line of LIST, with a tab between them
    #[arg(long, value_name = "LIST", help_heading = "Files")]
    rename_from: Vec<PathBuf>,

    /// Store each record that is packed anew as it is, not on the strand that matches the reference
    #[arg(long)]
    keep_strand: bool,

    /// Compare directly and never by hashes, so that the parse is certainly the longest and the leftmost
    #[arg(long)]
    no_fingerprints: bool,

    #[command(flatten)]
    output: OutputArgs,

    /// Threads that parse and index; the output is the same for any [default: the available cores]
    #[arg(short, long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

type Lists = Vec<(String, List)>;

/// The two names of a line, between which stands a tab; or else one comma or semicolon, or blanks.
fn two_columns(line: &[u8]) -> Option<[&[u8]; 2]> {
    let columns_by = |separator: u8| {
        let columns =
            line.split(|&byte| byte == separator).map(unquoted).filter(|column| !column.is_empty());
        <[&[u8]; 2]>::try_from(columns.collect::<Vec<_>>()).ok()
    };
    if line.contains(&b'\t') {
        columns_by(b'\t')
    } else {
        b",; ".iter().copied().find_map(columns_by)
    }
}

impl RepackArgs {
    fn selection(
        &self,
        archives: &[Archive],
        [kept, dropped, renamed]: &[Lists; 3],
    ) -> Result<Selection, Failure> {
        let files = archives.iter().flat_map(|archive| archive.listing().files());
        let names: HashSet<_> = files.map(|file| file.name.as_os_str().as_bytes()).collect();
        // The blanks around a line are a part of it only if a file has them.
        let all = |typed: &[OsString], lists: &Lists| -> Vec<Vec<u8>> {
            let lines = lists.iter().flat_map(|(_, list)| list.lines());
            let listed =
                lines.map(|(_, line)| if names.contains(line) { line } else { trimmed(line) });
            typed.iter().map(|name| name.as_bytes()).chain(listed).map(<[u8]>::to_vec).collect()
        };
        let mut selection = Selection::new().drop(all(&self.drop, dropped));
        if !self.keep.is_empty() || !kept.is_empty() {
            selection = selection.keep(all(&self.keep, kept));
        }
        for typed in &self.rename {
            // An old name may have a `=` of its own.
            let mut marks = memchr::memchr_iter(b'=', typed.as_bytes());
            let Some(mark) = marks
                .clone()
                .find(|&mark| names.contains(&typed.as_bytes()[..mark]))
                .or(marks.next())
            else {
                return Err(Failure::Usage(format!(
                    "--rename takes OLD=NEW, not '{}'",
                    printable(&typed.to_string_lossy())
                )));
            };
            selection = selection.rename(&typed.as_bytes()[..mark], &typed.as_bytes()[mark + 1..]);
        }
        for (name, list) in renamed {
            for (line, text) in list.lines() {
                let fault = "expected an old and a new name, with a tab between them".into();
                let [old, new] = two_columns(text).ok_or_else(|| Failure::Listed {
                    list: name.clone(),
                    line,
                    fault,
                })?;
                selection = selection.rename(old, new);
            }
        }
        Ok(selection)
    }
}

pub fn run(args: &RepackArgs, report: Arc<Report>) -> Result<(), Failure> {
    let turn = args.output.wait_for_turn(&args.archives, &report)?;
    let mut files = InputFiles::new(&report);
    let mut read =
        |paths: &[PathBuf]| paths.iter().map(|path| files.list(path)).collect::<Result<Lists, _>>();
    let lists = [read(&args.keep_from)?, read(&args.drop_from)?, read(&args.rename_from)?];
    // An old archive has been read in full before the new one takes its name, so it may be replaced.
    let mut replaceable = InputFiles::new(&report);
    turn.iter().try_for_each(|turn| replaceable.read_through(&turn.locked))?;
    let inputs: Vec<_> = args
        .archives
        .iter()
        .map(|path| replaceable.input(slice::from_ref(path), None))
        .collect::<Result<_, _>>()?;
    let mut output = args.output.open(true, &files)?;
    output.refuse_in_place(&replaceable)?;
    turn.iter().for_each(|turn| output.replace_only(turn.stamp));
    report.stage("read", Measure::Input);
    let archives: Vec<_> = inputs.into_iter().map(Archive::new).collect::<Result<_, _>>()?;
    let selection = args.selection(&archives, &lists)?;

    let watch = Watch::new(&report, Some(&output));
    let progress = |progress| watch.show(progress);
    let packer = Packer::new()
        .gzip(args.output.gzip)
        .keep_strand(args.keep_strand)
        .no_fingerprints(args.no_fingerprints)
        .on_warning(&report::warn)
        .progress(&progress);
    let mut writer = output.writer();
    let summary = args.threads.into_iter().fold(packer, Packer::threads).repack(
        &archives,
        &selection,
        &mut writer,
    )?;
    let written = writer.bytes;
    output.commit()?;
    report.finish(summary, Some(written));
    Ok(())
}
