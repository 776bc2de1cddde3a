//! Packs files into an archive, or updates it. The new archive appears only once it is complete.

use std::fs::{self, File};
use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use pyo3::prelude::*;
use rlz2lz77::files::{Replace, Staged, Stamp};
use rlz2lz77::{Archive, Cause, Error, Packer, Paths};

use crate::calls::in_background;
use crate::errors::{of_file, worded};
use crate::inputs::{input_at, path_of};

/// The keyword arguments of `pack`, which `update` has most of.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    reference: Option<Vec<u8>>,
    force: bool,
    members: bool,
    raw: bool,
    keep_strand: bool,
    threads: Option<NonZeroUsize>,
}

/// Returns the warnings.
#[pyfunction]
pub fn pack(
    py: Python,
    inputs: Vec<Vec<u8>>,
    output: &[u8],
    options: Options,
) -> PyResult<Vec<String>> {
    let (target, replace) =
        (path_of(output), if options.force { Replace::Anything } else { Replace::Nothing });
    let failed = |error| of_file(py, &target, &error);
    // The paths are listed before the temporary file exists, which might otherwise be found among them.
    let (reference, old) = (options.reference.as_deref().map(path_of), fs::metadata(&target).ok());
    let inputs: Vec<_> = inputs.iter().map(|path| path_of(path)).collect();
    let paths = in_background(py, move || list(&inputs, reference, old).and_then(refuse_none))?;
    let (staged, file) = Staged::new(target.clone()).map_err(failed)?;
    let writer = file.try_clone().map_err(failed)?;
    let warnings = in_background(py, move || write(paths, &writer, &options))?;
    py.detach(|| staged.commit(&file, replace, true)).map_err(failed)?;
    Ok(warnings)
}

/// Each change of an update, as its word and the name of its file.
type Changes = Vec<(&'static str, Vec<u8>)>;

/// Returns the changes and the warnings. The caller holds the archive's lock.
#[pyfunction]
pub fn update(
    py: Python,
    inputs: Vec<Vec<u8>>,
    archive: &[u8],
    options: Options,
    prune: bool,
    dry_run: bool,
) -> PyResult<(Changes, Vec<String>)> {
    let (target, inputs): (_, Vec<_>) =
        (path_of(archive), inputs.iter().map(|path| path_of(path)).collect());
    let failed = |error| of_file(py, &target, &error);
    let before = fs::metadata(&target).ok();
    let replace = before.as_ref().map_or(Replace::Nothing, |old| Replace::Only(Stamp::of(old)));
    let gzip = match before {
        Some(_) => is_gzipped(&target).map_err(failed)?,
        None => target.extension().is_some_and(|suffix| suffix == "gz"),
    };
    let path = target.clone();
    let (changes, warnings, written) = in_background(py, move || {
        let old = before.is_some().then(|| Archive::new(input_at(&path))).transpose()?;
        let paths = list(&inputs, options.reference.as_deref().map(path_of), before)?;
        // When it prunes, the library names the directory that is empty.
        let paths = if prune && !inputs.is_empty() { paths } else { refuse_none(paths)? };
        let (send, warnings) = mpsc::channel();
        let warn = |warning: &str, advice| _ = send.send(worded(warning, advice));
        let update = options
            .packer()
            .prune(prune)
            .gzip(gzip)
            .on_advice(&warn)
            .update(old.as_ref(), paths)?;
        drop(old);
        let changes = update
            .changes()
            .map(|(change, name)| (change.as_str(), name.as_os_str().as_encoded_bytes().to_vec()));
        let (changes, mut written): (Changes, _) = (changes.collect(), None);
        if !dry_run && !changes.is_empty() {
            let (_, file) = written.insert(Staged::new(path).map_err(Cause::Write)?);
            update.write(file)?;
        }
        Ok((changes, warnings.try_iter().collect(), written))
    })?;
    if let Some((staged, file)) = written {
        py.detach(|| staged.commit(&file, replace, true)).map_err(failed)?;
    }
    Ok((changes, warnings))
}

/// Whether the archive at `path` is in gzip, as the new one will then be. Other packings are refused.
fn is_gzipped(path: &Path) -> io::Result<bool> {
    let mut start = Vec::new();
    File::open(path)?.take(2).read_to_end(&mut start)?;
    match start[..] {
        [0x1f, 0x8b] => Ok(true),
        [0x89, _] => Ok(false),
        _ => Err(io::Error::other("only a plain or gzipped archive can be updated")),
    }
}

impl Options {
    fn packer<'a>(&self) -> Packer<'a> {
        let packer =
            Packer::new().members(self.members).raw(self.raw).keep_strand(self.keep_strand);
        if let Some(threads) = self.threads { packer.threads(threads) } else { packer }
    }
}

fn list(
    inputs: &[PathBuf],
    reference: Option<PathBuf>,
    output: Option<fs::Metadata>,
) -> Result<Paths, Error> {
    let mut paths = Paths::new();
    inputs.iter().try_for_each(|path| paths.add(path))?;
    reference.into_iter().try_for_each(|path| paths.set_reference(path))?;
    output.iter().try_for_each(|output| paths.leave_out(output))?;
    Ok(paths)
}

fn refuse_none(paths: Paths) -> Result<Paths, Error> {
    if paths.is_empty() {
        Err(Cause::Usage("there are no files to pack").into())
    } else {
        Ok(paths)
    }
}

fn write(paths: Paths, output: &File, options: &Options) -> Result<Vec<String>, Error> {
    let (send, warnings) = mpsc::channel();
    let warn = |warning: &str, advice| _ = send.send(worded(warning, advice));
    options.packer().on_advice(&warn).run_paths(paths, output)?;
    Ok(warnings.try_iter().collect())
}
