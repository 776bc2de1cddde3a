//! The frames of a damaged stream. Each is checked alone, since its CRC continues the one that is stored before it.
//!
//! The time is linear in the stream's length on any bytes: the searches share a budget, and what they have not reached is lost.

use std::ops::Range;

use crc32fast::Hasher;

use super::wrong_byte::{Mending, wrong_bytes};
use crate::error::{Cause, Error, Result};
use crate::format::frame::{END, HEAD_BYTES, MAX_PAYLOAD, OVERHEAD_BYTES, Version};
use crate::format::magic::{self, Magic};
use crate::format::rlz::native::REFERENCE;
use crate::support::control;

/// The bytes of the magic number and the version.
const START_BYTES: usize = size_of::<Magic>() + 1;

/// The tags of the frames of both formats.
const TAGS: &[u8] = b"CDEHPQRT";

/// The bytes that the searches may go through: this many, and [`BUDGET_PER_BYTE`] for each of the stream.
const LEAST_BUDGET: usize = 1 << 28;
const BUDGET_PER_BYTE: usize = 128;

/// The bytes that take as long to go through as trying one length does.
const BYTES_PER_LENGTH: usize = 1 << 11;

/// In a shorter frame a false mending is too rare to be worth the loss of a true one.
const LEAST_JUDGED_BYTES: usize = 1 << 12;

/// The two native formats.
#[derive(Clone, Copy, PartialEq)]
pub enum StreamFormat {
    Rlz,
    Lz77,
}

/// A frame that matches its CRC, as it is or with one byte mended.
pub struct FoundFrame {
    pub tag: u8,
    pub payload: Range<usize>,
    /// The mendings of which each alone makes the frame match. There is none for a sound frame, and seldom more than one.
    pub mendings: Vec<Mending>,
    /// Whether any frames are lost right before this one.
    pub follows_gap: bool,
    /// The right CRC of the stream up to the end of the payload.
    crc: u32,
}

/// A stream whose frames have been looked for.
pub struct DamagedStream {
    pub bytes: Vec<u8>,
    pub format: StreamFormat,
    pub version: Version,
    /// The wrong bytes of the magic number and the version.
    pub start_mendings: Vec<Mending>,
    pub frames: Vec<FoundFrame>,
}

/// A search for the frames of a stream.
struct FrameSearch<'a> {
    bytes: &'a [u8],
    budget: usize,
}

impl FoundFrame {
    /// The offset after its CRC.
    pub fn end(&self) -> usize {
        self.payload.end + size_of::<u32>()
    }
}

impl DamagedStream {
    /// Finds the frames in `bytes`. There is no result if they are no native stream at all, and an error if they are one of an unknown version.
    pub fn new(bytes: Vec<u8>) -> Result<Option<Self>> {
        let Some(&found) = bytes.first_chunk::<START_BYTES>() else { return Ok(None) };
        let mut search =
            FrameSearch { bytes: &bytes, budget: LEAST_BUDGET + BUDGET_PER_BYTE * bytes.len() };
        let mut starts = Vec::new();
        for (format, magic) in [(StreamFormat::Lz77, magic::LZ77), (StreamFormat::Rlz, magic::RLZ)]
        {
            let exists = |&version: &Version| {
                format == StreamFormat::Lz77 || version != Version::WithDirectory
            };
            for version in Version::ALL.into_iter().rev().filter(exists) {
                let start = [&magic[..], &[version as u8]].concat();
                let wrong = (0..START_BYTES).filter(|&index| start[index] != found[index]);
                let mendings: Vec<_> = wrong
                    .map(|index| Mending::of(&found, index, start[index] ^ found[index]))
                    .collect();
                starts.push((format, version, crc32fast::hash(&start), mendings));
            }
        }
        starts.sort_by_key(|(.., mendings)| mendings.len());
        // The start has no CRC of its own. The first frame tells which start it had, and best if that frame is sound.
        let by_sound_frame =
            starts.iter().position(|&(_, _, crc, _)| search.sound(START_BYTES, crc).is_some());
        if by_sound_frame.is_none() && search.sound(START_BYTES, crc32fast::hash(&found)).is_some()
        {
            return Err(Error::from(Cause::Version(found[START_BYTES - 1])).at(8));
        }
        let mut near = starts.iter().take_while(|(.., mendings)| mendings.len() <= 1);
        let chosen = by_sound_frame
            .or_else(|| near.position(|&(_, _, crc, _)| search.mended(START_BYTES, crc).is_some()));
        let (format, version, crc, start_mendings) = starts.swap_remove(chosen.unwrap_or(0));
        let mut frames = search.all(crc)?;
        if frames.is_empty() && start_mendings.len() > 1 {
            return Ok(None);
        }
        if version == Version::Plain {
            drop_frames(&mut frames, |frame| is_unlikely(frame, &bytes));
        }
        // Without its start, a stream shows its format by its tags.
        let is_rlz = format == StreamFormat::Rlz
            || chosen.is_none() && frames.iter().any(|frame| frame.tag == REFERENCE);
        let format = if is_rlz { StreamFormat::Rlz } else { StreamFormat::Lz77 };
        Ok(Some(DamagedStream { bytes, format, version, start_mendings, frames }))
    }

