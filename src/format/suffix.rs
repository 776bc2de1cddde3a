//! The suffixes of compressors and of FASTA.

use super::packing::Codec;

/// Each suffix of a packed file with its codec, and what stands in its place once the file is unpacked.
const SUFFIXES: [(&str, Codec, &str); 8] = [
    (".gz", Codec::Gzip, ""),
    (".bgz", Codec::Gzip, ""),
    (".tgz", Codec::Gzip, ".tar"),
    (".xz", Codec::Xz, ""),
    (".txz", Codec::Xz, ".tar"),
    (".zst", Codec::Zstd, ""),
    (".bz2", Codec::Bzip2, ""),
    (".tbz2", Codec::Bzip2, ".tar"),
];

/// What follows the last slash of a name, or all of it.
pub fn last_part(name: &[u8]) -> &[u8] {
    &name[memchr::memrchr(b'/', name).map_or(0, |slash| slash + 1)..]
}

/// A name without a suffix, if it has that and is still a name then.
pub fn stem<'a>(name: &'a [u8], suffix: &str) -> Option<&'a [u8]> {
    let stem = name.strip_suffix(suffix.as_bytes())?;
    (!matches!(last_part(stem), b"" | b"." | b"..")).then_some(stem)
}

/// Whether a name ends with one of `suffixes`, in either case.
pub fn has_suffix(name: &[u8], suffixes: &[&str]) -> bool {
    suffixes.iter().any(|suffix| {
        let start = name.len().checked_sub(suffix.len());
        start.is_some_and(|start| name[start..].eq_ignore_ascii_case(suffix.as_bytes()))
    })
}

/// The codec that a name claims, and the name of the unpacked file.
pub fn unpacked_name(name: &[u8]) -> Option<(Codec, Vec<u8>)> {
    SUFFIXES.into_iter().find_map(|(suffix, codec, other)| {
        Some((codec, [stem(name, suffix)?, other.as_bytes()].concat()))
    })
}

/// A name without the suffix of FASTA, packed or not, if it has one.
pub fn fasta_stem(name: &[u8]) -> Option<&[u8]> {
    const FASTA: [&str; 10] =
        [".fa", ".fasta", ".fna", ".fas", ".fsa", ".mfa", ".faa", ".ffn", ".frn", ".seq"];
    let name = SUFFIXES.iter().find_map(|(suffix, ..)| stem(name, suffix)).unwrap_or(name);
    let own = &name[memchr::memrchr(b'.', name)?..];
    let is_fasta = FASTA.iter().any(|suffix| own.eq_ignore_ascii_case(suffix.as_bytes()));
    stem(name, str::from_utf8(own).ok().filter(|_| is_fasta)?)
}
