//! `repack`: one archive from the files of others.

use std::collections::HashSet;
use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::slice;
use std::sync::Arc;

use rlz2lz77::files::{List, Renaming};
use rlz2lz77::{Archive, Error, NameFault, Packer, Selection};

use crate::cli::failure::{Failure, printable};
use crate::cli::inputs::InputFiles;
use crate::cli::listed::Asked;
use crate::cli::output::{Content, OutputArgs};
use crate::cli::report::{self, Measure, Report};
use crate::cli::threads::EngineArgs;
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

    /// Keep only those of LIST: a name in each line, or a table with a column of them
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

    /// Take an old and a new name from each row of the table LIST
    #[arg(long, value_name = "LIST", help_heading = "Files")]
    rename_from: Vec<PathBuf>,

    /// Store each record that is packed anew as it is, not on the strand that matches the reference
    #[arg(long)]
    keep_strand: bool,

    #[command(flatten)]
    engine: EngineArgs,

    #[command(flatten)]
    output: OutputArgs,
}

type Lists = Vec<(String, List)>;

impl RepackArgs {
    /// The selection, and all names in it by where they were given.
    fn selection(
        &self,
        archives: &[Archive],
        [kept, dropped, renamed]: &[Lists; 3],
    ) -> Result<(Selection, Vec<Asked>), Failure> {
        let is_known = &|name: &[u8]| has_files(archives, name);
        let all = |typed: &[OsString], lists: &Lists| -> Result<Vec<_>, Failure> {
            let listed = lists.iter().map(|list| Asked::listed(list, is_known));
            [Ok(Asked::typed(typed))].into_iter().chain(listed).collect()
        };
        let names = |all: &[Asked]| -> Vec<_> {
            all.iter().flat_map(|asked| &asked.names).map(|(_, name)| name.clone()).collect()
        };
        let (mut asked, to_drop) = (all(&self.keep, kept)?, all(&self.drop, dropped)?);
        let mut selection = Selection::new().drop(names(&to_drop));
        if !self.keep.is_empty() || !kept.is_empty() {
            selection = selection.keep(names(&asked));
        }
        asked.extend(to_drop);
        let files = archives.iter().flat_map(|archive| archive.listing().files());
        let names: HashSet<_> = files.map(|file| file.name.as_os_str().as_bytes()).collect();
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
        for (label, list) in renamed {
            let mut old_names = Asked { list: Some(label.clone()), names: Vec::new() };
            for Renaming { line, old, new, .. } in list.renamings(is_known)? {
                old_names.names.push((Some(line), old.clone()));
                selection = selection.rename(old, new);
            }
            asked.push(old_names);
        }
        for list in asked
            .iter()
            .filter(|asked| asked.names.is_empty())
            .filter_map(|asked| asked.list.as_ref())
        {
            if !kept.iter().any(|(label, _)| label == list) {
                report::warn(&format!("{list}: the list has no names, so it changes nothing"));
            }
        }
        Ok((selection, asked))
    }
}

fn has_files(archives: &[Archive], name: &[u8]) -> bool {
    archives.iter().any(|archive| archive.has_files(name))
}

/// The failure for an error of `repack`. That for an unknown name has all others that were given with it.
fn failure(error: Error, asked: &[Asked], archives: &[Archive]) -> Failure {
    let Some(NameFault::Unknown { name, .. }) = error.name_fault() else { return error.into() };
    let place = asked
        .iter()
        .find_map(|asked| Some((asked, asked.names.iter().find(|(_, other)| other == name)?.0)));
    match place {
        Some((asked, line)) => {
            asked.failure(error, line, "file", &|name| has_files(archives, name))
        }
        None => error.into(),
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
    let mut output = args.output.open(Content::Binary, &files)?;
    output.refuse_in_place(&replaceable)?;
    turn.iter().for_each(|turn| output.replace_only(turn.stamp));
    report.stage("read", Measure::Input);
    let open = |input| Archive::new(input).map(|archive| archive.unloaded());
    let archives: Vec<_> = inputs.into_iter().map(open).collect::<Result<_, _>>()?;
    let (selection, asked) = args.selection(&archives, &lists)?;

    let watch = Watch::new(&report, Some(&output));
    let progress = |progress| watch.show(progress);
    let packer = Packer::new()
        .gzip(args.output.gzip)
        .keep_strand(args.keep_strand)
        .no_fingerprints(args.engine.no_fingerprints)
        .on_warning(&report::warn)
        .progress(&progress);
    let mut writer = output.writer();
    let summary = packer
        .repack(&archives, &selection, &mut writer)
        .map_err(|error| failure(error, &asked, &archives))?;
    let written = writer.bytes;
    output.commit()?;
    report.finish(summary, Some(written));
    Ok(())
}
