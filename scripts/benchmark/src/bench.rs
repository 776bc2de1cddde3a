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

/// The longest text that is expanded. The baseline needs 13 times as much memory.
pub const MOST_EXPANDED: f64 = 1e9;

/// The arguments that name the present input, but for its parse.
pub const FROM: &str = "-r reference --from 64x2";

pub struct Bench {
    pub runs: usize,
    /// The parses that were named.
    pub parses: Vec<PathBuf>,
    /// Where the conversion is drawn, if anywhere.
    pub chart: Option<PathBuf>,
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

impl Bench {
    pub fn new(runs: usize, parses: Vec<PathBuf>, chart: Option<PathBuf>) -> Result<Self> {
        let bench = Bench { runs, parses, chart, directory: TempDir::new()? };
        let program =
            |name| env::var_os(name).map(PathBuf::from).context("run this through scripts/bench");
        bench.link(&program("RLZ2LZ77")?, "now")?;
        bench.link(&program("RLZ2LZ77_RELEASE")?, "release")?;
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

    /// A line that starts with the name of a link. Only one with `|` or `<` goes through a shell, and
    /// then the memory is that of its largest process.
    pub fn command(&self, line: &str) -> Command {
        if line.contains(['|', '<']) {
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
        measure::medians(lines.map(|line| self.command(line)), self.runs)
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
        let stem = path
            .trim_end_matches(".zst")
            .strip_suffix(".64x2")
            .context("expected NAME.64x2[.zst]")?;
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
        Ok(stem.rsplit('/').next().unwrap_or(stem).to_owned())
    }

    /// Makes each named input the present one in turn, or each typical one if none was named.
    pub fn for_inputs(&self, mut row: impl FnMut(&str) -> Result<()>) -> Result<()> {
        self.parses.iter().try_for_each(|parse| row(&self.unpack(parse)?))?;
        for (kind, megabytes) in TYPICAL.into_iter().filter(|_| self.parses.is_empty()) {
            self.simulate(kind, megabytes)?;
            row(&name(kind))?;
        }
        Ok(())
    }

    /// Makes the first named input the present one, or else a small simulated population.
    pub fn first_input(&self) -> Result<()> {
        match self.parses.first() {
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
