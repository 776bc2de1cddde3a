//! LZ77 triples as three arrays: from an RLZ parse in memory, or from a stream.

use std::num::NonZeroUsize;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;
use rlz2lz77::{Cause, Converter, Error, Input, Lz77Phrase, PhraseKind, PhraseReader, RlzFormat};

use crate::calls::in_background;
use crate::inputs::{input_at, path_of};

/// The lengths and the sources in eight bytes each, and the last bytes.
type Columns = [Vec<u8>; 3];

fn columns(reader: PhraseReader) -> Result<Columns, Error> {
    let [mut lengths, mut sources, mut last] = Columns::default();
    for phrase in reader {
        let Lz77Phrase::Triple(triple) = phrase? else {
            return Err(Cause::Usage("the stream has pairs, and not triples").into());
        };
        if [&mut lengths, &mut sources, &mut last]
            .into_iter()
            .any(|column| column.try_reserve(8).is_err())
        {
            return Err(Cause::Resources("the phrases do not fit in memory".into()).into());
        }
        lengths.extend(triple.length.to_le_bytes());
        sources.extend(triple.source.to_le_bytes());
        last.push(triple.byte);
    }
    Ok([lengths, sources, last])
}

fn convert(input: Input, threads: Option<NonZeroUsize>) -> Result<Columns, Error> {
    let (mut converter, mut stream) = (Converter::new().phrases(PhraseKind::Triples), Vec::new());
    if let Some(threads) = threads {
        converter = converter.threads(threads);
    }
    converter.run(input, &mut stream)?;
    columns(PhraseReader::new(&stream[..])?)
}

fn arrays(py: Python, columns: Columns) -> PyResult<Vec<Bound<PyByteArray>>> {
    let array = |column: Vec<u8>| {
        PyByteArray::new_with(py, column.len(), |buffer| {
            buffer.copy_from_slice(&column);
            Ok(())
        })
    };
    columns.into_iter().map(array).collect()
}

/// `pairs` has the source and the length of each RLZ phrase, in eight bytes each.
#[pyfunction]
pub fn parse(
    py: Python,
    reference: PyBackedBytes,
    pairs: PyBackedBytes,
    threads: Option<NonZeroUsize>,
) -> PyResult<Vec<Bound<PyByteArray>>> {
    let call = move || {
        let input = Input::new("the parse", &pairs[..]).reference("the reference", &reference[..]);
        convert(input.format(RlzFormat::Pairs64).raw(true), threads)
    };
    arrays(py, in_background(py, call)?)
}

/// A stream of pairs is converted, for which it is read again.
#[pyfunction]
pub fn phrases<'py>(py: Python<'py>, path: &[u8]) -> PyResult<Vec<Bound<'py, PyByteArray>>> {
    let path = path_of(path);
    let call = move || match PhraseReader::new(input_at(&path))? {
        reader if reader.kind() == PhraseKind::Pairs && path.is_file() => {
            convert(input_at(&path), None)
        }
        reader => columns(reader),
    };
    arrays(py, in_background(py, call)?)
}
