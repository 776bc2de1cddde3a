//! `info`: what a native stream holds, as a table or as JSON.

use std::fmt::Write;
use std::path::PathBuf;

use rlz2lz77::{Info, PhraseKind};

use crate::cli::failure::Failure;
use crate::cli::inputs::InputFiles;
use crate::cli::output::print;
use crate::cli::report::{Measure, Report};

const EXAMPLES: &str = "\
Examples:
  printf 'abaabaababxab' | rlz2lz77 encode --reference-length 5 | rlz2lz77 info
  printf 'abaabaababxab' | rlz2lz77 encode --reference-length 5 | rlz2lz77 | rlz2lz77 info --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct InfoArgs {
    /// A native RLZ or LZ77 stream [default: stdin]
    input: Option<PathBuf>,

    /// Print one line of JSON
    #[arg(long)]
    json: bool,

    /// Take the input as it is, without unpacking
    #[arg(long)]
    raw: bool,
}

pub fn run(args: &InfoArgs, report: Report) -> Result<(), Failure> {
    let input = InputFiles::new(&report).input(args.input.as_slice(), None)?.raw(args.raw);
    report.stage("read", Measure::Input);
    let info = rlz2lz77::info(input)?;
    report.finish(info.summary, None);
    let description = Description::new(&info, report.input_bytes());
    print(if args.json { description.json() } else { description.table() }.as_bytes())
}

/// What `info` prints of a stream.
struct Description {
    words: Vec<(&'static str, &'static str)>,
    numbers: Vec<(&'static str, u64)>,
    /// The least length, the greatest and the count of each class of phrases that has any.
    histogram: Vec<(u64, u64, u64)>,
}

impl Description {
    fn new(info: &Info, file_bytes: u64) -> Self {
        let words = match info.kind {
            None => vec![("format", "rlz")],
            Some(PhraseKind::Pairs) => vec![("format", "lz77"), ("phrase_kind", "pairs")],
            Some(_) => vec![("format", "lz77"), ("phrase_kind", "triples")],
        };
        let numbers = vec![
            ("reference_bytes", info.summary.reference_bytes),
            ("text_bytes", info.summary.text_bytes),
            ("phrases", info.histogram.iter().sum()),
            ("stream_bytes", info.stream_bytes),
            ("file_bytes", file_bytes),
        ];
        let classes = info.histogram.iter().enumerate().filter(|(_, count)| **count > 0);
        let histogram =
            classes.map(|(class, &count)| (1 << class, (2 << class) - 1, count)).collect();
        Description { words, numbers, histogram }
    }

    fn json(&self) -> String {
        let words = self.words.iter().map(|(name, word)| format!(r#""{name}":"{word}""#));
        let numbers = self.numbers.iter().map(|(name, number)| format!(r#""{name}":{number}"#));
        let classes = self
            .histogram
            .iter()
            .map(|(min, max, count)| format!(r#"{{"min":{min},"max":{max},"count":{count}}}"#));
        let histogram = format!(r#""histogram":[{}]"#, classes.collect::<Vec<_>>().join(","));
        format!("{{{}}}\n", words.chain(numbers).chain([histogram]).collect::<Vec<_>>().join(","))
    }

    fn table(&self) -> String {
        const WIDEST_BAR: u64 = 30;
        let mut text = String::new();
        let words = self.words.iter().map(|&(name, word)| (name, word.to_owned()));
        for (name, value) in
            words.chain(self.numbers.iter().map(|&(name, number)| (name, number.to_string())))
        {
            let _ = writeln!(text, "{:16} {value}", name.replace('_', " "));
        }
        if let Some(most) = self.histogram.iter().map(|&(_, _, count)| count).max() {
            let _ = writeln!(text, "\n{:>27} {:>12}", "phrase length", "phrases");
            for &(min, max, count) in &self.histogram {
                let bar = "#".repeat((count * WIDEST_BAR).div_ceil(most) as usize);
                let lengths = if min == max { min.to_string() } else { format!("{min}-{max}") };
                let _ = writeln!(text, "{lengths:>27} {count:>12}  {bar}");
            }
        }
        text
    }
}
