//! tar and zip: what one looks like, and with the feature `containers`, its members in their stored order.

#[cfg(feature = "containers")]
mod members;
#[cfg(feature = "containers")]
mod tar;
#[cfg(feature = "containers")]
mod zip;

#[cfg(feature = "containers")]
pub use members::{Content, Members, StoredMember};
#[cfg(feature = "containers")]
pub use {tar::TarMembers, zip::ZipMembers};

/// The unit of tar.
const BLOCK: usize = 512;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Tar,
    Zip,
}

impl Container {
    /// The container that starts with these bytes.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Container::Zip),
            _ if matches!(start.get(257..263), Some(b"ustar\0" | b"ustar ")) => {
                Some(Container::Tar)
            }
            _ => None,
        }
    }

    /// The names of the members whose headers show in some whole blocks of it, each with as much of its start as does.
    /// That is only good for a warning.
    pub fn glimpses(self, part: &[u8]) -> Vec<(&[u8], &[u8])> {
        const TAR_NAME_BYTES: usize = 100;
        /// Where a member's header in zip has the length of its name, and that.
        const ZIP_NAME: [usize; 2] = [26, 30];
        let of_tar = |start: usize| {
            let header = Some(&part[start..])
                .filter(|header| Container::of(header) == Some(Container::Tar))?;
            let content = header.get(BLOCK..)?;
            Some((
                header[..TAR_NAME_BYTES].split(|&byte| byte == 0).next()?,
                content[..content.len().min(BLOCK)].split(|&byte| byte == 0).next()?,
            ))
        };
        let of_zip = |start: usize| {
            let len = u16::from_le_bytes(*part.get(start + ZIP_NAME[0]..)?.first_chunk()?);
            Some((part.get(start + ZIP_NAME[1]..)?.get(..len.into())?, &[][..]))
        };
        match self {
            Container::Tar => (0..part.len()).step_by(BLOCK).filter_map(of_tar).collect(),
            Container::Zip => {
                memchr::memmem::find_iter(part, b"PK\x03\x04").filter_map(of_zip).collect()
            }
        }
    }
}
