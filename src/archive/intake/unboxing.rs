//! The members of a tar or zip archive, as files that are to be packed.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::incoming::{Incoming, Source, Unwrapped, Unwrapping, Wrapping};
use super::member::Member;
use super::records::FastaStart;
use crate::error::{Adviser, Error, Result, shown};
use crate::format::containers::{
    Container, Content, Members, StoredMember, TarMembers, ZipMembers,
};
use crate::format::suffix::{has_suffix, last_part, unpacked_name};
use crate::format::{Scanner, sniff};

/// The suffixes of containers, of which only tar and zip can be taken apart.
const CONTAINER_SUFFIXES: [&str; 10] =
    [".tar", ".zip", ".tgz", ".txz", ".tbz2", ".7z", ".rar", ".cpio", ".zipx", ".tar.z"];

/// How programs start, for Windows, Linux, macOS and the shell. One may have a zip archive after it, which it unpacks.
const PROGRAM_MARKS: [&[u8]; 4] = [b"MZ", b"\x7fELF", b"\xcf\xfa\xed\xfe", b"#!"];

/// How the file `._NAME` starts, in which macOS keeps the metadata of the file `NAME`.
const APPLE_DOUBLE_MARK: &[u8] = b"\0\x05\x16\x07";

/// What an input has turned out to be.
pub enum Unboxed<'a> {
    Members(Unboxing<'a>),
    /// No container.
    Whole(Unwrapped<'a>),
}

/// What has become of a member of tar. A hard link to the member shares its fate.
#[derive(Clone, PartialEq)]
enum Fate {
    /// It is in the archive under this name.
    Packed(Vec<u8>, Wrapping),
    LeftOut,
}

/// A tar or zip archive whose members are being read.
pub struct Unboxing<'a> {
    label: String,
    container: Container,
    members: Box<dyn Members<'a> + 'a>,
    unwrapping: Unwrapping,
    advise: Adviser<'a>,
    /// The count of all that has been left out of the archive, and that of this container's AppleDouble files.
    left_out: &'a Cell<u64>,
    apple_doubles: u64,
    /// The fate of each member of tar so far, by its stored name.
    fates: HashMap<Vec<u8>, Fate>,
    /// The directories that are members, and those that hold any.
    directories: Vec<Vec<u8>>,
    filled: HashSet<Vec<u8>>,
}

/// A stored name without the parts that say nothing. What leads outside stays, and is refused later.
fn tidy(name: &[u8]) -> Vec<u8> {
    let parts: Vec<_> =
        name.split(|&byte| byte == b'/').filter(|part| !matches!(*part, b"" | b".")).collect();
    [&name[..usize::from(name.starts_with(b"/"))], &parts.join(&b'/')].concat()
}

/// The members of a zip archive. If the file is not regular, or was packed, it is read into memory and stays readable.
fn zip_members<'a>(file: &mut Unwrapped<'a>) -> Result<Result<ZipMembers<'a>>> {
    if let (Source::File { path, count, .. }, Wrapping::Kept) = (&file.source, file.wrapping) {
        return Ok(ZipMembers::of_file(File::open(path).map_err(Error::of_file(path))?, *count));
    }
    let mut bytes = Vec::new();
    file.scanner.append_to(&mut bytes, u64::MAX)?;
    let bytes = Rc::new(bytes);
    let members = ZipMembers::of_bytes(Rc::clone(&bytes));
    if members.as_ref().map_or(true, ZipMembers::is_empty) {
        file.scanner = Scanner::new(Cursor::new(Rc::unwrap_or_clone(bytes)));
    }
    Ok(members)
}

/// The container that a file is, and its members.
fn members_of<'a>(
    file: &mut Unwrapped<'a>,
) -> Result<Option<(Container, Box<dyn Members<'a> + 'a>)>> {
    let start = file.scanner.peek(sniff::MOST_BYTES)?;
    let is_empty_tar = file.name.ends_with(b".tar") && start.starts_with(&[0; sniff::MOST_BYTES]);
    let may_end_with_zip = match (&file.source, file.wrapping) {
        (Source::File { .. }, Wrapping::Kept) => FastaStart::of(start).is_none(),
        _ => {
            PROGRAM_MARKS.iter().any(|mark| start.starts_with(mark))
                || has_suffix(&file.name, &[".zip"])
        }
    };
    Ok(match Container::of(start).or(is_empty_tar.then_some(Container::Tar)) {
        Some(Container::Tar) => {
            let scanner = std::mem::replace(&mut file.scanner, Scanner::new(io::empty()));
            Some((Container::Tar, Box::new(TarMembers::new(scanner))))
        }
        Some(Container::Zip) => Some((Container::Zip, Box::new(zip_members(file)??))),
        None if may_end_with_zip => match zip_members(file)? {
            Ok(members) if !members.is_empty() => Some((Container::Zip, Box::new(members))),
            // Only a member that cannot be read comes with advice.
            Err(error) if error.advice().is_some() => return Err(error),
            _ => None,
        },
        None => None,
    })
}

