//! The conversion, as five stages joined by bounded channels, a file each:
//!
//! `read` and unpack → `decode` → build the `index` → `parse` → encode, gzip and `write`
//!
//! Nothing is written until all has been read, so the calling thread serves as both the first stage
//! and the last, and neither the reader nor the writer has to be `Send`. An LZ77 stream that needs no
//! parsing passes through the middle stages as it is. `conversion` starts the threads.

pub mod conversion;
mod decode;
pub mod index;
mod parse;
mod read;
pub mod sort;
#[cfg(test)]
mod tests;
mod threads;
pub mod write;
