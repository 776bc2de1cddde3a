//! BCF's typed values: a byte with a type and a count, a longer count if need be, and the values.

use byteorder::{ByteOrder, LittleEndian};

const FLOAT: u8 = 5;
const TEXT: u8 = 7;

/// `count` values for each sample, or for the site, of `width` bytes each.
pub struct TypedValues<'a> {
    pub bytes: &'a [u8],
    pub count: usize,
    pub width: usize,
    kind: u8,
}

fn width_of(kind: u8) -> Option<usize> {
    match kind {
        0 => Some(0),
        1 | TEXT => Some(1),
        2 => Some(2),
        3 | FLOAT => Some(4),
        _ => None,
    }
}

/// Takes one typed integer that is not negative.
fn take_number(bytes: &mut &[u8]) -> Option<usize> {
    let &descriptor @ 0x11..=0x13 = bytes.split_off_first()? else { return None };
    let number = bytes.split_off(..width_of(descriptor & 0xf)?)?;
    LittleEndian::read_int(number, number.len()).try_into().ok()
}

/// Takes the values of `samples` samples off the front of `bytes`.
pub fn take_values<'a>(bytes: &mut &'a [u8], samples: usize) -> Option<TypedValues<'a>> {
    let descriptor = *bytes.split_off_first()?;
    let count = if descriptor >> 4 == 15 { take_number(bytes)? } else { (descriptor >> 4).into() };
    let (kind, width) = (descriptor & 0xf, width_of(descriptor & 0xf)?);
    Some(TypedValues { bytes: bytes.split_off(..samples * count * width)?, count, width, kind })
}

/// Takes a key and its values.
pub fn take_field<'a>(bytes: &mut &'a [u8], samples: usize) -> Option<(usize, TypedValues<'a>)> {
    Some((take_number(bytes)?, take_values(bytes, samples)?))
}

impl<'a> TypedValues<'a> {
    pub fn is_text(&self) -> bool {
        self.kind == TEXT
    }

    /// The values of each sample in turn. There must be some.
    pub fn of_each_sample(&self) -> impl Iterator<Item = TypedValues<'a>> {
        self.bytes.chunks_exact(self.count * self.width).map(|bytes| TypedValues { bytes, ..*self })
    }

    /// The bytes without their padding.
    pub fn text(&self) -> &'a [u8] {
        &self.bytes[..memchr::memchr(0, self.bytes).unwrap_or(self.bytes.len())]
    }

    /// Each number, unless it is missing. The eight least integers of a width are no numbers.
    pub fn numbers(&self) -> impl Iterator<Item = Option<f64>> {
        self.bytes.chunks_exact(self.width.max(1)).map(|bytes| {
            if self.kind == FLOAT {
                return Some(LittleEndian::read_f32(bytes).into())
                    .filter(|value: &f64| value.is_finite());
            }
            let value = LittleEndian::read_int(bytes, bytes.len());
            (value >= (-1 << (8 * bytes.len() - 1)) + 8).then_some(value as f64)
        })
    }
}
