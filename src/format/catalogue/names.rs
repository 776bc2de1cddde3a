//! The names that the files of one archive may have.
//!
//! No name can lead out of a directory, and all can stand in one tree: none is another's, or another's
//! directory. A name takes one entry of a hash table, and so does each distinct directory.

use hashbrown::HashMap;

use crate::error::{Error, Result, shown};

/// The longest name, in bytes.
const MAX_NAME: usize = 4096;

pub fn check_name(name: &[u8]) -> Result<()> {
    let fault = match name {
        _ if name.len() > MAX_NAME => "is longer than the limit of 4,096 bytes",
        _ if name.contains(&0) => "has a zero byte",
        [b'/', ..] => "is an absolute path",
        _ if name.split(|&byte| byte == b'/').any(|part| matches!(part, b"" | b"." | b"..")) => {
            "has a part that is empty, '.' or '..'"
        }
        _ => return Ok(()),
    };
    Err(Error::malformed(format!(
        "the name '{}' {fault}",
        shown(&name[..name.len().min(MAX_NAME)])
    )))
}

/// A name that is wanted twice, and who has it already.
pub struct Clash<O> {
    pub name: Vec<u8>,
    pub owner: O,
}

/// What a name in a [`NameTable`] is taken by.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    File,
    Directory,
}

/// Names, each with its owner: whatever the caller needs to word a [`Clash`].
#[derive(Clone)]
pub struct NameTable<O = ()>(HashMap<Box<[u8]>, (Use, O)>);

impl<O> Default for NameTable<O> {
    fn default() -> Self {
        NameTable(HashMap::new())
    }
}

impl<O: Copy> NameTable<O> {
    /// Enters the name of a file, unless it clashes. It is an error if no file can have it.
    pub fn claim(&mut self, name: &[u8], owner: O) -> Result<Option<Clash<O>>> {
        check_name(name)?;
        let clash = |name: &[u8], owner| Ok(Some(Clash { name: name.to_vec(), owner }));
        if let Some(&(_, owner)) = self.0.get(name) {
            return clash(name, owner);
        }
        let directories = || memchr::memrchr_iter(b'/', name).map(|end| &name[..end]);
        let mut new = 0;
        for directory in directories() {
            match self.0.get(directory) {
                Some(&(Use::File, owner)) => return clash(directory, owner),
                Some(_) => break,
                None => new += 1,
            }
        }
        self.0.extend(directories().take(new).map(|name| (name.into(), (Use::Directory, owner))));
        self.0.insert(name.into(), (Use::File, owner));
        Ok(None)
    }
}

impl NameTable {
    /// The table of `names`, which are known not to clash.
    pub fn of<'a>(mut names: impl Iterator<Item = &'a [u8]>) -> Result<Self> {
        let mut table = NameTable::default();
        names.try_for_each(|name| table.claim(name, ()).map(drop)).map(|()| table)
    }
    /// Enters the name of a file. `word` makes the error for a name that is taken.
    pub fn insert(&mut self, name: &[u8], word: impl FnOnce(&[u8]) -> Error) -> Result<()> {
        self.claim(name, ())?.map_or(Ok(()), |clash| Err(word(&clash.name)))
    }
}
