//! Packs files into an archive that appears only once it is complete.

use std::fs::{self, File};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::mpsc;

use pyo3::prelude::*;
use rlz2lz77::files::{Replace, Staged};
use rlz2lz77::{Cause, Error, Packer, Paths};

use crate::calls::in_background;
use crate::errors::{of_file, worded};
use crate::inputs::path_of;

/// The keyword arguments of `pack`.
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
    let paths = in_background(py, move || list(&inputs, reference, old))?;
    let (staged, file) = Staged::new(target.clone()).map_err(failed)?;
    let writer = file.try_clone().map_err(failed)?;
    let warnings = in_background(py, move || write(paths, &writer, &options))?;
    py.detach(|| staged.commit(&file, replace, true)).map_err(failed)?;
    Ok(warnings)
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
    if paths.is_empty() {
        Err(Cause::Usage("there are no files to pack").into())
    } else {
        Ok(paths)
    }
}

fn write(paths: Paths, output: &File, options: &Options) -> Result<Vec<String>, Error> {
    let (send, warnings) = mpsc::channel();
    let warn = |warning: &str, advice| _ = send.send(worded(warning, advice));
    let mut packer =
        Packer::new().members(options.members).raw(options.raw).keep_strand(options.keep_strand);
    if let Some(threads) = options.threads {
        packer = packer.threads(threads);
    }
    packer.on_advice(&warn).run_paths(paths, output)?;
    Ok(warnings.try_iter().collect())
}
