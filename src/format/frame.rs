//! The container of both native formats: a magic number, a version, and checksummed frames.
//!
//! Each frame's CRC-32 covers the whole stream so far, so frames cannot be dropped or swapped
//! unnoticed. A payload is handed on only after its checksum has matched.

use byteorder::{ByteOrder, LittleEndian};
use bytes::BufMut;
use crc32fast::Hasher;

use super::Scanner;
use super::magic::Magic;
use super::sniff::{self, Expected};
use crate::error::{Cause, Error, Result};

/// Versions 2 and 3 are only read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    Plain = 1,
    WithCatalogue = 2,
    /// Of LZ77 only.
    WithDirectory = 3,
    /// With the compact codes of the catalogue and, in LZ77, of the phrases.
    Compact = 4,
}

impl Version {
    pub const ALL: [Version; 4] =
        [Version::Plain, Version::WithCatalogue, Version::WithDirectory, Version::Compact];

    fn of(byte: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|&version| version as u8 == byte)
    }
}

/// The tag of the frames of a catalogue, which come just before the last.
pub const CATALOGUE: u8 = b'C';
pub const MAX_PAYLOAD: u32 = 1 << 20;

/// The tag and the length.
pub const HEAD_BYTES: usize = 5;

/// What a frame has besides its payload.
pub const OVERHEAD_BYTES: usize = HEAD_BYTES + size_of::<u32>();

/// The tag of the last frame.
pub const END: u8 = b'E';

/// Writes frames, and carries their CRC-32 on from one to the next.
pub struct FrameWriter {
    crc: Hasher,
}

impl FrameWriter {
    pub fn new(magic: &Magic, version: Version, out: &mut Vec<u8>) -> Self {
        let mut writer = FrameWriter { crc: Hasher::new() };
        writer.put(magic, out);
        writer.put(&[version as u8], out);
        writer
    }

    fn put(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        self.crc.update(bytes);
        out.put_slice(bytes);
    }

    pub fn frame(&mut self, tag: u8, payload: &[u8], out: &mut Vec<u8>) {
        assert!(payload.len() <= MAX_PAYLOAD as usize, "no reader would take this frame");
        self.put(&[tag], out);
        self.put(&(payload.len() as u32).to_le_bytes(), out);
        self.put(payload, out);
        out.put_u32_le(self.crc.clone().finalize());
    }

    /// Writes `bytes` in as many frames with this `tag` as it takes.
    pub fn frames(&mut self, tag: u8, bytes: &[u8], out: &mut Vec<u8>) {
        bytes.chunks(MAX_PAYLOAD as usize).for_each(|part| self.frame(tag, part, out));
    }

    /// The last frames: the catalogue if the stream has one, and the totals.
    pub fn finish(mut self, catalogue: Option<&[u8]>, totals: &[u64], out: &mut Vec<u8>) {
        self.frames(CATALOGUE, catalogue.unwrap_or_default(), out);
        self.numbers(END, totals, out);
    }

    /// A frame of 64-bit numbers.
    pub fn numbers(&mut self, tag: u8, numbers: &[u64], out: &mut Vec<u8>) {
        let mut payload = vec![0; 8 * numbers.len()];
        LittleEndian::write_u64_into(numbers, &mut payload);
        self.frame(tag, &payload, out);
    }
}

/// Where a frame's payload was, and what shows that it is the same when it is read again.
#[derive(Clone, Copy, Default)]
pub struct PayloadSeal {
    pub offset: u64,
    pub len: u32,
    /// The CRC of the stream before it, and with it.
    crcs: [u32; 2],
}

impl PayloadSeal {
    pub fn frame_offset(self) -> u64 {
        self.offset - HEAD_BYTES as u64
    }

    pub fn check(self, payload: &[u8]) -> Result<()> {
        let mut crc = Hasher::new_with_initial(self.crcs[0]);
        crc.update(payload);
        if crc.finalize() == self.crcs[1] {
            return Ok(());
        }
        Err(Error::from(Cause::Checksum("the frame that starts here"))
            .at(self.frame_offset())
            .of_damage())
    }
}

/// Reads a stream, and always holds one frame: the first, after [`FrameReader::new`].
pub struct FrameReader {
    pub tag: u8,
    pub payload: Vec<u8>,
    pub seal: PayloadSeal,
    /// Where the frame starts.
    pub offset: u64,
    pub version: Version,
}

/// A catalogue as it is stored, and where its first frame starts.
pub struct StoredCatalogue {
    pub bytes: Vec<u8>,
    pub offset: u64,
    pub version: Version,
}

