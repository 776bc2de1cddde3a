//! The members of a tar archive, in one pass. The crate `tar` reads each header.

use std::cell::RefCell;
use std::io::{self, Read};
use std::rc::Rc;

use tar::{Archive, EntryType};

use super::BLOCK;
use super::members::{Content, Members, StoredMember};
use crate::error::{Advice, Error, Result, shown};
use crate::format::Scanner;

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

pub struct TarMembers<'a> {
    /// What is left of the latest member, with its padding.
    rest: Part<'a>,
}

impl<'a> TarMembers<'a> {
    pub fn new(scanner: Scanner<'a>) -> Self {
        TarMembers { rest: Part { scanner: Rc::new(RefCell::new(scanner)), end: 0 } }
    }
}

/// The name, the type and the length of the next member, after any zeros. So archives that were joined with `cat` are one.
fn read_header(scanner: &mut Scanner) -> io::Result<Option<(Vec<u8>, EntryType, u64)>> {
    let mut archive = Archive::new(scanner);
    archive.set_ignore_zeros(true);
    let Some(mut entry) = archive.entries()?.next().transpose()? else { return Ok(None) };
    let (mut kind, len) = (entry.header().entry_type(), entry.size());
    if kind != EntryType::XGlobalHeader
        && let Some(extensions) = entry.pax_extensions()?
        && extensions.flatten().any(|extension| extension.key_bytes().starts_with(b"GNU.sparse."))
    {
        kind = EntryType::GNUSparse;
    }
    Ok(Some((entry.path_bytes().into_owned(), kind, len)))
}

impl<'a> Members<'a> for TarMembers<'a> {
    fn next_member(&mut self) -> Result<Option<StoredMember<'a>>> {
        loop {
            io::copy(&mut self.rest, &mut io::sink()).map_err(Error::read)?;
            let scanner = &mut *self.rest.scanner.borrow_mut();
            let bad = |error: io::Error| {
                let worded = |error: io::Error| {
                    Error::malformed(format!(
                        "the tar archive is cut short or damaged: {}",
                        shown(error.to_string().as_bytes())
                    ))
                };
                error.downcast().unwrap_or_else(worded).at(self.rest.end)
            };
            let Some((name, kind, len)) = read_header(scanner).map_err(bad)? else {
                let has_end = scanner.offset() > self.rest.end;
                return if has_end {
                    Ok(None)
                } else {
                    Err(scanner.truncated("without the end of the tar archive"))
                };
            };
            let end = scanner.offset().saturating_add(len);
            self.rest.end = end.checked_next_multiple_of(BLOCK as u64).unwrap_or(u64::MAX);
            let content = match kind {
                EntryType::XGlobalHeader => continue,
                EntryType::Directory => Content::Directory,
                EntryType::Regular if name.ends_with(b"/") && len == 0 => Content::Directory,
                EntryType::Regular | EntryType::Continuous => {
                    Content::File(Box::new(Part { scanner: Rc::clone(&self.rest.scanner), end }))
                }
                EntryType::Link | EntryType::Symlink => Content::Link,
                EntryType::Char | EntryType::Block | EntryType::Fifo => Content::Special,
                _ => {
                    let fault = format!(
                        "'{}' is sparse, or of another type that cannot be read",
                        shown(&name)
                    );
                    return Err(Error::malformed(fault).advise(Advice::Unbox("tar")));
                }
            };
            return Ok(Some(StoredMember { name, content }));
        }
    }
}
