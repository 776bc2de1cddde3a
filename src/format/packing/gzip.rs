//! gzip (RFC 1952) as it is found: any number of members, then perhaps zeros from a tape or `dd`.

use std::io::{self, Read};

use flate2::GzHeader;
use flate2::bufread::GzDecoder;

use crate::error::{Advice, Cause, Error, Result};
use crate::format::Scanner;

/// Whether bytes start a member: the two identifying bytes, deflate, and no reserved flag.
///
/// The first two alone would not do. They are also position 35,615 in a raw parse.
pub fn is_member(start: &[u8]) -> bool {
    matches!(start, [0x1f, 0x8b, 8] | [0x1f, 0x8b, 8, 0..0x20, ..])
}

/// The unpacked bytes of all members.
pub struct Members<'a> {
    /// The present member, until the stream has ended.
    member: Option<GzDecoder<Scanner<'a>>>,
    /// Whether the latest data came from BGZF, and no empty block has marked its end.
    in_bgzf: bool,
    member_has_data: bool,
}

impl<'a> Members<'a> {
    pub fn new(scanner: Scanner<'a>) -> Self {
        Members { member: Some(GzDecoder::new(scanner)), in_bgzf: false, member_has_data: false }
    }

    fn unpack(&mut self, into: &mut [u8]) -> Result<usize> {
        while let Some(member) = self.member.as_mut().filter(|_| !into.is_empty()) {
            // An error of the reader underneath is one of ours; any other is flate2's.
            let read = member.read(into).map_err(|error| {
                error.downcast().unwrap_or_else(|error| damaged(error, member.get_ref()))
            })?;
            if read > 0 {
                self.member_has_data = true;
                return Ok(read);
            }
            let is_bgzf = member.header().and_then(GzHeader::extra).is_some_and(marks_bgzf);
            let left_open = self.in_bgzf && !is_bgzf;
            self.in_bgzf = std::mem::take(&mut self.member_has_data) && is_bgzf;
            let another = has_next_member(member.get_mut())?;
            if left_open || self.in_bgzf && !another {
                let error =
                    io::Error::other("the BGZF end marker is missing, so the file is cut short");
                return Err(Error::from(Cause::Gzip(error)).at(member.get_ref().offset()));
            }
            let finished = self.member.take().filter(|_| another);
            self.member = finished.map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Whether a member's extra field has bgzip's subfield, `BC` of two bytes.
fn marks_bgzf(mut extra: &[u8]) -> bool {
    while let &[first, second, low, high, ref rest @ ..] = extra {
        if [first, second, low, high] == *b"BC\x02\0" {
            return true;
        }
        extra = rest.get(usize::from(u16::from_le_bytes([low, high]))..).unwrap_or_default();
    }
    false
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
    if scanner.skip_zeros()? {
        return Ok(false);
    }
    Err(damaged(io::Error::other("there are other bytes after the last member"), scanner))
}

fn damaged(error: io::Error, scanner: &Scanner) -> Error {
    let error = match error.kind() {
        io::ErrorKind::UnexpectedEof => io::Error::new(error.kind(), "a member is cut short"),
        _ => error,
    };
    Error::from(Cause::Gzip(error)).at(scanner.offset()).advise(Advice::TakeRaw)
}
