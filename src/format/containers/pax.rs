//! The extended headers of tar, which give the next member a longer name or a greater size than its own header can.

/// What extended headers say in place of a member's own header.
#[derive(Clone, Default)]
pub struct Overrides {
    pub name: Option<Vec<u8>>,
    pub link_target: Option<Vec<u8>>,
    pub size: Option<u64>,
    pub is_sparse: bool,
}

fn decimal(digits: &[u8]) -> Option<u64> {
    str::from_utf8(digits).ok()?.trim().parse().ok()
}

impl Overrides {
    /// Takes in the records of a pax header, or returns none if one is malformed. A record is `LENGTH KEY=VALUE` and a line
    /// end. Only the length tells where it ends, since a value may have line ends of its own.
    pub fn read_records(&mut self, mut records: &[u8]) -> Option<()> {
        while records.first().is_some_and(|&byte| byte != 0) {
            let blank = memchr::memchr(b' ', records)?;
            let record = records.split_off(..usize::try_from(decimal(&records[..blank])?).ok()?)?;
            let pair = record.get(blank + 1..)?.strip_suffix(b"\n")?;
            let mark = memchr::memchr(b'=', pair)?;
            // An empty value takes back an earlier one.
            let value = Some(&pair[mark + 1..]).filter(|value| !value.is_empty());
            match &pair[..mark] {
                b"path" => self.name = value.map(Vec::from),
                b"linkpath" => self.link_target = value.map(Vec::from),
                b"size" => {
                    self.size = value.map_or(Some(None), |digits| decimal(digits).map(Some))?
                }
                key => self.is_sparse |= key.starts_with(b"GNU.sparse."),
            }
        }
        Some(())
    }
}
