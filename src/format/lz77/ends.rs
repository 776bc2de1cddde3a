//! The two ends of an archive's file, which have its header and its catalogue, read without the phrases between them.
//!
//! A frame's CRC-32 continues the one that is stored just before the frame, so each can be checked alone.

use std::fs::File;
use std::os::unix::fs::FileExt;

use byteorder::{ByteOrder, LittleEndian};

use super::header::Header;
use crate::format::frame::{
    CATALOGUE, END, FrameReader, HEAD_BYTES, MAX_PAYLOAD, OVERHEAD_BYTES, StoredCatalogue,
};
use crate::format::sniff::Expected;
use crate::format::{Scanner, magic};

const CRC_BYTES: usize = size_of::<u32>();

/// The magic number, the version and the frame of the header.
const START_BYTES: usize = 9 + OVERHEAD_BYTES + 4 * size_of::<u64>();

/// What an archive says of itself before and after its phrases.
pub struct Ends {
    pub header: Header,
    pub phrases: u64,
    pub catalogue: StoredCatalogue,
}

/// Returns the start and the payload of the frame with this `tag` that ends at the offset `end` of `file`, if a sound one lies
/// within the `reach` bytes before that.
fn frame_before(file: &File, end: u64, tag: u8, reach: usize) -> Option<(u64, Vec<u8>)> {
    let start = end.saturating_sub((CRC_BYTES + reach) as u64);
    let mut bytes = vec![0; (end - start) as usize];
    file.read_exact_at(&mut bytes, start).ok()?;
    let (bytes, stored) = bytes.split_last_chunk::<CRC_BYTES>()?;
    let has_length = |&offset: &usize| {
        let length = bytes.get(offset + 1..offset + HEAD_BYTES).map(LittleEndian::read_u32);
        offset >= CRC_BYTES
            && length.is_some_and(|length| offset + HEAD_BYTES + length as usize == bytes.len())
    };
    let offset = memchr::memchr_iter(tag, bytes).find(has_length)?;
    let before = LittleEndian::read_u32(&bytes[offset - CRC_BYTES..]);
    let mut crc = crc32fast::Hasher::new_with_initial(before);
    crc.update(&bytes[offset..]);
    (crc.finalize() == u32::from_le_bytes(*stored))
        .then(|| (start + offset as u64, bytes[offset + HEAD_BYTES..].to_vec()))
}

impl Ends {
    /// Reads the ends of `file`, which has `len` bytes. It returns none for a file that is packed, damaged there, or no archive.
    /// A reader of the whole stream then tells which.
    pub fn of(file: &File, len: u64) -> Option<Self> {
        let mut start = [0; START_BYTES];
        file.read_exact_at(&mut start, 0).ok()?;
        let frames =
            FrameReader::new(&mut Scanner::new(&start[..]), &magic::LZ77, Expected::Lz77).ok()?;
        let (header, true) = Header::read(&frames).ok()? else { return None };
        let (end, totals) = frame_before(file, len, END, OVERHEAD_BYTES + size_of::<u64>())?;
        let longest = OVERHEAD_BYTES + MAX_PAYLOAD as usize;
        let (mut offset, mut bytes) = [longest >> 5, longest]
            .into_iter()
            .find_map(|reach| frame_before(file, end, CATALOGUE, reach))?;
        // All frames of a catalogue but its last are full.
        while bytes_at(file, offset.checked_sub(longest as u64)) == Some(full_head()) {
            let (start, earlier) = frame_before(file, offset, CATALOGUE, longest)?;
            (offset, bytes) = (start, [earlier, bytes].concat());
        }
        let catalogue = StoredCatalogue { bytes, offset, version: frames.version };
        Some(Ends { header, phrases: u64::from_le_bytes(totals.try_into().ok()?), catalogue })
    }

    /// The lengths of the reference and of the text.
    pub fn sizes(&self) -> [u64; 2] {
        [self.header.reference_bytes, self.header.text_bytes]
    }
}

/// The head of a frame of the catalogue that has the longest payload.
fn full_head() -> [u8; HEAD_BYTES] {
    let [a, b, c, d] = MAX_PAYLOAD.to_le_bytes();
    [CATALOGUE, a, b, c, d]
}

fn bytes_at(file: &File, offset: Option<u64>) -> Option<[u8; HEAD_BYTES]> {
    let mut bytes = [0; HEAD_BYTES];
    file.read_exact_at(&mut bytes, offset?).ok().map(|()| bytes)
}
