//! The native half of the Python package. It uses only the public API of the library.
//!
//! Names and paths cross as bytes, and arrays as their little-endian bytes. The Python half checks the arguments, and has
//! the documentation.

mod archive;
mod calls;
mod errors;
mod hits;
mod inputs;
mod pack;
mod phrases;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::archive::{Archive, Records, memory_limit, read_patterns};
    #[pymodule_export]
    use crate::hits::{GeneHits, Hits};
    #[pymodule_export]
    use crate::pack::{pack, update};
    #[pymodule_export]
    use crate::phrases::{parse, phrases};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