/// Opens a file as a container, if it is one. `left_out` counts the members that are no files, and `advise` hears of them.
pub fn open<'a>(
    mut file: Unwrapped<'a>,
    unwrapping: Unwrapping,
    advise: Adviser<'a>,
    left_out: &'a Cell<u64>,
) -> Result<Unboxed<'a>> {
    let label = file.label.clone();
    let Some((container, members)) =
        members_of(&mut file).map_err(|error| error.in_input(&label))?
    else {
        let unpacked = unpacked_name(&file.name).map(|(_, name)| name);
        if has_suffix(unpacked.as_ref().unwrap_or(&file.name), &CONTAINER_SUFFIXES) {
            let fault = "it is named as a container, but is neither tar nor zip, so it is stored as one file";
            advise(&format!("{label}: {fault}"), None);
        }
        return Ok(Unboxed::Whole(file));
    };
    Ok(Unboxed::Members(Unboxing {
        label,
        container,
        members,
        unwrapping: Unwrapping { members: false, ..unwrapping },
        advise,
        left_out,
        apple_doubles: 0,
        fates: HashMap::new(),
        directories: Vec::new(),
        filled: HashSet::new(),
    }))
}

impl<'a> Unboxing<'a> {
    fn label_of(&self, name: &[u8]) -> String {
        format!("{}: {}", self.label, shown(name))
    }

    fn warn(&self, warning: &str) {
        (self.advise)(&format!("{}: {warning}", self.label), None);
    }

    fn leave_out(&self, name: &[u8], why: &str) -> Fate {
        self.left_out.update(|count| count + 1);
        self.warn(&format!("{}: left out, since {why}", shown(name)));
        Fate::LeftOut
    }

    fn unwrap(&self, name: &[u8], reader: Box<dyn Read + 'a>) -> Result<Unwrapped<'a>> {
        let (name, label) = (name.to_vec(), self.label_of(name));
        Incoming { name, label, reader, source: Source::Reader }.unwrap(self.unwrapping)
    }

    /// The next member that is a file, once `admit` has let it into the archive.
    pub fn next(
        &mut self,
        admit: impl Fn(Unwrapped<'a>) -> Result<Member<'a>>,
    ) -> Result<Option<Member<'a>>> {
        while let Some(StoredMember { name, content }) =
            self.members.next_member().map_err(|error| error.in_input(&self.label))?
        {
            let name = tidy(&name);
            memchr::memchr_iter(b'/', &name).for_each(|slash| {
                _ = self.filled.get_or_insert_with(&name[..slash], <[u8]>::to_vec)
            });
            let (fate, member) = match content {
                Content::File(reader) => {
                    let mut file = self.unwrap(&name, reader)?;
                    if is_apple_double(&mut file)? {
                        self.apple_doubles += 1;
                        (Fate::LeftOut, None)
                    } else {
                        (Fate::Packed(file.name.clone(), file.wrapping), Some(admit(file)?))
                    }
                }
                Content::HardLink(target) => {
                    match (tidy(&target), self.fates.get(&tidy(&target))) {
                        // tar writes this for a file that it was given twice.
                        (_, fate @ Some(_)) if fate == self.fates.get(&name) => continue,
                        (_, Some(fate @ Fate::Packed(target, wrapping))) => {
                            let mut link = self.unwrap(&name, Box::new(io::empty()))?;
                            if *wrapping == Wrapping::Unpacked {
                                link.wrapping = Wrapping::Unpacked;
                                link.name =
                                    unpacked_name(&name).map_or(link.name, |(_, name)| name);
                            }
                            (fate.clone(), Some(admit(link)?.into_link_to(target.clone())))
                        }
                        (_, Some(Fate::LeftOut)) => {
                            (self.leave_out(&name, "it is a link to what was left out"), None)
                        }
                        (target, None) => {
                            let fault = format!(
                                "it is a hard link to '{}', which is not among the members before it",
                                shown(&target)
                            );
                            return Err(Error::malformed(fault).in_input(&self.label_of(&name)));
                        }
                    }
                }
                Content::SymbolicLink => (self.leave_out(&name, "it is a link"), None),
                Content::Special => (self.leave_out(&name, "it is not a regular file"), None),
                Content::Directory => {
                    self.directories.push(name);
                    continue;
                }
                Content::Trailer(bytes) => {
                    self.warn(&format!(
                        "{bytes} bytes follow the end of the tar archive, and are passed over"
                    ));
                    continue;
                }
            };
            if self.container == Container::Tar {
                self.fates.insert(name, fate);
            }
            if let Some(mut member) = member {
                member.may_be_linked = self.container == Container::Tar;
                return Ok(Some(member));
            }
        }
        self.finish();
        Ok(None)
    }

    /// Tells of what only the end of the container shows.
    fn finish(&mut self) {
        for name in std::mem::take(&mut self.directories) {
            if !name.is_empty() && !self.filled.contains(&name) {
                self.leave_out(&name, "it is an empty directory");
            }
        }
        if let count @ 1.. = std::mem::take(&mut self.apple_doubles) {
            self.left_out.update(|all| all + count);
            self.warn(&format!("{count} of its members left out, since they are the metadata of macOS (AppleDouble)"));
        }
    }
}

fn is_apple_double(file: &mut Unwrapped) -> Result<bool> {
    let start =
        file.scanner.peek(APPLE_DOUBLE_MARK.len()).map_err(|error| error.in_input(&file.label))?;
    Ok(last_part(&file.name).starts_with(b"._") && start.starts_with(APPLE_DOUBLE_MARK))
}
