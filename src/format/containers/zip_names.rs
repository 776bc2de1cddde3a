//! The name of a member of a zip archive, which each system stores in its own way.

use rawzip::ZipFileHeaderRecord;

/// The characters of code page 437 from 128 on. Zip has it for names that are not marked as UTF-8.
const CODE_PAGE_437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";

/// The extra field in which Info-ZIP keeps a name in UTF-8, beside one that older programs can read.
const UNICODE_PATH: u16 = 0x7075;

/// The numbers of the systems on which a backslash parts directories: FAT, HPFS, NTFS in two numberings, and VFAT.
const DOS_SYSTEMS: [u8; 5] = [0, 6, 10, 11, 14];

/// The name in UTF-8, with slashes between its parts. Unix has no one encoding, so a name from there keeps its bytes.
pub fn name_of(entry: &ZipFileHeaderRecord) -> Vec<u8> {
    let path = entry.file_path();
    let stored: &[u8] = path.as_ref();
    let is_from_dos = DOS_SYSTEMS.contains(&entry.version_made_by().creator_system().as_u8());
    // The field has the CRC-32 of the name that it stands for, since a program that ignores it may have changed that.
    let start = [&[1][..], &crc32fast::hash(stored).to_le_bytes()].concat();
    let mut fields = entry.extra_fields().filter(|(id, _)| id.as_u16() == UNICODE_PATH);
    let unicode = fields.find_map(|(_, field)| field.strip_prefix(&start[..]));
    let mut name = match unicode.filter(|name| !name.is_empty()) {
        Some(name) => name.to_vec(),
        // Many programs write UTF-8 without saying so, and hardly any other name is valid as that.
        None if is_from_dos && str::from_utf8(stored).is_err() => from_code_page(stored),
        None => stored.to_vec(),
    };
    if is_from_dos {
        name.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
    }
    name
}

fn from_code_page(name: &[u8]) -> Vec<u8> {
    let character = |&byte: &u8| {
        let high = byte.checked_sub(128).and_then(|index| CODE_PAGE_437.chars().nth(index.into()));
        high.unwrap_or(byte.into())
    };
    name.iter().map(character).collect::<String>().into_bytes()
}
