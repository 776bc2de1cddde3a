//! An open archive: its names, its letters and its files.

use std::cell::RefCell;
use std::io::Cursor;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::ptr;
use std::sync::Arc;

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use rlz2lz77::{Control, Error, Locator, OwnedRecord, Pattern, Record};

use crate::calls::{directly, in_background};
use crate::errors::to_python;
use crate::hits::Hits;
use crate::inputs::{input_at, path_of};

#[pyclass(frozen, module = "rlz2lz77._native")]
pub struct Archive {
    archive: rlz2lz77::Archive,
    /// The bound on its memory, which no single result may pass either.
    memory: u64,
    /// Each call that is under way holds a share of this.
    calls: Arc<()>,
}

thread_local! {
    /// The addresses of the archives that the present thread is in the middle of reading.
    static READING: RefCell<Vec<usize>> = const { RefCell::new(Vec::new()) };
}

impl Archive {
    /// Refuses a call from a signal's handler that has interrupted a read of this archive. That read may be loading it, and
    /// cannot go on until the handler has returned.
    fn refuse_reentry(&self) -> PyResult<()> {
        if READING.with_borrow(|reading| reading.contains(&ptr::from_ref(self).addr())) {
            return Err(PyRuntimeError::new_err(
                "the archive cannot be read from a signal handler that has interrupted a read of it",
            ));
        }
        Ok(())
    }

    fn read<T: Send>(
        &self,
        py: Python,
        call: impl FnOnce() -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        self.refuse_reentry()?;
        let _share = Arc::clone(&self.calls);
        READING.with_borrow_mut(|reading| reading.push(ptr::from_ref(self).addr()));
        let outcome = directly(py, call);
        READING.with_borrow_mut(Vec::pop);
        outcome
    }

    fn admit(&self, bytes: u64) -> PyResult<()> {
        if bytes <= self.memory {
            return Ok(());
        }
        Err(PyMemoryError::new_err(format!(
            "the result has {bytes} bytes, and max_memory is {}",
            self.memory
        )))
    }

    fn letters<'py>(
        &self,
        py: Python<'py>,
        record: Record,
        range: Range<u64>,
        is_reverse: bool,
    ) -> PyResult<Bound<'py, PyString>> {
        self.admit(range.end - range.start)?;
        let letters = self.read(py, || match is_reverse {
            true => record.reverse_complement(range),
            false => record.letters(range),
        })?;
        PyString::from_bytes(py, &letters)
    }

    /// Looks a name up. The first time, that builds an index of the names, which a fork must not cut short: so it holds the GIL.
    fn look_up<'a, T>(
        &'a self,
        py: Python,
        find: impl FnOnce(&'a rlz2lz77::Archive) -> Result<T, Error>,
    ) -> PyResult<T> {
        find(&self.archive).map_err(|error| to_python(py, &error))
    }
}

#[pymethods]
impl Archive {
    #[new]
    fn new(py: Python, path: &[u8], memory: u64) -> PyResult<Self> {
        let path = path_of(path);
        let open = move || {
            Control::present().memory(memory).run(|| rlz2lz77::Archive::new(input_at(&path)))
        };
        Ok(Archive { archive: in_background(py, open)?, memory, calls: Arc::default() })
    }

    fn is_busy(&self) -> bool {
        Arc::strong_count(&self.calls) > 1
    }

    fn files(&self) -> Vec<&[u8]> {
        self.archive
            .listing()
            .files()
            .map(|file| file.name.as_os_str().as_encoded_bytes())
            .collect()
    }

    fn novelty(&self, py: Python) -> PyResult<Vec<(u64, u64)>> {
        let novelty = self.read(py, || self.archive.novelty())?;
        Ok(novelty.iter().map(|file| (file.phrases, file.new_bytes)).collect())
    }

    fn references(&self) -> Vec<Vec<u8>> {
        self.archive.records().map(|record| record.qualified_name()).collect()
    }

    fn lengths(&self) -> Vec<u64> {
        self.archive.records().map(|record| record.length()).collect()
    }

    fn length(&self, py: Python, name: &[u8]) -> PyResult<u64> {
        self.look_up(py, |archive| archive.record(name)).map(|record| record.length())
    }

