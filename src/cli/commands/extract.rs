//! `extract`: files, records and regions out of an archive.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use rlz2lz77::{Archive, Item};

use crate::cli::failure::{Failure, printable};
use crate::cli::inputs::InputFiles;
use crate::cli::output::{Output, OutputArgs, refuse_input};
use crate::cli::report::{self, Measure, Report};
use crate::cli::system::staged::{self, Staged, directory_of};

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
    match &args.directory {
        Some(directory) => restore(&items, directory, args.output.force, &files, &report)?,
        None => {
            output.displace(&report);
            stream(&items, &output, args.output.gzip, &report)?;
            output.commit()?;
        }
    }
    report.finish(archive.summary(), None);
    Ok(())
}

fn stream(items: &[Item], output: &Output, gzip: bool, report: &Report) -> Result<(), Failure> {
    output.widen_pipe();
    let write_all = |writer: &mut dyn Write| {
        (1..).zip(items).try_for_each(|(done, item)| {
            item.write(&mut *writer).map(|()| report.advance_share(done, items.len() as u64))
        })
    };
    let mut writer = BufWriter::new(output.writer());
    if gzip {
        // An encoder that is dropped completes its stream, which a failed run must not have.
        let mut encoder =
            std::mem::ManuallyDrop::new(GzEncoder::new(&mut writer, Compression::default()));
        write_all(&mut *encoder)?;
        encoder.try_finish().map_err(Failure::of(output.name()))?;
    } else {
        write_all(&mut writer)?;
    }
    writer.flush().map_err(Failure::of(output.name()))
}

/// Nothing is written until it is known that every file can be.
fn restore(
    items: &[Item],
    directory: &Path,
    force: bool,
    inputs: &InputFiles,
    report: &Report,
) -> Result<(), Failure> {
    let mut seen = HashSet::new();
    let mut targets = Vec::new();
    for item in items {
        let only_files = || {
            Failure::Usage("-C restores whole files; records and regions go to stdout or -o".into())
        };
        let name = item.file().ok_or_else(only_files)?.name;
        if seen.insert(name) {
            targets.push((item, checked_path(directory, name, force, inputs)?));
        }
    }
    for (done, (item, path)) in (1..).zip(&targets) {
        fs::create_dir_all(directory_of(path)).map_err(Failure::of(directory_of(path)))?;
        let (staged, file) = Staged::new(path.clone()).map_err(Failure::of(path))?;
        item.write(&file)?;
        // The archive remains, so thousands of files need not each wait for the disk.
        staged.commit(&file, force, false).map_err(Failure::of(path))?;
        report.advance_share(done, targets.len() as u64);
    }
    Ok(())
}

/// Where a file goes. The library has refused `..` and absolute names, and this refuses links.
fn checked_path(
    directory: &Path,
    name: &Path,
    force: bool,
    inputs: &InputFiles,
) -> Result<PathBuf, Failure> {
    let target = directory.join(name);
    let mut path = directory.to_owned();
    for part in name {
        path.push(part);
        let fault = match path.symlink_metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => break,
            Err(error) => error,
            Ok(found) if found.is_symlink() => {
                io::Error::other("this is a symbolic link, and nothing is written through one")
            }
            Ok(_) if path != target => continue,
            Ok(found) if !found.is_file() => {
                io::Error::other("this exists, and is not a regular file")
            }
            Ok(_) if !force => staged::exists(),
            Ok(found) => return refuse_input(&path, &found, inputs).map(|()| target),
        };
        return Err(Failure::of(path)(fault));
    }
    Ok(target)
}
