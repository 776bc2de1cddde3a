//! xz, zstd and bzip2, any number of streams in a row, with errors that name their place.
//!
//! Each decoder takes its window from the global allocator, so a bound on that covers it.

use std::io::{self, Read};

use crate::error::{Cause, Error};
use crate::format::Scanner;
use crate::support::adapters;

/// `decoder`, whose errors name the `codec` and the place. `offset` says how many packed bytes the decoder has taken.
fn placed<D: Read>(mut decoder: D, codec: &'static str, offset: fn(&D) -> u64) -> impl Read {
    adapters::reader(move |into| {
        // An error of the reader underneath is one of ours; any other is the decoder's.
        decoder.read(into).map_err(|error| {
            let damaged = |error: io::Error| {
                let error = match error.kind() {
                    io::ErrorKind::UnexpectedEof => io::Error::new(error.kind(), "it is cut short"),
                    _ => error,
                };
                Error::from(Cause::Packing { codec, error }).at(offset(&decoder))
            };
            error.downcast().unwrap_or_else(damaged).into_io()
        })
    })
}

#[cfg(feature = "xz")]
pub fn xz(scanner: Scanner<'_>) -> impl Read {
    placed(lzma_rust2::XzReader::new(scanner, true), "xz", |decoder| decoder.inner().offset())
}

#[cfg(feature = "zstd")]
pub fn zstd(scanner: Scanner<'_>) -> crate::error::Result<impl Read> {
    /// The largest window of zstd, that of `--long=31`, as a power of two.
    const WINDOW_BITS: u32 = 31;
    let mut decoder = zstd::Decoder::with_buffer(scanner).map_err(Error::read)?;
    decoder.window_log_max(WINDOW_BITS).map_err(Error::read)?;
    Ok(placed(decoder, "zstd", |decoder| decoder.get_ref().offset()))
}

/// Any number of streams, and then perhaps zeros from a tape or `dd`.
#[cfg(feature = "bzip2")]
pub fn bzip2(scanner: Scanner<'_>) -> impl Read {
    use bzip2::bufread::BzDecoder;

    /// Reads bzip2 streams one after another.
    struct Streams<'a>(Option<BzDecoder<Scanner<'a>>>);

    impl Read for Streams<'_> {
        fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
            while let Some(stream) = &mut self.0 {
                let read = stream.read(into)?;
                if read > 0 || into.is_empty() {
                    return Ok(read);
                }
                let has_ended = stream.get_mut().skip_zeros().map_err(Error::into_io)?;
                self.0 = self
                    .0
                    .take()
                    .filter(|_| !has_ended)
                    .map(|stream| BzDecoder::new(stream.into_inner()));
            }
            Ok(0)
        }
    }

    let offset =
        |streams: &Streams| streams.0.as_ref().map_or(0, |stream| stream.get_ref().offset());
    placed(Streams(Some(BzDecoder::new(scanner))), "bzip2", offset)
}
