//! Mends the wrong bytes of a stream, confirms the result, and falls back on what can be saved.

use std::io::{BufRead, Write};
use std::path::PathBuf;

use super::salvage::{PatchedText, Saved, unless_damaged};
use crate::archive::verifying::Verifier;
use crate::error::{Cause, Error, Result};
use crate::format::damage::{DamagedStream, Mending, StreamFormat};
use crate::format::frame::Version;
use crate::operations::info::info;
use crate::stream::input::Input;
use crate::support::control;

/// The most combinations of mendings that are tried, where one CRC allows several.
const MOST_COMBINATIONS: usize = 16;

/// What [`recover`] has done.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recovery {
    /// How much has been written.
    pub saved: Saved,
    /// The bytes that have been mended, in order, if the whole stream has been saved.
    pub mendings: Vec<Mending>,
    /// The files of the catalogue that are not whole, if that could be read.
    pub lost_files: Vec<PathBuf>,
    /// The bytes after the end of a whole stream, which have been left out.
    pub trailing_bytes: u64,
    /// Whether the mendings rest on the CRCs of their frames alone, as in an RLZ stream without a catalogue.
    pub is_unconfirmed: bool,
}

/// Writes what can be had back of a damaged native stream, of either format and any version.
///
/// One wrong byte in each frame is mended, and the result is confirmed as by a [`Verifier`]. After worse damage it writes an
/// archive of the files that are still whole, or else a stream of the start of the text. It holds the stream in memory. A
/// packed one is unpacked as far as that goes, and the output is never packed.
///
/// ```
/// use rlz2lz77::{Packer, Saved};
///
/// let (mut archive, mut mended) = (Vec::new(), Vec::new());
/// Packer::new().run([("a.fa", &b">a\nGATTACA\n"[..])], &mut archive)?;
/// let mut damaged = archive.clone();
/// damaged[60] ^= 4;
/// let recovery = rlz2lz77::recover(&damaged[..], &mut mended)?;
/// assert_eq!((recovery.saved, recovery.mendings[0].offset), (Saved::Stream, 60));
/// assert_eq!(mended, archive);
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
///
/// # Errors
///
/// If nothing can be saved, or reading or writing fails.
pub fn recover<'a>(damaged: impl Into<Input<'a>>, mut output: impl Write) -> Result<Recovery> {
    let input = damaged.into();
    if !input.more.is_empty() || input.reference.is_some() {
        return Err(Cause::Usage("only one native stream can be recovered at a time").into());
    }
    let unpacking = input.marked_unpacking();
    let (mut opened, mut bytes) = (input.first.open(unpacking)?, Vec::new());
    // A packing that breaks off counts as a cut.
    while let Some(part @ [_, ..]) =
        unless_damaged(opened.scanner.peek(1)).map_err(|error| error.in_input(&opened.name))?
    {
        let len = part.len();
        bytes.extend_from_slice(part);
        opened.scanner.consume(len);
        control::memory_after(bytes.len() as u64, "the damaged stream")?;
    }
    recover_bytes(bytes, &mut output).map_err(|error| error.in_input(&opened.name))
}

fn recover_bytes(bytes: Vec<u8>, output: &mut dyn Write) -> Result<Recovery> {
    let foreign = Cause::WrongFormat {
        expected: "a native RLZ or LZ77 stream",
        found: "has no frame of one, so nothing can be saved",
    };
    let mut stream = DamagedStream::new(bytes)?.ok_or(foreign)?;
    if let Some(len) = stream.whole_len()
        && let Some(mendings) = confirmed_mendings(&mut stream, len)?
    {
        apply(&mendings, &mut stream.bytes);
        output
            .write_all(&stream.bytes[..len])
            .and_then(|()| output.flush())
            .map_err(Error::write)?;
        let is_unconfirmed = stream.format == StreamFormat::Rlz
            && stream.version == Version::Plain
            && !mendings.is_empty();
        let trailing_bytes = (stream.bytes.len() - len) as u64;
        return Ok(Recovery {
            saved: Saved::Stream,
            mendings,
            lost_files: Vec::new(),
            trailing_bytes,
            is_unconfirmed,
        });
    }
    stream.drop_ambiguous_frames();
    let mendings: Vec<_> =
        stream.frames.iter().flat_map(|frame| frame.mendings.first().copied()).collect();
    apply(&mendings, &mut stream.bytes);
    let (saved, lost_files) = PatchedText::new(&stream)?.save(output)?;
    Ok(Recovery {
        saved,
        mendings: Vec::new(),
        lost_files,
        trailing_bytes: 0,
        is_unconfirmed: false,
    })
}

fn apply(mendings: &[Mending], bytes: &mut [u8]) {
    mendings.iter().for_each(|mending| bytes[mending.offset as usize] = mending.original);
}

/// The one choice among the possible mendings that makes the first `len` bytes of `stream` sound, if there is just one. It leaves
/// the bytes as they were.
fn confirmed_mendings(stream: &mut DamagedStream, len: usize) -> Result<Option<Vec<Mending>>> {
    let choices: Vec<_> = stream
        .frames
        .iter()
        .map(|frame| frame.mendings.clone())
        .filter(|choice| !choice.is_empty())
        .collect();
    let combinations =
        choices.iter().fold(1, |count: usize, choice| count.saturating_mul(choice.len()));
    let mut confirmed = Vec::new();
    for mut number in (0..combinations).take_while(|_| combinations <= MOST_COMBINATIONS) {
        let mut mendings = stream.start_mendings.clone();
        for choice in &choices {
            mendings.push(choice[number % choice.len()]);
            number /= choice.len();
        }
        apply(&mendings, &mut stream.bytes);
        let is_sound = is_sound(stream, len)?;
        mendings.iter().for_each(|mending| stream.bytes[mending.offset as usize] = mending.found);
        confirmed.extend(is_sound.then_some(mendings));
    }
    Ok(confirmed.pop().filter(|_| confirmed.is_empty()))
}

/// Whether the first `len` bytes of `stream` pass all the checks that its format has.
fn is_sound(stream: &DamagedStream, len: usize) -> Result<bool> {
    let input = Input::from(&stream.bytes[..len]).raw(true);
    Ok(match stream.format {
        StreamFormat::Lz77 => unless_damaged(Verifier::new().run(input))?.is_some(),
        StreamFormat::Rlz => {
            unless_damaged(info(input))?.is_some()
                && (stream.version == Version::Plain
                    || PatchedText::new(stream)?.has_sound_checksums()?)
        }
    })
}
