//! `recover`: mends a damaged stream, or saves what is left of it.

use std::io::Write;
use std::path::PathBuf;
use std::slice;
use std::sync::Arc;

use flate2::Compression;
use flate2::write::GzEncoder;
use rlz2lz77::{Control, Mending, Recovery, Saved};

use crate::cli::failure::{Failure, printable};
use crate::cli::inputs::InputFiles;
use crate::cli::output::{Content, OutputArgs, print};
use crate::cli::paths::count_of_files;
use crate::cli::report::{self, Measure, Report};
use crate::cli::system::patient::say;
use crate::cli::table::{Cell, put_line};
use crate::cli::threads::ThreadArgs;
use crate::cli::watch::show_reading;

const EXAMPLES: &str = "\
Examples:
  printf '>one\\nGATTACA\\n' > a.fa; rlz2lz77 pack a.fa > demo.lz77
  printf X | dd of=demo.lz77 bs=1 seek=60 conv=notrunc status=none
  rlz2lz77 recover demo.lz77 -o mended.lz77

This is a last resort: a second copy, or par2, is the protection.
Prints a line for each byte that is mended, and for each file that is lost.
Exit status: 0 if the stream is as it was written, 3 if only a part is saved, 1 if nothing is.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct RecoverArgs {
    /// A native RLZ or LZ77 stream, or - for stdin; it is never changed
    damaged: PathBuf,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    threads: ThreadArgs,
}

/// A line for each mended byte and each lost file of `recovery`.
fn lines(recovery: &Recovery) -> Vec<u8> {
    let mut lines = Vec::new();
    for Mending { offset, found, original, .. } in &recovery.mendings {
        lines.extend(format!("mended\tbyte {offset}\t{found:#04x} to {original:#04x}\n").bytes());
    }
    for name in &recovery.lost_files {
        put_line([b"lost", name.as_os_str().as_encoded_bytes()].map(Cell::Name), &mut lines);
    }
    lines
}

/// What the output lacks, unless it is all of the input.
fn loss(recovery: &Recovery) -> Option<String> {
    let lost = recovery.lost_files.len() as u64;
    Some(match recovery.saved {
        Saved::Files(saved) if lost == 0 => format!(
            "the stream could not be mended, but no file is lost: a new archive has {}",
            count_of_files(saved)
        ),
        Saved::Files(saved) => {
            format!("saved {saved} of {}; {lost} lost", count_of_files(saved + lost))
        }
        Saved::Text { bytes, whole_bytes, .. } => {
            let whole = whole_bytes.map(|whole| format!(" of {whole}")).unwrap_or_default();
            format!(
                "saved the first {bytes}{whole} bytes of the text, as a stream without files, which decode reads"
            )
        }
        _ if recovery.trailing_bytes == 0 => return None,
        _ => format!(
            "the stream is whole, but the {} bytes after its end are left out",
            recovery.trailing_bytes
        ),
    })
}

pub fn run(args: &RecoverArgs, report: Arc<Report>) -> Result<(), Failure> {
    let mut files = InputFiles::new(&report);
    let input = files.input(slice::from_ref(&args.damaged), None)?;
    let output = args.output.open(Content::Binary, &files)?;
    report.stage("recover", Measure::Input);
    let shown = Arc::clone(&report);
    let control = Control::present().progress(move |progress| show_reading(&shown, progress));
    // The result is held until it is complete, so that a failure leaves nothing on a pipe either.
    let mut bytes = Vec::new();
    let recovery = control.run(|| rlz2lz77::recover(input, &mut bytes))?;
    let mut writer = output.writer();
    let written = match args.output.gzip {
        true => {
            let mut packed = GzEncoder::new(&mut writer, Compression::fast());
            packed.write_all(&bytes).and_then(|()| packed.try_finish())
        }
        false => writer.write_all(&bytes),
    };
    written.map_err(Failure::of_output)?;
    let has_stdout = output.is_named();
    output.commit()?;
    report.give_way();
    match has_stdout {
        true => print(&lines(&recovery))?,
        false => say(&String::from_utf8_lossy(&lines(&recovery))),
    }
    if recovery.is_unconfirmed {
        report::warn(
            "a plain RLZ stream has no checksum of its text, so only the CRCs of its frames confirm the mending",
        );
    }
    let name = printable(&args.damaged.to_string_lossy());
    loss(&recovery).map_or(Ok(()), |loss| Err(Failure::PartlySaved(format!("{name}: {loss}"))))
}
