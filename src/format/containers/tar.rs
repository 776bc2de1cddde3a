//! The members of a tar archive, in one pass. The crate `tar` reads the fields of each header.
//!
//! Its own iterator is not used. That passes over the size which a directory's header may state, and so loses the members
//! there, and it splits pax records at every line end.

use std::cell::RefCell;
use std::io::{self, BufRead, Read};
use std::rc::Rc;

use tar::Header;

use super::members::{Content, Members, StoredMember};
use super::pax::Overrides;
use super::{BLOCK, is_tar_header};
use crate::error::{Advice, Error, Result, shown};
use crate::format::Scanner;

/// The most bytes in a long name or a pax header, which may hold the extended attributes of a file.
const MOST_EXTENSION_BYTES: u64 = 1 << 26;

/// The archive up to an offset, which it must reach.
struct Part<'a> {
    scanner: Rc<RefCell<Scanner<'a>>>,
    end: u64,
}

impl Read for Part<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let scanner = &mut *self.scanner.borrow_mut();
        let wanted = into.len().min((self.end - scanner.offset()) as usize);
        match scanner.read(&mut into[..wanted])? {
            0 if wanted > 0 => {
                Err(scanner.truncated("inside a member of the tar archive").into_io())
            }
            read => Ok(read),
        }
    }
}

/// The reader of a tar archive.
pub struct TarMembers<'a> {
    /// What is left of the latest member, with its padding.
    rest: Part<'a>,
    /// What global pax headers say of all further members.
    global: Overrides,
    has_ended: bool,
}

/// What stands where a header could.
enum Block {
    Header(Box<Header>),
    /// The end of the archive, and the count of the bytes after it that are neither zeros nor tar.
    End {
        other_bytes: u64,
    },
}

fn damaged(fault: &str, offset: u64) -> Error {
    Error::malformed(format!("the tar archive is cut short or damaged: {fault}")).at(offset)
}

/// The next header, after any blocks of zeros. So archives that were joined with `cat` are one.
fn read_header(scanner: &mut Scanner) -> Result<Block> {
    let start = scanner.offset();
    while scanner.peek(BLOCK)?.first_chunk() == Some(&[0; BLOCK]) {
        scanner.consume(BLOCK);
    }
    let (offset, zero_blocks) = (scanner.offset(), (scanner.offset() - start) / BLOCK as u64);
    let next = scanner.peek(BLOCK)?;
    if is_tar_header(next) {
        let header = Header::from_byte_slice(&next[..BLOCK]).clone();
        scanner.consume(BLOCK);
        return Ok(Block::Header(header.into()));
    }
    match (zero_blocks, next.len()) {
        (0, 0) => Err(scanner.truncated("without the end of the tar archive")),
        (1.., ..BLOCK) if next.iter().all(|&byte| byte == 0) => Ok(Block::End { other_bytes: 0 }),
        (0 | 1, _) => Err(damaged("a header is not whole, or does not match its checksum", offset)),
        _ => skip_trailer(scanner).map(|()| Block::End { other_bytes: scanner.offset() - offset }),
    }
}

/// Passes over what follows the end of an archive. A header there shows that the zeros were damage, and no end.
fn skip_trailer(scanner: &mut Scanner) -> Result<()> {
    while let next @ [_, ..] = scanner.peek(BLOCK)? {
        if is_tar_header(next) {
            return Err(damaged(
                "this header follows bytes that belong to no member",
                scanner.offset(),
            ));
        }
        let len = next.len().min(BLOCK);
        scanner.consume(len);
    }
    Ok(())
}

/// The `len` bytes of a long name or a pax header.
fn read_extension(scanner: &mut Scanner, len: u64) -> Result<Vec<u8>> {
    if len > MOST_EXTENSION_BYTES {
        let fault =
            format!("an extended header has {len} bytes, and the limit is {MOST_EXTENSION_BYTES}");
        return Err(Error::malformed(fault).at(scanner.offset()));
    }
    let mut bytes = Vec::new();
    match scanner.append_to(&mut bytes, len)? == len {
        true => Ok(bytes),
        false => Err(scanner.truncated("inside an extended header of the tar archive")),
    }
}

