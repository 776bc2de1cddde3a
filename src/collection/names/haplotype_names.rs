//! What the files and the records of a panel's haplotypes are called.

/// A name with `%` and two hexadecimal digits for each blank, control character or byte of `more`.
fn escaped(name: &[u8], more: &[u8]) -> Vec<u8> {
    let escape = |&byte: &u8| match byte <= b' ' || more.contains(&byte) {
        true => format!("%{byte:02X}").into_bytes(),
        false => vec![byte],
    };
    name.iter().flat_map(escape).collect()
}

/// Haplotypes count from 1.
pub fn file_name(sample: &[u8], haplotype: usize) -> Vec<u8> {
    [escaped(sample, b"/"), format!("#{haplotype}.fa").into_bytes()].concat()
}

/// What stands before the name of a contig or a region.
#[cfg(feature = "vcf")]
pub fn record_prefix(sample: &[u8], haplotype: usize) -> Vec<u8> {
    [escaped(sample, b""), format!("#{haplotype}#").into_bytes()].concat()
}
