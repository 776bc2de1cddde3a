//! The library's advice in the program's terms: its flags, and commands that can be pasted.

use rlz2lz77::{Advice, Error};

use super::failure::Failure;
use super::remedy::CommandLine;
use super::{inputs, report};

/// The message of an error, with what to do about it.
pub fn explained(error: &Error) -> String {
    let message = error.to_string();
    let Some(advice) = error.advice().and_then(|advice| worded(error, advice)) else {
        return message;
    };
    match message.strip_suffix(')').filter(|_| error.note().is_some()) {
        Some(start) if start.ends_with('?') => format!("{start} {advice})"),
        Some(start) => format!("{start}; {advice})"),
        None => format!("{message} ({advice})"),
    }
}

/// The message of a `failure`, with what to do about it.
pub fn of_failure(failure: &Failure) -> String {
    if let Failure::Library(error) = failure { explained(error) } else { failure.to_string() }
}

/// Prints a warning of the library, with the flags that its `advice` stands for.
pub fn warn(warning: &str, advice: Option<Advice>) {
    match advice.and_then(fixed_words) {
        Some(words) => report::warn(&format!("{warning} ({words})")),
        None => report::warn(warning),
    }
}

fn worded(error: &Error, advice: Advice) -> Option<String> {
    let by = |words, producer: &str| with_command(error, words, producer);
    Some(match advice {
        Advice::Unpack(program) => by("unpack it first", &format!("{program} -dc {{}}")),
        Advice::Recode(encoding) => {
            by("convert it first", &format!("iconv -f {encoding} -t UTF-8 {{}}"))
        }
        Advice::Pack => by("pack it first", "rlz2lz77 pack {}"),
        Advice::PackMembers => by("pack it first", "rlz2lz77 pack --members {}"),
        Advice::Convert => by("convert it first", "rlz2lz77 {}"),
        Advice::Encode { fasta, convert, .. } => {
            let (words, arguments) = match fasta {
                true => ("parse it first", "--fasta {}"),
                false => {
                    ("parse it first; this takes all of it as the reference", "/dev/null -r {}")
                }
            };
            by(
                words,
                &format!("rlz2lz77 encode {arguments}{}", if convert { " | rlz2lz77" } else { "" }),
            )
        }
        Advice::Unbox(program) => format!("unpack it with {program}, and name its files"),
        Advice::NameFormat(formats) => format!("give its reference with -r, and --from {formats}"),
        Advice::CheckFormat(other) => format!(
            "likely causes: the wrong reference, a cut file, or the wrong --from{}",
            other.map(|other| format!("; try --from {other}")).unwrap_or_default()
        ),
        _ => fixed_words(advice)?.into(),
    })
}

fn fixed_words(advice: Advice) -> Option<&'static str> {
    Some(match advice {
        Advice::ConvertTwoBit => "UCSC's twoBitToFa makes FASTA of it",
        Advice::DecodeAndPack => "decode gives its text, and pack makes archives",
        Advice::ReadAsPanel => "pack and encode take it with --vcf, and its reference with -r",
        Advice::ReadAsNative => "leave out --from and -r",
        Advice::TakeRaw => "if the input only looks like gzip, use --raw",
        Advice::KeepSuffix => "leave one out, or keep the suffix with --raw",
        Advice::ChooseReference => "see -r and --reference-length",
        Advice::ShortenReference => "see --reference-length",
        Advice::ListRecords => "list --records shows them all",
        Advice::VerifyQuickly => "--quick checks it without that",
        Advice::Repack => "repack joins archives that have different references",
        Advice::RenameOrDrop => "use --rename or --drop for one of them",
        Advice::RenameOrDropFirst => {
            "first repack one of the archives by itself, with --rename or --drop"
        }
        Advice::PackAndRename => "pack it by itself, and rename it with repack",
        Advice::Force => "use --force to replace it",
        Advice::WriteToOneOutput => "leave out -C: records and regions go to stdout or -o",
        Advice::SortPanel => "sort the panel with `bcftools sort`",
        Advice::ConcatenatePanels => "Use `bcftools concat`",
        Advice::RenameContigs => "`bcftools annotate --rename-chrs` renames the panel's contigs",
        Advice::ReadCodes => "-d lets them stand for their bases",
        Advice::ReadPatternsFromFile => "--pattern-file takes patterns from a file; -f is --force",
        Advice::SearchOneArchive => "name their directory, and all archives below it are searched",
        Advice::PackFolder => "pack makes an archive of a directory's files",
        Advice::LocateExactly => "locate finds sequences of any kind",
        Advice::AllowLongerProducts => "see --max-length",
        Advice::DropOldFile => "drop the old file first, with --prune or with repack",
        Advice::Recover => "if there is no sound copy, `rlz2lz77 recover` may mend it",
        Advice::TakeMembers => "--members takes its files",
        _ => return None,
    })
}

/// Returns `words`, and the present command line with the output of `producer` in place of the input at fault. In `producer`,
/// `{}` stands for that input.
fn with_command(error: &Error, words: &str, producer: &str) -> String {
    let producer = match error.packing() {
        Some(program) => format!("{program} -dc {{}} | {}", producer.replace("{}", "-")),
        None => producer.to_owned(),
    };
    let complete =
        |input| CommandLine::present()?.with_producer(input, &producer, inputs::stdin_is_taken());
    match error.input().and_then(complete) {
        Some(command) => format!("{words}: `{command}`"),
        None => format!("{words}, with `{}`", producer.replace("{}", "FILE")),
    }
}
