//! An open archive, or a directory of archives: its names, its letters and its files.

use std::cell::RefCell;
use std::io::Cursor;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::ptr;
use std::sync::Arc;

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use rlz2lz77::{
    Address, CollectedFile, Collection, Control, Error, Locator, Pattern, Record, Screener,
};

use crate::calls::{directly, in_background};
use crate::errors::to_python;
use crate::hits::{GeneHits, Hits};
use crate::inputs::{input_at, path_of};

#[pyclass(frozen, module = "rlz2lz77._native")]
pub struct Archive {
    collection: Collection,
    /// The bound on its memory, which no single result may pass either.
    memory: u64,
    /// Each call that is under way holds a share of this.
    calls: Arc<()>,
}

/// The name, if it has one, and the letters of each pattern.
type GivenPatterns = Vec<(Option<Vec<u8>>, Vec<u8>)>;

fn patterns_of(given: GivenPatterns) -> Vec<Pattern> {
    let pattern = |(name, letters)| match name {
        Some::<Vec<u8>>(name) => Pattern::named(name, letters),
        None => Pattern::new(letters),
    };
    given.into_iter().map(pattern).collect()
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

    fn hit_memory(&self) -> u64 {
        (self.memory / 4).min(1 << 31)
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

    /// Looks a name up. In one archive that is quick, but the first time it builds an index of the names, which a fork must not cut
    /// short: so it holds the GIL. In a directory it may read archives.
    fn look_up<'a, T: Send>(
        &'a self,
        py: Python,
        find: impl FnOnce(&'a Collection) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        match self.collection.single() {
            Some(_) => find(&self.collection).map_err(|error| to_python(py, &error)),
            None => self.read(py, || find(&self.collection)),
        }
    }

    /// Joins the lists that `read` gives for each archive.
    fn of_each<T: Send>(
        &self,
        py: Python,
        read: fn(&rlz2lz77::Archive) -> Result<Vec<T>, Error>,
    ) -> PyResult<Vec<T>> {
        self.read(py, || {
            self.collection.archives().try_fold(Vec::new(), |mut all, archive| {
                all.extend(read(&archive?)?);
                Ok(all)
            })
        })
    }
}

#[pymethods]
impl Archive {
    #[new]
    fn new(py: Python, path: &[u8], memory: u64) -> PyResult<Self> {
        let path = path_of(path);
        let open = move || {
            Control::present().memory(memory).run(|| match path.is_dir() {
                true => {
                    Collection::open(&path).and_then(|opened| opened.warnings().map(|_| opened))
                }
                false => rlz2lz77::Archive::new(input_at(&path)).map(Collection::from),
            })
        };
        Ok(Archive { collection: in_background(py, open)?, memory, calls: Arc::default() })
    }

    fn warnings(&self, py: Python) -> PyResult<Vec<String>> {
        self.look_up(py, Collection::warnings)
    }

    fn is_busy(&self) -> bool {
        Arc::strong_count(&self.calls) > 1
    }

    fn files(&self, py: Python) -> PyResult<Vec<&[u8]>> {
        let files = self.look_up(py, Collection::files)?;
        Ok(files.iter().map(|file| file.name.as_os_str().as_encoded_bytes()).collect())
    }

    fn novelty(&self, py: Python) -> PyResult<Vec<(u64, u64)>> {
        self.of_each(py, |archive| {
            Ok(archive.novelty()?.iter().map(|file| (file.phrases, file.new_bytes)).collect())
        })
    }

    fn references(&self, py: Python) -> PyResult<Vec<Vec<u8>>> {
        self.of_each(py, |archive| {
            Ok(archive.records().map(|record| record.qualified_name()).collect())
        })
    }

    fn lengths(&self, py: Python) -> PyResult<Vec<u64>> {
        self.of_each(py, |archive| Ok(archive.records().map(|record| record.length()).collect()))
    }

