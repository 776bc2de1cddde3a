//! The library's errors as Python's exceptions.

use std::io;
use std::path::Path;

use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rlz2lz77::{Advice, Cause, Error, NameFault};

pyo3::import_exception!(rlz2lz77.errors, DamageError);
pyo3::import_exception!(rlz2lz77.errors, NameLookupError);

pub fn to_python(py: Python, error: &Error) -> PyErr {
    let message = error.to_string();
    match (error.cause(), error.name_fault()) {
        (
            _,
            Some(
                NameFault::Unknown { nearest: names, .. }
                | NameFault::Ambiguous { candidates: names, .. },
            ),
        ) => NameLookupError::new_err((message, names.clone())),
        (Cause::File { path, error, .. }, _) => of_file(py, path, error),
        (Cause::Read(cause), _) if cause.raw_os_error().is_some() => {
            of_file(py, Path::new(error.input().unwrap_or_default()), cause)
        }
        (Cause::Read(cause) | Cause::Write(cause), _) => match cause.raw_os_error() {
            Some(number) => PyOSError::new_err((number, message)),
            None => PyOSError::new_err(message),
        },
        (Cause::NoSpace { .. }, _) => PyOSError::new_err(message),
        (Cause::Resources(_), _) => PyMemoryError::new_err(message),
        (Cause::Name(_) | Cause::Pattern(_) | Cause::Usage(_) | Cause::TextTooShort { .. }, _) => {
            PyValueError::new_err(message)
        }
        (Cause::Internal(_) | Cause::Cancelled, _) => PyRuntimeError::new_err(message),
        _ => DamageError::new_err(message),
    }
}

/// A warning of the library, with the arguments that its `advice` stands for.
pub fn worded(warning: &str, advice: Option<Advice>) -> String {
    let words = match advice {
        Some(Advice::TakeMembers) => "members=True takes its files",
        Some(Advice::ReadCodes) => "degenerate=True lets them stand for their bases",
        Some(Advice::ReadPatternsFromFile) => "pass the open file to search for what is in it",
        _ => return warning.to_owned(),
    };
    format!("{warning} ({words})")
}

/// The `OSError` for a file, of the subclass that Python has for its number.
pub fn of_file(py: Python, path: &Path, error: &io::Error) -> PyErr {
    let Some(number) = error.raw_os_error() else {
        return io::Error::new(error.kind(), format!("{}: {error}", path.display())).into();
    };
    let reason = py.import("os").and_then(|os| os.call_method1("strerror", (number,)));
    reason.map_or_else(
        |error| error,
        |reason| PyOSError::new_err((number, reason.unbind(), path.as_os_str().to_owned())),
    )
}
