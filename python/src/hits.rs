//! The hits of a search, which come in batches from a thread of their own.

use std::io;
use std::sync::{Arc, mpsc};

use pyo3::prelude::*;
use rlz2lz77::{Advice, Collection, Error, GeneHit, Hit, Locator, Pattern, Screener, Strand};

use crate::calls::Task;
use crate::errors::worded;

const BATCH_HITS: usize = 1 << 10;

/// The file, the record, the name for `fetch`, the start, the end, whether it is on the reverse strand, the index of the
/// pattern, the mismatches, and the letters.
type Row = (Vec<u8>, Option<Vec<u8>>, Vec<u8>, u64, u64, bool, usize, u32, Vec<u8>);

fn row(hit: Hit) -> Row {
    let file = hit.file.map_or(Vec::new(), |file| file.as_os_str().as_encoded_bytes().into());
    let (record, reference) = (hit.record.map(|record| record.name().into()), hit.qualified_name());
    let Hit { letters, strand, pattern, mismatches, matched, .. } = hit;
    (
        file,
        record,
        reference,
        letters.start,
        letters.end,
        strand == Strand::Reverse,
        pattern,
        mismatches,
        matched.into(),
    )
}

/// The file, the record, the name for `fetch`, the start, the end, whether it is on the reverse strand, the index of the gene,
/// the identity, the coverage, the gaps, and whether it is at an edge.
type GeneRow = (Vec<u8>, Vec<u8>, Vec<u8>, u64, u64, bool, usize, f64, f64, u64, bool);

fn gene_row(hit: GeneHit) -> GeneRow {
    (
        hit.file.as_os_str().as_encoded_bytes().into(),
        hit.record.name().into(),
        hit.record.qualified_name(),
        hit.letters.start,
        hit.letters.end,
        hit.strand == Strand::Reverse,
        hit.gene,
        hit.identity(),
        hit.coverage(),
        hit.gaps,
        hit.is_at_edge,
    )
}

/// Some rows and, with the last of them, the warnings of the search.
type Batch<R> = (Vec<R>, Vec<String>);

/// Hears of a warning of a search, and of the way out.
type Warn<'a> = &'a (dyn Fn(&str, Option<Advice>) + Sync);

/// Starts `search`, which hands on each row. `share` is held for as long as it runs.
fn start<R: Send + 'static>(
    share: Arc<()>,
    search: impl FnOnce(Warn, &mut dyn FnMut(R) -> io::Result<()>) -> Result<(), Error> + Send + 'static,
) -> PyResult<Task<Batch<R>>> {
    Task::start(move |batches| {
        let (_share, mut batch) = (share, Vec::new());
        let (send, warnings) = mpsc::channel();
        search(&|warning, advice| _ = send.send(worded(warning, advice)), &mut |row| {
            batch.push(row);
            if batch.len() < BATCH_HITS {
                return Ok(());
            }
            batches
                .send(Ok(Some((std::mem::take(&mut batch), Vec::new()))))
                .map_err(|_| io::ErrorKind::BrokenPipe.into())
        })?;
        _ = batches.send(Ok(Some((batch, warnings.try_iter().collect()))));
        Ok(())
    })
}

#[pyclass(frozen, module = "rlz2lz77._native")]
pub struct Hits(Task<Batch<Row>>);

#[pyclass(frozen, module = "rlz2lz77._native")]
pub struct GeneHits(Task<Batch<GeneRow>>);

impl Hits {
    pub fn start(
        locator: Locator<'static>,
        collection: Collection,
        patterns: Vec<Pattern>,
        share: Arc<()>,
    ) -> PyResult<Self> {
        start(share, move |warn, take| {
            locator.on_advice(warn).run_in(&collection, &patterns, |hit| take(row(hit)))
        })
        .map(Hits)
    }
}

impl GeneHits {
    pub fn start(
        screener: Screener<'static>,
        collection: Collection,
        genes: Vec<Pattern>,
        share: Arc<()>,
    ) -> PyResult<Self> {
        start(share, move |warn, take| {
            screener.on_advice(warn).run_in(&collection, &genes, |hit| take(gene_row(hit)))
        })
        .map(GeneHits)
    }
}

#[pymethods]
impl GeneHits {
    /// The next hits, or none after the last.
    fn next_batch(&self, py: Python) -> PyResult<Option<Batch<GeneRow>>> {
        self.0.next(py)
    }
}

#[pymethods]
impl Hits {
    /// The next hits, or none after the last.
    fn next_batch(&self, py: Python) -> PyResult<Option<Batch<Row>>> {
        self.0.next(py)
    }
}