impl FrameReader {
    /// `expected` names the format, for the error if the stream is something else.
    pub fn new(scanner: &mut Scanner, magic: &Magic, expected: Expected) -> Result<Self> {
        let start = scanner.peek(magic.len())?;
        if start.is_empty() || !start.starts_with(magic) && !magic.starts_with(start) {
            return Err(sniff::wrong_format(start, expected));
        }
        let header: [u8; 9] = scanner.array("inside its header")?;
        let exists = |&version: &Version| {
            version != Version::WithDirectory || matches!(expected, Expected::Lz77)
        };
        let Some(version) = Version::of(header[8]).filter(exists) else {
            return Err(Error::from(Cause::Version(header[8])).at(8).of_damage());
        };
        let seal = PayloadSeal { crcs: [0, crc32fast::hash(&header)], ..PayloadSeal::default() };
        let mut reader = FrameReader { tag: 0, payload: Vec::new(), seal, offset: 0, version };
        reader.advance(scanner)?;
        Ok(reader)
    }

    /// Moves on to the next frame.
    pub fn advance(&mut self, scanner: &mut Scanner) -> Result<()> {
        self.read_frame(scanner).map_err(Error::of_damage)
    }

    fn read_frame(&mut self, scanner: &mut Scanner) -> Result<()> {
        self.offset = scanner.offset();
        let head: [u8; HEAD_BYTES] = scanner.array("before its end frame")?;
        let len = LittleEndian::read_u32(&head[1..]);
        if len > MAX_PAYLOAD {
            return Err(self.malformed(format!(
                "damaged frame: it claims {len} bytes, and the limit is {MAX_PAYLOAD}"
            )));
        }
        self.tag = head[0];
        self.payload.clear();
        scanner.append_to(&mut self.payload, len.into())?;
        let stored = u32::from_le_bytes(scanner.array("inside a frame")?);
        let mut crc = Hasher::new_with_initial(self.seal.crcs[1]);
        crc.update(&head);
        let offset = self.offset + HEAD_BYTES as u64;
        self.seal = PayloadSeal { offset, len, crcs: [crc.finalize(), stored] };
        self.seal.check(&self.payload)
    }

    /// The payloads of all frames with a tag, from the present one on.
    pub fn gather(&mut self, scanner: &mut Scanner, tag: u8) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while self.tag == tag {
            bytes.extend_from_slice(&self.payload);
            self.advance(scanner)?;
        }
        Ok(bytes)
    }

    /// An error in the present frame.
    pub fn malformed(&self, message: impl Into<String>) -> Error {
        Error::malformed(message).at(self.offset)
    }

    /// Returns the payload of the present frame, which must have this `tag`, as `N` numbers.
    pub fn numbers<const N: usize>(&self, tag: u8) -> Result<[u64; N]> {
        if self.tag != tag || self.payload.len() != 8 * N {
            let (found, len) = (self.tag.escape_ascii(), self.payload.len());
            return Err(self.malformed(format!("unexpected frame '{found}' of {len} bytes")));
        }
        let mut numbers = [0; N];
        LittleEndian::read_u64_into(&self.payload, &mut numbers);
        Ok(numbers)
    }

    /// Reads the last frames, from the present one on. `totals` are those of the phrases.
    pub fn finish<const N: usize>(
        &mut self,
        scanner: &mut Scanner,
        has_catalogue: bool,
        totals: [u64; N],
    ) -> Result<Option<StoredCatalogue>> {
        let (offset, version) = (self.offset, self.version);
        let bytes = has_catalogue.then(|| self.gather(scanner, CATALOGUE)).transpose()?;
        self.check_end(scanner, totals)?;
        if bytes.as_ref().is_some_and(Vec::is_empty) {
            let fault = format!("this stream of version {} must have a catalogue", version as u8);
            return Err(self.malformed(fault));
        }
        Ok(bytes.map(|bytes| StoredCatalogue { bytes, offset, version }))
    }

    /// Checks that the present frame is the end, that it holds these totals, and that nothing follows.
    fn check_end<const N: usize>(&self, scanner: &mut Scanner, totals: [u64; N]) -> Result<()> {
        let claimed = self.numbers(END)?;
        if claimed != totals {
            return Err(self.malformed(format!(
                "the end frame has the totals {claimed:?}, and the stream {totals:?}"
            )));
        }
        let error = match scanner.peek(sniff::START_BYTES)? {
            [] => return Ok(()),
            rest if sniff::is_native(rest) => {
                Error::malformed("a second stream starts here, after the end of the first")
                    .hint("streams cannot be joined with cat; keep each in a file of its own")
            }
            _ => Error::malformed("there are bytes after the end of the stream").of_damage(),
        };
        Err(error.at(scanner.offset()))
    }
}
