//! One file of a catalogue, as it is added.

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub name: &'a [u8],
    /// Where its text starts, and how much further on every byte of it after the reference lies. That is
    /// 0 unless its archive has been appended to another.
    pub start: u64,
    pub shift: u64,
    /// The CRC-32 of its bytes, unless it was made from variants and never had any.
    pub checksum: Option<u32>,
    pub body: Body<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Body<'a> {
    /// The file is this many bytes of the text.
    Plain(u64),
    Fasta(FastaBody<'a>),
}

/// All but the first field have one part for each record.
#[derive(Clone, Copy, PartialEq)]
pub struct FastaBody<'a> {
    /// The bytes before the first header.
    pub preamble: &'a [u8],
    /// Each with an LF in place of its line end.
    pub headers: &'a [u8],
    /// 1 if the text has the reverse complement, and else 0.
    pub strands: &'a [u8],
    pub lines: &'a [u8],
    pub cases: &'a [u8],
}