    /// The length of the stream, if all its frames have been found.
    pub fn whole_len(&self) -> Option<usize> {
        let last = self.frames.last().filter(|last| last.tag == END)?;
        self.frames.iter().all(|frame| !frame.follows_gap).then_some(last.end())
    }

    /// Counts as lost each frame that has several possible mendings.
    pub fn drop_ambiguous_frames(&mut self) {
        drop_frames(&mut self.frames, |frame| frame.mendings.len() > 1);
    }

    pub fn payload(&self, frame: &FoundFrame) -> &[u8] {
        &self.bytes[frame.payload.clone()]
    }
}

/// Turns each of `frames` that `is_lost` into a gap.
fn drop_frames(frames: &mut Vec<FoundFrame>, is_lost: impl Fn(&FoundFrame) -> bool) {
    let mut follows_loss = false;
    frames.retain_mut(|frame| {
        frame.follows_gap |= std::mem::replace(&mut follows_loss, is_lost(frame));
        !follows_loss
    });
}

/// Whether `frame` is a part of a reference in which a mending would turn a common byte into one that the frame has nowhere else.
/// Other damage nearly always looks so when it passes for one wrong byte, and a plain RLZ stream has no checksum that would tell.
fn is_unlikely(frame: &FoundFrame, stream: &[u8]) -> bool {
    let payload = &stream[frame.payload.clone()];
    let is_unlikely = |&Mending { offset, found, original }: &Mending| {
        frame.payload.contains(&(offset as usize))
            && !payload.contains(&original)
            && memchr::memchr_iter(found, payload).count() > payload.len() / 64
    };
    frame.tag == REFERENCE
        && payload.len() >= LEAST_JUDGED_BYTES
        && frame.mendings.iter().any(is_unlikely)
}

