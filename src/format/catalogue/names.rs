//! What the name of a file in an archive may be, so that it cannot lead out of a directory.

use hashbrown::HashSet;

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

/// A name that two files have, or that one has and another has as a directory.
pub fn find_clash<'a>(names: impl Iterator<Item = &'a [u8]> + Clone) -> Option<&'a [u8]> {
    let mut files = HashSet::new();
    let directories = |name: &'a [u8]| memchr::memchr_iter(b'/', name).map(move |end| &name[..end]);
    let repeated = names.clone().find(|&name| !files.insert(name));
    repeated.or_else(|| names.flat_map(directories).find(|directory| files.contains(directory)))
}
