//! How far symbolic alleles reach, by the END and the SVLEN of a record's INFO, and each sample's LEN.
//!
//! BCF also states a record's length, but each version of htslib computes that in its own way.

/// The lengths that a record states for its symbolic alleles.
#[derive(Default)]
pub struct Spans {
    /// Whether SVLEN wins over END, as it does from VCF 4.4 on.
    pub prefers_length: bool,
    pub end: Option<u64>,
    /// The values of SVLEN, without their signs.
    pub lengths: Vec<Option<u64>>,
    /// The LEN of each sample, if the record has that field: the bases of its own reference block.
    pub block_lengths: Vec<Option<u64>>,
}

impl Spans {
    pub fn clear(&mut self) {
        self.end = None;
        self.lengths.clear();
        self.block_lengths.clear();
    }

    /// Takes END as text, and says whether that is a number or missing.
    pub fn read_end(&mut self, text: &[u8]) -> bool {
        self.end = str::from_utf8(text).ok().and_then(|text| text.parse().ok());
        self.end.is_some() || text == b"."
    }

    /// Takes SVLEN as text. Callers write `NA` and the like for a length that they do not know.
    pub fn read_lengths(&mut self, text: &[u8]) {
        self.lengths.extend(text.split(|&byte| byte == b',').map(Spans::written_length));
    }

    pub fn written_length(text: &[u8]) -> Option<u64> {
        Spans::length(str::from_utf8(text).ok()?.parse().ok()?)
    }

    pub fn length(value: f64) -> Option<u64> {
        (value.is_finite() && value.abs() >= 1.0).then_some(value.abs() as u64)
    }

    /// Returns the last base that the allele with the index `allele`, of `alleles` at `position`, deletes, if that is stated.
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
