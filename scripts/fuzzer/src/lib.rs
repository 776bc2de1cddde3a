//! Native streams with valid checksums, for the targets that look behind them.

pub fn framed(magic: &[u8], version: u8, frames: &[(u8, &[u8])]) -> Vec<u8> {
    let mut stream = [magic, b"\r\n\x1a\n", &[version]].concat();
    let mut crc = crc32fast::Hasher::new();
    crc.update(&stream);
    for &(tag, payload) in frames {
        let frame = [&[tag][..], &(payload.len() as u32).to_le_bytes(), payload].concat();
        crc.update(&frame);
        stream.extend(frame.into_iter().chain(crc.clone().finalize().to_le_bytes()));
    }
    stream
}

/// The tags and payloads of a sound stream.
pub fn frames(stream: &[u8]) -> Vec<(u8, &[u8])> {
    let mut rest = &stream[9..];
    let next = || {
        let (&[tag, len @ ..], tail) = rest.split_first_chunk::<5>()?;
        let (payload, tail) = tail.split_at(u32::from_le_bytes(len) as usize);
        rest = &tail[4..];
        Some((tag, payload))
    };
    std::iter::from_fn(next).collect()
}
