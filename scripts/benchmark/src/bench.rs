//! What all suites share: the programs, a directory for the present input, and table cells.

use std::env;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use tempfile::TempDir;

use crate::measure::{self, Run};
use crate::simulate::Kind;

/// The simulated inputs that stand in for named ones, with their megabytes of text.
const TYPICAL: [(Kind, usize); 4] =
    [(Kind::Strains, 12), (Kind::Versions, 40), (Kind::Lineages, 100), (Kind::Population, 150)];

/// The arguments that name the present input, but for its parse.
pub const FROM: &str = "-r reference --from 64x2";

#[derive(clap::Args)]
pub struct Options {
    /// NAME.64x2 or NAME.64x2.zst, each with NAME.ref or NAME.ref.gz beside it; or NAME.lz77
    pub parses: Vec<PathBuf>,

    /// Runs of each command, of which the median counts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,

    /// Draw the time and the memory of the conversion beside the baseline's, as SVG
    #[arg(long, value_name = "FILE")]
    pub chart: Option<PathBuf>,

    /// Compare with the release too, in three more columns
    #[arg(long)]
    pub release: bool,

    /// The longest text for the baseline, which needs 13 times as much memory
    #[arg(long, value_name = "MB", default_value_t = 1000.0)]
    pub most_expanded: f64,

    /// The size of one simulated human genome. It needs 6 times as much memory, and 10 times as much disk
    #[arg(long, value_name = "MB", default_value_t = 310)]
    pub genome: usize,
}

pub struct Bench {
    pub options: Options,
    /// Holds the present input, and links to the programs: `now`, `release` and `benchmark`.
    directory: TempDir,
}

