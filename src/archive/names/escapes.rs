//! Names as single words, in which `%` and two hexadecimal digits stand for a byte that would end one.

/// Appends `name` to `word`, with an escape for each blank, control character or byte of `more`.
pub fn put_escaped(name: &[u8], more: &[u8], word: &mut Vec<u8>) {
    for &byte in name {
        match byte <= b' ' || more.contains(&byte) {
            true => word.extend(format!("%{byte:02X}").bytes()),
            false => word.push(byte),
        }
    }
}

pub fn escaped(name: &[u8], more: &[u8]) -> Vec<u8> {
    let mut word = Vec::new();
    put_escaped(name, more, &mut word);
    word
}

/// `RECORD@FILE` as one word that can head a FASTA record or start a line of BED, and that names that record again.
pub fn qualified(record: &[u8], file: &[u8]) -> Vec<u8> {
    let name = [record, b"@", file].concat();
    // A reader of BED would take these for a comment, and for quotes around the name.
    let (first, rest) = name.split_at(1);
    let needs_escapes = b"#\"".contains(&first[0]) || name.iter().any(|&byte| byte <= b' ');
    if !needs_escapes {
        return name;
    }
    let mut word = escaped(first, b"%#\"");
    put_escaped(rest, b"%", &mut word);
    word
}

/// The name that a word stands for, if it has escapes and no other `%`.
pub fn unescaped(word: &[u8]) -> Option<Vec<u8>> {
    let mut parts = word.split(|&byte| byte == b'%');
    let mut name = parts.next()?.to_vec();
    for part in parts {
        let (digits, rest) = part.split_first_chunk::<2>()?;
        let [high, low] = digits.map(|digit| char::from(digit).to_digit(16));
        name.push((high? << 4 | low?) as u8);
        name.extend_from_slice(rest);
    }
    (name.len() < word.len()).then_some(name)
}
