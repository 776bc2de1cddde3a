//! The hits of a search, which come in batches from a thread of their own.

use std::io;
use std::sync::{Arc, mpsc};

use pyo3::prelude::*;
use rlz2lz77::{Collection, Hit, Locator, Pattern, Strand};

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

#[pyclass(frozen, module = "rlz2lz77._native")]
pub struct Hits(Task<Batch>);

/// Some hits and, with the last of them, the warnings of the search.
type Batch = (Vec<Row>, Vec<String>);

impl Hits {
    /// `share` is held for as long as the search runs.
    pub fn start(
        locator: Locator<'static>,
        collection: Collection,
        patterns: Vec<Pattern>,
        share: Arc<()>,
    ) -> PyResult<Self> {
        let task = Task::start(move |batches| {
            let (_share, mut batch) = (share, Vec::new());
            let (send, warnings) = mpsc::channel();
            let warn = |warning: &str, advice| _ = send.send(worded(warning, advice));
            locator.on_advice(&warn).run_in(&collection, &patterns, |hit| {
                batch.push(row(hit));
                if batch.len() < BATCH_HITS {
                    return Ok(());
                }
                batches
                    .send(Ok(Some((std::mem::take(&mut batch), Vec::new()))))
                    .map_err(|_| io::ErrorKind::BrokenPipe.into())
            })?;
            _ = batches.send(Ok(Some((batch, warnings.try_iter().collect()))));
            Ok(())
        });
        task.map(Hits)
    }
}

#[pymethods]
impl Hits {
    /// The next hits, or none after the last.
    fn next_batch(&self, py: Python) -> PyResult<Option<Batch>> {
        self.0.next(py)
    }
}
