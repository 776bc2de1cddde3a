//! How far symbolic alleles reach, by the END and the SVLEN of a record's INFO.
//!
//! BCF also states a record's length, but each version of htslib computes that in its own way.

#[derive(Default)]
pub struct Spans {
    /// Whether SVLEN wins over END, as it does from VCF 4.4 on.
    pub prefers_length: bool,
    pub end: Option<u64>,
    /// The values of SVLEN, without their signs.
    pub lengths: Vec<Option<u64>>,
}

impl Spans {
    /// Takes note of a header line, if it states the version.
    pub fn read_version(&mut self, line: &[u8]) {
        let version = line.trim_ascii().strip_prefix(b"##fileformat=VCFv").and_then(|version| {
            let (major, minor) = str::from_utf8(version).ok()?.split_once('.')?;
            Some((major.parse::<u32>().ok()?, minor.parse::<u32>().ok()?))
        });
        self.prefers_length |= version.is_some_and(|version| version >= (4, 4));
    }

    pub fn clear(&mut self) {
        self.end = None;
        self.lengths.clear();
    }

    /// Takes END as text, and says whether that is a number or missing.
    pub fn read_end(&mut self, text: &[u8]) -> bool {
        self.end = str::from_utf8(text).ok().and_then(|text| text.parse().ok());
        self.end.is_some() || text == b"."
    }

    /// Takes SVLEN as text. Callers write `NA` and the like for a length that they do not know.
    pub fn read_lengths(&mut self, text: &[u8]) {
        let length = |text: &[u8]| Spans::length(str::from_utf8(text).ok()?.parse().ok()?);
        self.lengths.extend(text.split(|&byte| byte == b',').map(length));
    }

    pub fn length(value: f64) -> Option<u64> {
        (value.is_finite() && value.abs() >= 1.0).then_some(value.abs() as u64)
    }

    /// The last base that one of so many alleles at a position deletes, if that is stated.
    pub fn end_of_deletion(&self, position: u64, allele: usize, alleles: usize) -> Option<u64> {
        let length = match self.lengths[..] {
            [shared] => shared,
            _ if self.lengths.len() == alleles => self.lengths[allele],
            _ => None,
        };
        let by_length = length.map(|length| position.saturating_add(length));
        let by_end = self.end.filter(|&end| end > position);
        if self.prefers_length { by_length.or(by_end) } else { by_end.or(by_length) }
    }
}