impl FrameSearch<'_> {
    /// All frames that can be found, up to the end frame. `crc` is that of the stream's start.
    fn all(&mut self, mut crc: u32) -> Result<Vec<FoundFrame>> {
        let (mut frames, mut offset) = (Vec::<FoundFrame>::new(), START_BYTES);
        while frames.last().is_none_or(|last| last.tag != END) {
            control::check()?;
            let next = self.sound(offset, crc).or_else(|| self.mended(offset, crc));
            let Some(frame) = next.or_else(|| self.after_gap(offset)) else { break };
            (offset, crc) = (frame.end(), frame.crc);
            frames.push(frame);
        }
        Ok(frames)
    }

    /// Takes `bytes` from the budget, unless that is spent.
    fn spend(&mut self, bytes: usize) -> Option<()> {
        self.budget = self.budget.saturating_sub(bytes);
        (self.budget > 0).then_some(())
    }

    fn word(&self, offset: usize) -> Option<u32> {
        self.bytes.get(offset..)?.first_chunk().copied().map(u32::from_le_bytes)
    }

    /// The payload of a frame at `offset` whose length is `len`, if that is allowed and the frame lies within the stream.
    fn payload(&self, offset: usize, len: u32) -> Option<Range<usize>> {
        let fits = len <= MAX_PAYLOAD && offset + OVERHEAD_BYTES + len as usize <= self.bytes.len();
        fits.then(|| offset + HEAD_BYTES..offset + HEAD_BYTES + len as usize)
    }

    /// Whether a frame may start at `offset`, by its tag and its length alone.
    fn looks_like_frame(&self, offset: usize) -> bool {
        self.word(offset + 1).is_some_and(|len| {
            TAGS.contains(&self.bytes[offset]) && self.payload(offset, len).is_some()
        })
    }

    /// The frame at `offset` as it stands, with the CRC that it has after `crc`, and its syndrome.
    fn as_stated(&mut self, offset: usize, crc: u32) -> Option<(FoundFrame, u32)> {
        let payload = self.payload(offset, self.word(offset + 1)?)?;
        self.spend(payload.len())?;
        let mut hasher = Hasher::new_with_initial(crc);
        hasher.update(&self.bytes[offset..payload.end]);
        let (crc, stored) = (hasher.finalize(), self.word(payload.end)?);
        Some((
            FoundFrame {
                tag: self.bytes[offset],
                payload,
                mendings: Vec::new(),
                follows_gap: false,
                crc,
            },
            crc ^ stored,
        ))
    }

    /// The frame at `offset`, if it continues `crc` as it is.
    fn sound(&mut self, offset: usize, crc: u32) -> Option<FoundFrame> {
        self.as_stated(offset, crc).filter(|(_, syndrome)| *syndrome == 0).map(|(frame, _)| frame)
    }

    /// The frame at `offset`, if it continues `crc` once one of its bytes is mended.
    fn mended(&mut self, offset: usize, crc: u32) -> Option<FoundFrame> {
        // A wrong length makes other bytes pass for the frame, and no frame follows those.
        match self.with_stated_length(offset, crc) {
            Some(frame) if self.looks_like_frame(frame.end()) => Some(frame),
            doubtful => self.with_other_length(offset, crc).or(doubtful),
        }
    }

    /// The frame at `offset`, if one byte of its tag, its payload or its CRC is wrong.
    fn with_stated_length(&mut self, offset: usize, crc: u32) -> Option<FoundFrame> {
        let (mut frame, syndrome) = self.as_stated(offset, crc)?;
        let of_crc = syndrome.trailing_zeros() / 8 % 4;
        if let Ok(bits) = u8::try_from(syndrome >> (8 * of_crc)) {
            frame.mendings.push(Mending::of(self.bytes, frame.payload.end + of_crc as usize, bits));
            return Some(frame).filter(|frame| TAGS.contains(&frame.tag));
        }
        self.spend(8 * frame.payload.len())?;
        for (index, bits) in wrong_bytes(syndrome, frame.payload.end - offset) {
            let tag = if index == 0 { frame.tag ^ bits } else { frame.tag };
            if !(1..HEAD_BYTES).contains(&index)
                && TAGS.contains(&tag)
                && (index > 0 || frame.mendings.is_empty())
            {
                frame.mendings.push(Mending::of(self.bytes, offset + index, bits));
                frame.tag = tag;
            }
        }
        frame.crc ^= syndrome;
        (!frame.mendings.is_empty()).then_some(frame)
    }

    /// The frame at `offset`, if one byte of its length is wrong. The CRC of the payload grows from each length to the next.
    fn with_other_length(&mut self, offset: usize, crc: u32) -> Option<FoundFrame> {
        let (stated, tag) = (self.word(offset + 1)?, self.bytes[offset]);
        let others = (0..4).flat_map(|byte| {
            (1..=255).map(move |bits: u8| (stated ^ u32::from(bits) << (8 * byte), byte, bits))
        });
        let mut others: Vec<_> = others
            .filter_map(|(len, byte, bits)| Some((self.payload(offset, len)?, byte, bits)))
            .collect();
        others.sort_by_key(|(payload, ..)| payload.end);
        let (mut of_payload, mut hashed) = (Hasher::new(), offset + HEAD_BYTES);
        for (payload, byte, bits) in others {
            self.spend(payload.end - hashed + BYTES_PER_LENGTH)?;
            of_payload
                .update(&self.bytes[std::mem::replace(&mut hashed, payload.end)..payload.end]);
            let mut whole = Hasher::new_with_initial(crc);
            whole.update(&[tag]);
            whole.update(&(payload.len() as u32).to_le_bytes());
            whole.combine(&of_payload);
            if let Some(crc) = self.word(payload.end).filter(|&stored| stored == whole.finalize()) {
                let mendings = vec![Mending::of(self.bytes, offset + 1 + byte, bits)];
                return Some(FoundFrame { tag, payload, mendings, follows_gap: false, crc });
            }
        }
        None
    }

    /// The first frame that can be found after the lost one at `lost`. Where the lost frame says that it ends, one may be mended too.
    fn after_gap(&mut self, lost: usize) -> Option<FoundFrame> {
        let stated_end = lost + OVERHEAD_BYTES + self.word(lost + 1)? as usize;
        for offset in lost + 1..self.bytes.len() {
            if self.looks_like_frame(offset) {
                let crc = self.word(offset - size_of::<u32>())?;
                let frame = self.sound(offset, crc).or_else(|| {
                    self.with_stated_length(
                        Some(offset).filter(|&offset| offset == stated_end)?,
                        crc,
                    )
                });
                if let Some(frame) = frame {
                    return Some(FoundFrame { follows_gap: true, ..frame });
                }
                self.spend(1)?;
            }
        }
        None
    }
}