impl<'a> TarMembers<'a> {
    pub fn new(scanner: Scanner<'a>) -> Self {
        let rest = Part { scanner: Rc::new(RefCell::new(scanner)), end: 0 };
        TarMembers { rest, global: Overrides::default(), has_ended: false }
    }
}

impl<'a> Members<'a> for TarMembers<'a> {
    fn next_member(&mut self) -> Result<Option<StoredMember<'a>>> {
        let (mut overrides, mut awaits_member) = (self.global.clone(), false);
        while !self.has_ended {
            io::copy(&mut self.rest, &mut io::sink()).map_err(Error::read)?;
            let scanner = &mut *self.rest.scanner.borrow_mut();
            let offset = scanner.offset();
            let header = match read_header(scanner)? {
                Block::Header(header) => header,
                Block::End { .. } if awaits_member => {
                    return Err(damaged("no member follows an extended header", offset));
                }
                Block::End { other_bytes } => {
                    self.has_ended = true;
                    let trailer =
                        StoredMember { name: Vec::new(), content: Content::Trailer(other_bytes) };
                    return Ok(Some(trailer).filter(|_| other_bytes > 0));
                }
            };
            let kind = header.entry_type().as_byte();
            let len = match (kind, overrides.size) {
                // POSIX stores no data for links, devices, directories and FIFOs, whatever size they state.
                (b'1'..=b'6', _) => 0,
                (_, Some(size)) if !b"LKxXg".contains(&kind) => size,
                // GNU tar leaves the size of a volume's label blank.
                (b'V', _) => header.entry_size().unwrap_or(0),
                _ => header.entry_size().map_err(|_| damaged("a size is no number", offset))?,
            };
            let end = scanner.offset().saturating_add(len);
            self.rest.end = end.checked_next_multiple_of(BLOCK as u64).unwrap_or(u64::MAX);
            if b"LKxXg".contains(&kind) {
                let mut bytes = read_extension(scanner, len)?;
                let bad_record = || damaged("a pax record is malformed", offset);
                awaits_member |= kind != b'g';
                match kind {
                    b'L' | b'K' => {
                        bytes.truncate(memchr::memchr(0, &bytes).unwrap_or(bytes.len()));
                        let field = if kind == b'L' {
                            &mut overrides.name
                        } else {
                            &mut overrides.link_target
                        };
                        field.get_or_insert(bytes);
                    }
                    b'g' => self
                        .global
                        .read_records(&bytes)
                        .and(overrides.read_records(&bytes))
                        .ok_or_else(bad_record)?,
                    _ => overrides.read_records(&bytes).ok_or_else(bad_record)?,
                }
                continue;
            }
            let name = overrides.name.take().unwrap_or_else(|| header.path_bytes().into_owned());
            let content = match kind {
                _ if overrides.is_sparse || matches!(kind, b'S' | b'M') => {
                    let fault =
                        format!("'{}' is sparse, or goes on from another volume", shown(&name));
                    return Err(Error::malformed(fault).advise(Advice::Unbox("tar")));
                }
                b'V' => {
                    (overrides, awaits_member) = (self.global.clone(), false);
                    continue;
                }
                // In an incremental archive, a directory has the list of its entries as its data.
                b'5' | b'D' => Content::Directory,
                b'0' | 0 if name.ends_with(b"/") && len == 0 => Content::Directory,
                b'1' => {
                    let own = || header.link_name_bytes().unwrap_or_default().into_owned();
                    Content::HardLink(overrides.link_target.unwrap_or_else(own))
                }
                b'2' => Content::SymbolicLink,
                b'3' | b'4' | b'6' => Content::Special,
                // POSIX has an unknown type read as a regular file.
                _ => Content::File(Box::new(Part { scanner: Rc::clone(&self.rest.scanner), end })),
            };
            return Ok(Some(StoredMember { name, content }));
        }
        Ok(None)
    }
}
