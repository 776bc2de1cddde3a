//! tar and zip: what one looks like, and with the feature `containers`, its members in their stored order.

#[cfg(feature = "containers")]
mod members;
#[cfg(feature = "containers")]
mod pax;
#[cfg(feature = "containers")]
mod tar;
#[cfg(feature = "containers")]
mod zip;
#[cfg(feature = "containers")]
mod zip_names;

#[cfg(feature = "containers")]
pub use members::{Content, Members, StoredMember};
#[cfg(feature = "containers")]
pub use {tar::TarMembers, zip::ZipMembers};

/// The unit of tar.
const BLOCK: usize = 512;

/// The formats of containers that can be taken apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Tar,
    Zip,
}

/// Whether `bytes` start with a header of tar that matches its checksum. The oldest headers, and the label of a volume, have
/// no other mark.
fn is_tar_header(bytes: &[u8]) -> bool {
    const CHECKSUM: std::ops::Range<usize> = 148..156;
    let Some(block) = bytes.first_chunk::<BLOCK>() else { return false };
    let stated = str::from_utf8(&block[CHECKSUM]).ok().map(|field| field.trim_matches([' ', '\0']));
    let Some(stated) = stated.and_then(|digits| i32::from_str_radix(digits, 8).ok()) else {
        return false;
    };
    // The field itself counts as blanks. Some old programs took the bytes as signed.
    let bytes = || block[..CHECKSUM.start].iter().chain(b"        ").chain(&block[CHECKSUM.end..]);
    block.contains(&0)
        && (stated == bytes().map(|&byte| i32::from(byte)).sum()
            || stated == bytes().map(|&byte| i32::from(byte.cast_signed())).sum())
}

impl Container {
    /// The container that starts with these bytes.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            // A split archive has a mark before its first member, also where one part was enough.
            [b'P', b'K', 3, 4, ..]
            | [b'P', b'K', 5, 6, ..]
            | [b'P', b'K', 7, 8, b'P', b'K', 3, 4, ..]
            | [b'P', b'K', b'0', b'0', b'P', b'K', 3, 4, ..] => Some(Container::Zip),
            _ if matches!(start.get(257..263), Some(b"ustar\0" | b"ustar "))
                || is_tar_header(start) =>
            {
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
