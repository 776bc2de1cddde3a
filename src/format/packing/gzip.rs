//! gzip (RFC 1952) as it is found: any number of members, then perhaps zeros from a tape or `dd`.

use std::io::{self, BufRead, Read, Write};

use flate2::Compression;
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;

use crate::error::{Cause, Error, Result};
use crate::format::Scanner;

/// Whether bytes start a member: the two identifying bytes, deflate, and no reserved flag.
///
/// The first two alone would not do. They are also position 35,615 in a raw parse.
pub fn is_member(start: &[u8]) -> bool {
    matches!(start, [0x1f, 0x8b, 8] | [0x1f, 0x8b, 8, 0..0x20, ..])
}

/// Reads a stream, unpacking it if it is gzip.
pub fn unpack(mut scanner: Scanner<'_>) -> Result<Box<dyn Read + '_>> {
    Ok(if is_member(scanner.peek(4)?) {
        Box::new(Members(Some(GzDecoder::new(scanner))))
    } else {
        Box::new(scanner)
    })
}

/// The present member, until the stream has ended.
struct Members<'a>(Option<GzDecoder<Scanner<'a>>>);

impl Members<'_> {
    fn unpack(&mut self, into: &mut [u8]) -> Result<usize> {
        while let Some(member) = self.0.as_mut().filter(|_| !into.is_empty()) {
            match member.read(into) {
                Ok(0) => {}
                Ok(read) => return Ok(read),
                // An error of the reader underneath is one of ours; any other is flate2's.
                Err(error) => {
                    return Err(error
                        .downcast()
                        .unwrap_or_else(|error| damaged(error, member.get_ref())));
                }
            }
            let another = has_next_member(member.get_mut())?;
            self.0 =
                self.0.take().filter(|_| another).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

impl Read for Members<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.unpack(into).map_err(Error::into_io)
    }
}

fn has_next_member(scanner: &mut Scanner) -> Result<bool> {
    if let [0x1f] | [0x1f, 0x8b, ..] = scanner.peek(2)? {
        return Ok(true);
    }
    while !scanner.at_end()? {
        let zeros = scanner.peek(1)?.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Err(damaged(
                io::Error::other("there are other bytes after the last member"),
                scanner,
            ));
        }
        scanner.consume(zeros);
    }
    Ok(false)
}

fn damaged(error: io::Error, scanner: &Scanner) -> Error {
    let error = match error.kind() {
        io::ErrorKind::UnexpectedEof => io::Error::new(error.kind(), "a member is cut short"),
        _ => error,
    };
    Error::from(Cause::Gzip(error))
        .at(scanner.offset())
        .hint("if the input only looks like gzip, use --raw")
}

/// A writer that gzips if asked to, and writes the trailer only in [`Output::finish`].
///
/// flate2 completes a stream when it is dropped, so it writes to a buffer here: the output of a run
/// that failed must not look whole.
pub struct Output<W> {
    writer: W,
    gzip: Option<GzEncoder<Vec<u8>>>,
}

impl<W: Write> Output<W> {
    pub fn new(writer: W, gzip: bool) -> Self {
        Output { writer, gzip: gzip.then(|| GzEncoder::new(Vec::new(), Compression::default())) }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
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