    fn length(&self, py: Python, name: &[u8]) -> PyResult<u64> {
        self.look_up(py, |collection| collection.record(name)).map(|owned| owned.record().length())
    }

    fn fetch<'py>(
        &self,
        py: Python<'py>,
        name: &[u8],
        start: u64,
        end: u64,
        is_reverse: bool,
    ) -> PyResult<Bound<'py, PyString>> {
        let owned = self.look_up(py, |collection| collection.record(name))?;
        let record = owned.record();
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
        let owned = self.look_up(py, |collection| collection.find(region))?;
        let item = owned.item();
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
        let pieces = self.look_up(py, |collection| collection.file(name))?;
        let bytes_of =
            |piece| Ok(self.collection.item(piece)?.item().file().map_or(0, |file| file.bytes));
        let sizes: Vec<u64> = self.look_up(py, |_| pieces.iter().map(bytes_of).collect())?;
        let bytes = sizes.into_iter().fold(0, u64::saturating_add);
        self.admit(bytes)?;
        PyBytes::new_with(py, bytes as usize, |buffer| {
            let mut output = Cursor::new(buffer);
            self.read(py, || {
                pieces
                    .iter()
                    .try_for_each(|piece| self.collection.item(piece)?.item().write(&mut output))
            })
        })
    }

    /// The records of a file, or of all files.
    fn records(slf: &Bound<Self>, file: Option<&[u8]>) -> PyResult<Records> {
        let files = slf.get().look_up(slf.py(), |collection| match file {
            Some(file) => collection.file(file),
            None => Ok(collection.files()?.iter().map(CollectedFile::address).collect()),
        })?;
        Ok(Records { archive: slf.clone().unbind(), files, has_files: file.is_none() })
    }

    fn locate(
        &self,
        patterns: GivenPatterns,
        mismatches: u32,
        degenerate: bool,
        forward_only: bool,
        threads: Option<NonZeroUsize>,
    ) -> PyResult<Hits> {
        self.refuse_reentry()?;
        let locator =
            Locator::new().mismatches(mismatches).degenerate(degenerate).forward_only(forward_only);
        let mut locator = locator.hit_memory(self.hit_memory());
        if let Some(threads) = threads {
            locator = locator.threads(threads);
        }
        Hits::start(
            locator,
            self.collection.clone(),
            patterns_of(patterns),
            Arc::clone(&self.calls),
        )
    }

    fn screen(
        &self,
        genes: GivenPatterns,
        min_identity: f64,
        min_coverage: f64,
        threads: Option<NonZeroUsize>,
    ) -> PyResult<GeneHits> {
        self.refuse_reentry()?;
        let mut screener = Screener::new()
            .min_identity(min_identity)
            .min_coverage(min_coverage)
            .hit_memory(self.hit_memory());
        if let Some(threads) = threads {
            screener = screener.threads(threads);
        }
        GeneHits::start(
            screener,
            self.collection.clone(),
            patterns_of(genes),
            Arc::clone(&self.calls),
        )
    }
}

/// The names and the letters of some records.
#[pyclass(frozen, module = "rlz2lz77._native")]
pub struct Records {
    archive: Py<Archive>,
    files: Vec<Address>,

    /// Whether a name says which file its record is in.
    has_files: bool,
}

#[pymethods]
impl Records {
    /// The count of the files whose records these are.
    fn files(&self) -> usize {
        self.files.len()
    }

    /// The record with this `index` in the file with the index `file`, or none past its last.
    fn get<'py>(
        &self,
        py: Python<'py>,
        file: usize,
        index: usize,
    ) -> PyResult<Option<(Vec<u8>, Bound<'py, PyString>)>> {
        let Some(address) = self.files.get(file) else { return Ok(None) };
        let owned = self.archive.get().look_up(py, |collection| collection.item(address))?;
        let Some(record) = owned.item().records().nth(index) else { return Ok(None) };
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
