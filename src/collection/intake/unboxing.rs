//! The members of a tar or zip archive, as files that are to be packed.

use std::fs::File;

use hashbrown::HashSet;

use super::incoming::{Incoming, Source, Unwrapped, Wrapping};
use crate::error::{Error, Result, shown};
use crate::format::containers::{
    Container, Content, Members, StoredMember, TarMembers, ZipMembers,
};
use crate::format::sniff;

pub struct Unboxing<'a> {
    label: String,
    members: Box<dyn Members<'a> + 'a>,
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

impl<'a> Unboxing<'a> {
    /// The container that a file is. The oldest tar has no mark, and is known by its name.
    pub fn container(file: &mut Unwrapped) -> Result<Option<Container>> {
        let start =
            file.scanner.peek(sniff::MOST_BYTES).map_err(|error| error.in_input(&file.label))?;
        Ok(Container::of(start).or(file.name.ends_with(b".tar").then_some(Container::Tar)))
    }

    pub fn new(
        container: Container,
        Unwrapped { label, scanner, source, wrapping, .. }: Unwrapped<'a>,
    ) -> Result<Self> {
        let named = |error: Error| error.in_input(&label);
        let members: Box<dyn Members> = match (container, source) {
            (Container::Tar, _) => Box::new(TarMembers::new(scanner)),
            (Container::Zip, Source::File(path, count)) if wrapping == Wrapping::Kept => Box::new(
                ZipMembers::of_file(File::open(&path).map_err(Error::of_file(&path))?, count)
                    .map_err(named)?,
            ),
            (Container::Zip, _) => Box::new(ZipMembers::of_stream(scanner).map_err(named)?),
        };
        Ok(Unboxing { label, members, directories: Vec::new(), filled: HashSet::new() })
    }

    /// The next member that is a file. `leave_out` hears of the others, and why.
    pub fn next(&mut self, leave_out: &dyn Fn(&str, &str)) -> Result<Option<Incoming<'a>>> {
        let label_of = |name: &[u8]| format!("{}: {}", self.label, shown(name));
        while let Some(StoredMember { name, content }) =
            self.members.next_member().map_err(|error| error.in_input(&self.label))?
        {
            let name = tidy(&name);
            memchr::memchr_iter(b'/', &name).for_each(|slash| {
                _ = self.filled.get_or_insert_with(&name[..slash], <[u8]>::to_vec)
            });
            match content {
                Content::File(reader) => {
                    return Ok(Some(Incoming {
                        label: label_of(&name),
                        name,
                        reader,
                        source: Source::Reader,
                    }));
                }
                Content::Directory => self.directories.push(name),
                Content::Link => leave_out(&label_of(&name), "it is a link"),
                Content::Special => leave_out(&label_of(&name), "it is not a regular file"),
            }
        }
        let empty = self
            .directories
            .drain(..)
            .filter(|name| !name.is_empty() && !self.filled.contains(name));
        empty.for_each(|name| leave_out(&label_of(&name), "it is an empty directory"));
        Ok(None)
    }
}
