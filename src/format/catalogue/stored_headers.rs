//! A pass over the headers of a stored catalogue, which takes a fraction of the time of reading it all.

use super::batch;
use super::bundle::take_some_columns;
use super::columns::Columns;
use super::headers::ByteSet;
use super::index::bad_catalogue;
use super::sections;
use crate::error::Result;
use crate::format::frame::{StoredCatalogue, Version};

/// Hands `take` the headers in `stored`. It may leave out any that are made of a set of bytes which fails the test `suffices`.
pub fn for_stored_headers(
    stored: &StoredCatalogue,
    suffices: &dyn Fn(&ByteSet) -> bool,
    take: &mut dyn FnMut(&[u8]),
) -> Result<()> {
    let mut take_all = |headers: &[u8]| {
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', headers) {
            take(&headers[start..end]);
            start = end + 1;
        }
    };
    let mut read = || {
        let (mut bytes, mut headers) = (&stored.bytes[..], Vec::new());
        if stored.version != Version::Compact {
            return Columns::decode(bytes).map(|columns| take_all(&columns.headers));
        }
        take_some_columns::<3>(&mut bytes, |_| false)?;
        for section in sections::split(bytes, 0, &|_| true)? {
            let mut bytes = section.packed.unwrap_or_default();
            while !bytes.is_empty() {
                headers.clear();
                batch::unpack_headers(&mut bytes, section.record_bytes, suffices, &mut headers)?;
                take_all(&headers);
            }
        }
        Ok(())
    };
    read().map_err(|error| bad_catalogue(stored, error))
}
