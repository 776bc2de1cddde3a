//! The little that is needed of a header. The rest is not judged, since real ones break many rules.

use hashbrown::HashMap;

use crate::error::{Error, Result};

/// The columns before the first sample.
pub const FIXED_COLUMNS: usize = 9;

pub const LAST_LINE: &[u8] = b"#CHROM";

/// The first two numbers of a version such as `4.4` or `1.16-3`.
fn version(text: &[u8]) -> Option<(u32, u32)> {
    let mut numbers = str::from_utf8(text).ok()?.split(|mark: char| !mark.is_ascii_digit());
    Some((numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?))
}

/// Whether a line says that the file follows VCF 4.4 or a later version.
pub fn states_version_4_4(line: &[u8]) -> bool {
    line.trim_ascii().strip_prefix(b"##fileformat=VCFv").and_then(version) >= Some((4, 4))
}

/// The version of htslib in a line by which bcftools signs its work.
pub fn htslib_version(line: &[u8]) -> Option<(u32, u32)> {
    const MARK: &[u8] = b"+htslib-";
    let line = line.strip_prefix(b"##bcftools_")?;
    version(&line[memchr::memmem::find(line, MARK)? + MARK.len()..])
}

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
        let value =
            |key: &[u8]| fields(definition).find_map(|field| field.trim_ascii().strip_prefix(key));
        let Some(id) = value(b"ID=") else { return };
        let stated =
            value(b"IDX=").and_then(|number| str::from_utf8(number).ok()?.parse::<u32>().ok());
        let number = stated.map_or(self.next, |number| number as usize);
        self.next = self.next.max(*self.numbers.entry(id).or_insert(number) + 1);
    }
}

/// The `KEY=VALUE`s of a definition. A quoted value may hold anything.
fn fields(definition: &[u8]) -> impl Iterator<Item = &[u8]> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    definition.split(move |&byte| {
        is_quoted ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        !is_quoted && matches!(byte, b'<' | b',' | b'>')
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stated_number_may_stand_anywhere_but_in_quotes() {
        let mut keys = KeyNumbers::default();
        keys.enter(b"=<IDX=7,ID=GT,Number=1>");
        keys.enter(br#"=<Description="a \",IDX=3,ID=x",ID=DP>"#);
        assert_eq!([keys.numbers[&b"GT"[..]], keys.numbers[&b"DP"[..]]], [7, 8]);
    }
}