    fn fetch<'py>(
        &self,
        py: Python<'py>,
        name: &[u8],
        start: u64,
        end: u64,
        is_reverse: bool,
    ) -> PyResult<Bound<'py, PyString>> {
        let record = self.look_up(py, |archive| archive.record(name))?;
        let end = end.min(record.length());
        self.letters(py, record, start.min(end)..end, is_reverse)
    }

    fn fetch_region<'py>(
        &self,
        py: Python<'py>,
        region: &[u8],
        start: u64,
        end: u64,
        is_reverse: bool,
    ) -> PyResult<Bound<'py, PyString>> {
        let item = self.look_up(py, |archive| archive.find(region))?;
        let mut records = item.records();
        let (Some(record), None) = (records.next(), records.next()) else {
            let name = String::from_utf8_lossy(region);
            return Err(PyValueError::new_err(format!(
                "{name:?} is a file that has not just one record"
            )));
        };
        let end = end.min(record.length());
        self.letters(py, record, item.range().unwrap_or(start.min(end)..end), is_reverse)
    }

    fn read_file<'py>(&self, py: Python<'py>, name: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        let item = self.look_up(py, |archive| archive.file(name))?;
        let bytes = item.file().map_or(0, |file| file.bytes);
        self.admit(bytes)?;
        PyBytes::new_with(py, bytes as usize, |buffer| {
            self.read(py, || item.write(Cursor::new(buffer)))
        })
    }

    /// The records of a file, or of all files.
    fn records(slf: &Bound<Self>, file: Option<&[u8]>) -> PyResult<Records> {
        let this = slf.get();
        let records = match file {
            Some(file) => this
                .look_up(slf.py(), |archive| archive.file(file))?
                .records()
                .map(Into::into)
                .collect(),
            None => this.archive.records().map(Into::into).collect(),
        };
        Ok(Records { archive: slf.clone().unbind(), records, has_files: file.is_none() })
    }

    fn locate(
        &self,
        patterns: Vec<(Option<Vec<u8>>, Vec<u8>)>,
        mismatches: u32,
        degenerate: bool,
        forward_only: bool,
        threads: Option<NonZeroUsize>,
    ) -> PyResult<Hits> {
        self.refuse_reentry()?;
        let locator =
            Locator::new().mismatches(mismatches).degenerate(degenerate).forward_only(forward_only);
        let mut locator = locator.hit_memory((self.memory / 4).min(1 << 31));
        if let Some(threads) = threads {
            locator = locator.threads(threads);
        }
        let pattern = |(name, letters)| match name {
            Some::<Vec<u8>>(name) => Pattern::named(name, letters),
            None => Pattern::new(letters),
        };
        let patterns = patterns.into_iter().map(pattern).collect();
        Hits::start(locator, self.archive.clone(), patterns, Arc::clone(&self.calls))
    }
}

/// The names and the letters of some records.
#[pyclass(frozen, module = "rlz2lz77._native")]
pub struct Records {
    archive: Py<Archive>,
    records: Vec<OwnedRecord>,

    /// Whether a name says which file its record is in.
    has_files: bool,
}

#[pymethods]
impl Records {
    /// The record with this `index`, or none past the last.
    fn get<'py>(
        &self,
        py: Python<'py>,
        index: usize,
    ) -> PyResult<Option<(Vec<u8>, Bound<'py, PyString>)>> {
        let Some(owned) = self.records.get(index) else { return Ok(None) };
        let record = owned.record();
        let name = if self.has_files { record.qualified_name() } else { record.name().to_vec() };
        Ok(Some((name, self.archive.get().letters(py, record, 0..record.length(), false)?)))
    }
}

/// The name and the letters of each pattern in the `text` of a file, which errors call by `name`.
#[pyfunction]
pub fn read_patterns(name: &str, text: &[u8]) -> PyResult<Vec<(Vec<u8>, Vec<u8>)>> {
    let patterns =
        Pattern::read_all(name, text).map_err(|error| PyValueError::new_err(error.to_string()))?;
    Ok(patterns.iter().map(|pattern| (pattern.name().into(), pattern.letters().into())).collect())
}

/// The bytes that this process may use, if the system tells.
#[pyfunction]
pub fn memory_limit() -> Option<u64> {
    rlz2lz77::memory_limit().map(|(bytes, _)| bytes)
}
