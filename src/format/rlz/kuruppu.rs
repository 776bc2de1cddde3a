//! The `.fac` files of skuruppu/RLZ, as text or Golomb-coded. Position ℓ stands for a run of `n`.

use std::io::BufRead;

use super::PhraseSink;
use crate::error::{Error, Result};
use crate::format::bits::BitReader;
use crate::format::{Scanner, lines};
use crate::phrase::Phrase;

const TEXT: u8 = 0x80;
const BINARY: u8 = 0x40;
const SHORT_FACTORS: u8 = 0x20;
const LISS: u8 = 0x10;

const GOLOMB_DIVISOR: u64 = 64;

/// The longest run of `n`. Each of its bytes becomes a phrase, so a short file could ask for any
/// amount of memory. This is more than the longest human chromosome.
const MAX_RUN: u64 = 1 << 28;

/// `warn` hears of each way in which the tool may have meant another text.
pub fn read(
    scanner: &mut Scanner,
    reference: &[u8],
    sink: &mut impl PhraseSink,
    warn: &dyn Fn(&str),
) -> Result<()> {
    if reference.iter().any(u8::is_ascii_uppercase) {
        warn(
            "skuruppu/RLZ lowers the case of its reference, and this one has upper case, which is kept",
        );
    }
    let reference_bytes = reference.len() as u64;
    let mut factor = |[source, length]: [u64; 2]| match length {
        1..=MAX_RUN if source == reference_bytes => {
            (0..length).try_for_each(|_| sink.push(Phrase::Literal(b'n')))
        }
        1.. if source == reference_bytes => {
            Err(Error::malformed(format!("a run of {length} 'n' is over the limit of {MAX_RUN}")))
        }
        _ => sink.push(Phrase::Copy { source, length }),
    };
    let refuse = |message: &str| Err(Error::malformed(message).at(0));
    match *scanner.peek(2)? {
        [] | [_] => Err(scanner.truncated("inside its header")),
        [TEXT, b'\n' | b'\r', ..] => {
            scanner.consume(1);
            lines::read_pairs(scanner, factor)
        }
        [BINARY, divisor, ..] if u64::from(divisor) == GOLOMB_DIVISOR => {
            scanner.consume(2);
            let mut bits = BitReader::new(scanner);
            let mut may_hide_runs = reference_bytes.is_power_of_two();
            while !bits.at_end()? {
                let offset = 2 + bits.offset();
                let numbers =
                    take_factor(&mut bits, reference_bytes).map_err(|error| error.at(offset))?;
                if numbers[0] == 0 && std::mem::take(&mut may_hide_runs) {
                    warn(&format!(
                        "byte {offset}: a phrase from position 0 is read as a copy, but may be a run of 'n': \
                         skuruppu/RLZ writes both alike when the reference's length is a power of two"
                    ));
                }
                factor(numbers).map_err(|error| error.at(offset))?;
            }
            Ok(())
        }
        [flags, ..] if flags & 0x0f == 0 && flags & LISS != 0 => {
            refuse("the LISS encoding (flag 0x10) is not supported")
        }
        [flags, ..] if flags & 0x0f == 0 && flags & SHORT_FACTORS != 0 => {
            refuse("the short-factor encoding (flag 0x20) is not supported")
        }
        _ => refuse("a kuruppu file starts with the bytes 80 0a or 40 40"),
    }
}

fn take_factor(bits: &mut BitReader<impl BufRead>, reference_bytes: u64) -> Result<[u64; 2]> {
    let position = bits.take(reference_bytes.next_power_of_two().ilog2())?;
    // If the ones go on past this, the length is too large for a copy and for a run alike.
    let most = if position == reference_bytes { MAX_RUN } else { reference_bytes } / GOLOMB_DIVISOR;
    let quotient = bits.take_unary(most)?;
    Ok([position, quotient * GOLOMB_DIVISOR + bits.take(GOLOMB_DIVISOR.ilog2())?])
}
