//! Readers and writers that show their bytes to a function, to count or to sum them.

use std::io::{self, Read, Write};

/// A writer that gives its bytes to a function, and keeps none.
pub struct Inspector<F>(pub F);

impl<F: FnMut(&[u8])> Write for Inspector<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// `reader`, with the bytes of each read shown to `see`.
pub fn inspect(reader: impl Read, see: impl FnMut(&[u8])) -> impl Read {
    /// A reader, and the function that sees its bytes.
    struct Inspected<R, F>(R, F);
    impl<R: Read, F: FnMut(&[u8])> Read for Inspected<R, F> {
        fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
            self.0.read(into).inspect(|&read| self.1(&into[..read]))
        }
    }
    Inspected(reader, see)
}
