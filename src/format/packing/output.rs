//! The output of an operation, gzipped or not.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::error::{Error, Result};
use crate::support::control;

/// A writer that gzips if asked to, and writes the trailer only in [`Outlet::finish`].
///
/// flate2 completes a stream when it is dropped, so it writes to a buffer here: the output of a run
/// that failed must not look whole.
pub struct Outlet<W> {
    writer: W,
    gzip: Option<GzEncoder<Vec<u8>>>,
}

impl<W: Write> Outlet<W> {
    pub fn new(writer: W, gzip: bool) -> Self {
        Outlet { writer, gzip: gzip.then(|| GzEncoder::new(Vec::new(), Compression::default())) }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        control::check()?;
        match self.gzip {
            Some(_) => self.through_gzip(|gzip| gzip.write_all(bytes)),
            None => self.writer.write_all(bytes).map_err(Error::write),
        }
    }

    /// Writes a buffer and empties it.
    pub fn drain(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        self.write(bytes).map(|()| bytes.clear())
    }

    /// Makes all that has been written readable downstream.
    pub fn flush(&mut self) -> Result<()> {
        self.through_gzip(GzEncoder::flush)?;
        self.flush_writer()
    }

    pub fn finish(mut self) -> Result<()> {
        self.through_gzip(GzEncoder::try_finish)?;
        self.flush_writer()
    }

    fn through_gzip(
        &mut self,
        action: impl FnOnce(&mut GzEncoder<Vec<u8>>) -> io::Result<()>,
    ) -> Result<()> {
        let Some(gzip) = &mut self.gzip else { return Ok(()) };
        action(gzip).and_then(|()| self.writer.write_all(gzip.get_ref())).map_err(Error::write)?;
        gzip.get_mut().clear();
        Ok(())
    }

    fn flush_writer(&mut self) -> Result<()> {
        loop {
            match self.writer.flush() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                flushed => return flushed.map_err(Error::write),
            }
        }
    }
}
