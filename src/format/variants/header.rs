//! The little that is needed of a header. The rest is not judged, since real ones break many rules.

use hashbrown::HashMap;

use crate::error::{Error, Result};

/// The columns before the first sample.
pub const FIXED_COLUMNS: usize = 9;

pub const LAST_LINE: &[u8] = b"#CHROM";

/// The names of the samples in the last line of a header.
pub fn sample_names(line: &[u8]) -> Result<Vec<Vec<u8>>> {
    if !line.contains(&b'\t') {
        return Err(Error::malformed("the columns of the #CHROM line are not separated by tabs"));
    }
    let columns = line.trim_ascii_end().split(|&byte| byte == b'\t');
    Ok(columns.skip(FIXED_COLUMNS).map(|name| name.trim_ascii().to_vec()).collect())
}

/// The numbers by which BCF records name things: that of an `IDX` field, or else the next free one.
#[derive(Default)]
pub struct KeyNumbers<'a> {
    pub numbers: HashMap<&'a [u8], usize>,
    next: usize,
}

impl<'a> KeyNumbers<'a> {
    /// Enters the `<ID=...>` of a header line.
    pub fn enter(&mut self, definition: &'a [u8]) {
        let definition = definition.trim_ascii_end();
        let fields = || definition.split(|byte| matches!(byte, b'<' | b',' | b'>'));
        let Some(id) = fields().find_map(|field| field.strip_prefix(b"ID=")) else { return };
        let stated = fields()
            .rfind(|field| !field.is_empty())
            .and_then(|last| str::from_utf8(last.strip_prefix(b"IDX=")?).ok()?.parse::<u32>().ok());
        let number = stated.map_or(self.next, |number| number as usize);
        self.next = self.next.max(*self.numbers.entry(id).or_insert(number) + 1);
    }
}