pub fn name(kind: Kind) -> String {
    kind.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

pub fn heading(columns: &str) {
    println!("| {columns} |\n|{}", " --- |".repeat(columns.split('|').count()));
}

/// How many times as fast the first run is, and its share of the other's memory.
pub fn ratios(ours: &Run, other: &Run) -> String {
    format!("{:.2} | {:.2}", other.seconds / ours.seconds, ours.megabytes / other.megabytes)
}

/// The same command by the release, with files of its own where those end with `.now`.
fn by_release(line: &str) -> String {
    line.replace("now", "release")
}

impl Bench {
    pub fn new(options: Options) -> Result<Self> {
        let bench = Bench { options, directory: TempDir::new()? };
        let program =
            |name| env::var_os(name).map(PathBuf::from).context("run this through scripts/bench");
        bench.link(&program("RLZ2LZ77")?, "now")?;
        if bench.options.release {
            bench.link(&program("RLZ2LZ77_RELEASE")?, "release")?;
        }
        bench.link(&env::current_exe()?, "benchmark")?;
        Ok(bench)
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    /// Makes a name in the directory stand for a file.
    pub fn link(&self, target: &Path, name: &str) -> Result<()> {
        let target = target.canonicalize()?;
        let _ = std::fs::remove_file(self.file(name));
        Ok(std::os::unix::fs::symlink(target, self.file(name))?)
    }

    /// A line that starts with the name of a link. Only one with `|`, `<` or a quote goes through a shell, and
    /// then the memory is that of its largest process.
    pub fn command(&self, line: &str) -> Command {
        if line.contains(['|', '<', '\'']) {
            return self.shell(line);
        }
        let mut words = line.split_whitespace();
        let mut command = Command::new(self.file(words.next().unwrap_or_default()));
        command.current_dir(&self.directory).args(words);
        command
    }

    fn shell(&self, script: &str) -> Command {
        let path =
            format!("{}:{}", self.directory.path().display(), env::var("PATH").unwrap_or_default());
        let mut command = Command::new("bash");
        command
            .current_dir(&self.directory)
            .env("PATH", path)
            .args(["-euo", "pipefail", "-c", script]);
        command
    }

    /// Runs a script that is not measured.
    pub fn prepare(&self, script: &str) -> Result<()> {
        ensure!(self.shell(script).status()?.success(), "`{script}` failed");
        Ok(())
    }

    pub fn once(&self, line: &str) -> Result<Run> {
        measure::once(&mut self.command(line))
    }

    pub fn medians<const N: usize>(&self, lines: [&str; N]) -> Result<[Run; N]> {
        let runs = self.medians_of(&lines)?;
        Ok(std::array::from_fn(|index| runs[index].clone()))
    }

    fn medians_of(&self, lines: &[&str]) -> Result<Vec<Run>> {
        let commands = lines.iter().map(|line| self.command(line)).collect();
        measure::medians(commands, self.options.runs.into())
    }

    /// The heading of a table whose rows end with the cells of [`Bench::beside_release`].
    pub fn heading(&self, columns: &str) {
        let more = if self.options.release { " | release s | MB | speed-up | memory" } else { "" };
        heading(&format!("{columns}{more}"));
    }

    /// The medians, and the cells that compare the first line with the same by the release, if that is wanted.
    pub fn beside_release<const N: usize>(&self, lines: [&str; N]) -> Result<([Run; N], String)> {
        if !self.options.release {
            return Ok((self.medians(lines)?, String::new()));
        }
        let released = by_release(lines[0]);
        let runs = self.medians_of(&[&lines[..], &[&released]].concat())?;
        let cells = format!(" {} | {} |", runs[N], ratios(&runs[0], &runs[N]));
        Ok((std::array::from_fn(|index| runs[index].clone()), cells))
    }

    /// The length of the present input's text.
    pub fn text_bytes(&self) -> Result<f64> {
        self.once(&format!("now parse {FROM} --to rlz --stats"))?.stat("text bytes")
    }

    /// Whether the baseline may have a text of this length.
    pub fn can_expand(&self, text_bytes: f64) -> bool {
        text_bytes <= self.options.most_expanded * 1e6
    }

    /// Makes a simulated input the present one.
    pub fn simulate(&self, kind: Kind, megabytes: usize) -> Result<()> {
        self.prepare(&format!(
            "benchmark simulate {} {megabytes} --reference reference > parse",
            name(kind)
        ))
    }

    /// Makes a named parse the present input, and returns its name.
    pub fn unpack(&self, parse: &Path) -> Result<String> {
        let path = parse.to_string_lossy();
        let name = |stem: &str| stem.rsplit('/').next().unwrap_or(stem).to_owned();
        if let Some(stem) = path.strip_suffix(".lz77") {
            self.link(parse, "named")?;
            let len = self.once("now info named --stats")?.stat("reference bytes")?;
            self.prepare(&format!(
                "now decode named --range ..{len} > reference
                 now decode named --skip-reference | now encode --raw -r reference --to 64x2 > parse"
            ))?;
            return Ok(name(stem));
        }
        let stem = path
            .trim_end_matches(".zst")
            .strip_suffix(".64x2")
            .context("expected NAME.64x2[.zst] or NAME.lz77")?;
        let references = [".ref", ".ref.gz"].map(|end| PathBuf::from(format!("{stem}{end}")));
        let reference = references.iter().find(|path| path.exists()).context("no NAME.ref[.gz]")?;
        let unpacker = if path.ends_with(".zst") { "zstd" } else { "gzip" };
        for (program, from, to) in [("gzip", &**reference, "reference"), (unpacker, parse, "parse")]
        {
            let status = Command::new(program)
                .arg("-dcf")
                .arg(from)
                .stdout(File::create(self.file(to))?)
                .status()?;
            ensure!(status.success(), "{program} failed on {from:?}");
        }
        Ok(name(stem))
    }

    /// Makes each named input the present one in turn, or each typical one if none was named.
    pub fn for_inputs(&self, mut row: impl FnMut(&str) -> Result<()>) -> Result<()> {
        self.options.parses.iter().try_for_each(|parse| row(&self.unpack(parse)?))?;
        for (kind, megabytes) in TYPICAL.into_iter().filter(|_| self.options.parses.is_empty()) {
            self.simulate(kind, megabytes)?;
            row(&name(kind))?;
        }
        Ok(())
    }

    /// Makes the first named input the present one, or else a small simulated population.
    pub fn first_input(&self) -> Result<()> {
        match self.options.parses.first() {
            Some(parse) => self.unpack(parse).map(drop),
            None => self.simulate(Kind::Population, 1000),
        }
    }

    /// Checks that the program gives as many pairs as the baseline did.
    pub fn check_pairs(&self, baseline: &Run) -> Result<()> {
        let pairs = self.once(&format!("now parse {FROM} --to 64x2"))?;
        ensure!(
            pairs.output == baseline.output,
            "the program and the baseline give different numbers of pairs"
        );
        Ok(())
    }
}

/// Returns `text` as one word of a command, whatever characters it has. A plain word gets no quotes, so that it needs no shell.
pub fn quoted(text: &str) -> String {
    match text.chars().all(|letter| letter.is_ascii_alphanumeric() || "._-/@#".contains(letter)) {
        true => text.into(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
