//! RLZ and LZ77 phrases in the `64x2` format.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use rlz2lz77::{Encoder, Input, RlzFormat};

/// Source and length, or a byte and 0.
pub type Pair = (usize, usize);

fn pairs(bytes: &[u8]) -> Vec<Pair> {
    let numbers = bytes.as_chunks().0.as_chunks().0;
    numbers.iter().map(|&[a, b]| (usize::from_le_bytes(a), usize::from_le_bytes(b))).collect()
}

pub fn read(path: &Path) -> Result<Vec<Pair>> {
    Ok(pairs(&fs::read(path)?))
}

pub fn write(out: &mut impl Write, (source, length): Pair) -> io::Result<()> {
    out.write_all(&source.to_le_bytes())?;
    out.write_all(&length.to_le_bytes())
}

pub fn write_greedy(reference: &[u8], text: impl io::Read, out: impl Write) -> Result<()> {
    let input = Input::new("text", text).reference("reference", reference).raw(true);
    Ok(Encoder::new().format(RlzFormat::Pairs64).run(input, out).map(drop)?)
}

pub fn greedy(reference: &[u8], text: impl io::Read) -> Result<Vec<Pair>> {
    let mut bytes = Vec::new();
    write_greedy(reference, text, &mut bytes).map(|()| pairs(&bytes))
}
