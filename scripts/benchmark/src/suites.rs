//! The tables of the benchmark, in Markdown.

use std::env;
use std::fs::File;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use tempfile::TempDir;

use crate::measure::{self, Run};
use crate::simulate::Kind;

/// The simulated inputs of the first two suites, with their megabytes of text.
const TYPICAL: [(Kind, usize); 4] =
    [(Kind::Strains, 12), (Kind::Versions, 40), (Kind::Lineages, 100), (Kind::Population, 150)];

const CLIFFS: [Kind; 9] = [
    Kind::NRuns,
    Kind::AbsentRuns,
    Kind::Tandem,
    Kind::Satellite,
    Kind::Fibonacci,
    Kind::NoReference,
    Kind::FiftyCopies,
    Kind::Shredded,
    Kind::Unrelated,
];

/// The longest text that is expanded. The baseline needs 13 times as much memory.
const MOST_EXPANDED: f64 = 1e9;

/// The seconds after which a large awkward input is given up.
const PATIENCE: u64 = 100;

pub struct Bench {
    program: PathBuf,
    this: PathBuf,
    runs: usize,
    /// Holds the present input.
    directory: TempDir,
}

fn name(kind: Kind) -> String {
    kind.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

fn heading(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

fn cell(run: &Run) -> String {
    format!("{:.3} / {:.0}", run.seconds, run.megabytes)
}

/// The memory formula in megabytes, with so many bytes for each RLZ phrase.
fn bound(run: &Run, per_phrase: f64) -> Result<f64> {
    Ok((7.0 * run.stat("reference bytes")? + per_phrase * run.stat("RLZ phrases")?) / 1e6 + 16.0)
}

fn write_to(path: &Path, command: &mut Command) -> Result<()> {
    ensure!(command.stdout(File::create(path)?).status()?.success(), "{command:?} failed");
    Ok(())
}

impl Bench {
    pub fn new(runs: usize) -> Result<Self> {
        let program = env::var_os("RLZ2LZ77").context("run this through scripts/bench")?.into();
        Ok(Bench { program, this: env::current_exe()?, runs, directory: TempDir::new()? })
    }

    fn file(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    fn command(&self, program: &Path, line: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.directory).args(line.split_whitespace());
        command
    }

    fn program(&self, line: &str) -> Command {
        self.command(&self.program, line)
    }

    fn converter(&self, more: &str) -> Command {
        self.program(&format!("--stats -r reference --from 64x2 {more}"))
    }

    fn simulator(&self, kind: Kind, megabytes: usize) -> Command {
        self.command(
            &self.this,
            &format!("simulate {} {megabytes} --reference reference", name(kind)),
        )
    }

    /// Puts each input in place as plain files, and calls `row` with its name.
    fn for_inputs(&self, parses: &[PathBuf], row: impl Fn(&str) -> Result<()>) -> Result<()> {
        for parse in parses {
            let path = parse.to_string_lossy();
            let stem = path
                .trim_end_matches(".zst")
                .strip_suffix(".64x2")
                .context("expected NAME.64x2[.zst]")?;
            let reference = [".ref", ".ref.gz"]
                .map(|end| format!("{stem}{end}"))
                .into_iter()
                .find(|path| Path::new(path).exists());
            write_to(
                &self.file("reference"),
                Command::new("gzip").arg("-dcf").arg(reference.context("no NAME.ref[.gz]")?),
            )?;
            let unpack: &[&str] = if path.ends_with(".zst") { &["zstd", "-dc"] } else { &["cat"] };
            write_to(&self.file("parse"), Command::new(unpack[0]).args(&unpack[1..]).arg(parse))?;
            row(stem.rsplit('/').next().unwrap_or(stem))?;
        }
        for (kind, megabytes) in TYPICAL.into_iter().filter(|_| parses.is_empty()) {
            write_to(&self.file("parse"), &mut self.simulator(kind, megabytes))?;
            row(&name(kind))?;
        }
        Ok(())
    }

    /// Checks that the program gives as many pairs as the baseline did.
    fn check_pairs(&self, baseline: &Run) -> Result<()> {
        let pairs = measure::once(&mut self.converter("parse --to 64x2"))?;
        ensure!(
            pairs.output == baseline.output,
            "the program and the baseline give different numbers of pairs"
        );
        Ok(())
    }

    fn floor(&self) -> Result<f64> {
        let once = |_| {
            Ok(String::from_utf8(
                self.command(&self.this, "floor reference parse").output()?.stdout,
            )?
            .trim()
            .parse()?)
        };
        let mut seconds = (0..self.runs).map(once).collect::<Result<Vec<f64>>>()?;
        seconds.sort_by(f64::total_cmp);
        Ok(seconds[seconds.len() / 2])
    }

    pub fn convert(&self, parses: &[PathBuf]) -> Result<()> {
        heading(&[
            "input",
            "text MB",
            "s / MB",
            "baseline s / MB",
            "speed-up",
            "memory ratio",
            "7ℓ + 28z′ + 16 MB",
            "floor s",
            "over floor",
            "over -t 1",
        ]);
        self.for_inputs(parses, |name| {
            let sizes = measure::once(&mut self.converter("parse"))?;
            let text_bytes = sizes.stat("text bytes")?;
            let bound = bound(&sizes, 28.0)?;
            let mut commands = vec![self.converter("parse"), self.converter("parse -t 1")];
            commands.extend((text_bytes <= MOST_EXPANDED).then(|| self.command(&self.this, "baseline reference parse")));
            let (runs, floor) = (measure::medians(&mut commands, self.runs)?, self.floor()?);
            let (ours, alone) = (&runs[0], &runs[1]);
            let mut beside = "too large | - | -".to_owned();
            if let Some(baseline) = runs.get(2) {
                self.check_pairs(baseline)?;
                let (speed, memory) = (baseline.seconds / ours.seconds, ours.megabytes / baseline.megabytes);
                beside = format!("{} | {speed:.2} | {memory:.3}", cell(baseline));
            }
            let (over_floor, over_one) = (ours.seconds / floor, alone.seconds / ours.seconds);
            println!("| {name} | {:.0} | {} | {beside} | {bound:.0} | {floor:.3} | {over_floor:.1} | {over_one:.2} |", text_bytes / 1e6, cell(ours));
            Ok(())
        })
    }

    pub fn codec(&self, parses: &[PathBuf]) -> Result<()> {
        heading(&[
            "input",
            "encode MB/s",
            "decode RLZ MB/s",
            "decode LZ77 MB/s",
            "verify s",
            "RLZ bytes",
            "LZ77 bytes",
        ]);
        self.for_inputs(parses, |name| {
            let text_bytes = measure::once(&mut self.converter("parse"))?.stat("text bytes")?;
            if text_bytes > MOST_EXPANDED {
                return Ok(());
            }
            write_to(&self.file("text"), &mut self.program("decode parse -r reference --from 64x2 --skip-reference"))?;
            write_to(&self.file("rlz"), &mut self.program("encode text -r reference"))?;
            write_to(&self.file("lz77"), &mut self.program("rlz"))?;
            let lines = ["encode text -r reference", "decode rlz", "decode lz77", "verify lz77 rlz"];
            let runs = measure::medians(&mut lines.map(|line| self.program(line)), self.runs)?;
            let [encode, rlz, lz77] = [0, 1, 2].map(|index| text_bytes / 1e6 / runs[index].seconds);
            let (verify, rlz_bytes, lz77_bytes) = (runs[3].seconds, runs[0].output, self.file("lz77").metadata()?.len());
            println!("| {name} | {encode:.0} | {rlz:.0} | {lz77:.0} | {verify:.3} | {rlz_bytes} | {lz77_bytes} |");
            Ok(())
        })
    }

    pub fn cliffs(&self) -> Result<()> {
        heading(&[
            "input",
            "30 MB: s / MB",
            "7ℓ + 56z′ + 16 MB",
            "baseline s / MB",
            "300 MB: s / MB",
            "time ratio",
        ]);
        for kind in CLIFFS {
            write_to(&self.file("parse"), &mut self.simulator(kind, 30))?;
            let small = measure::medians(&mut [self.converter("parse")], self.runs)?.remove(0);
            let baseline =
                measure::once(&mut self.command(&self.this, "baseline reference parse"))?;
            self.check_pairs(&baseline)?;
            write_to(&self.file("parse"), &mut self.simulator(kind, 300))?;
            let mut limited = self.command(Path::new("timeout"), &PATIENCE.to_string());
            limited.arg(&self.program).args(self.converter("parse").get_args());
            let start = Instant::now();
            let large = match measure::once(&mut limited) {
                Ok(large) => format!("{} | {:.1}", cell(&large), large.seconds / small.seconds),
                Err(_) if start.elapsed().as_secs() >= PATIENCE => format!("over {PATIENCE} s | -"),
                Err(error) => return Err(error),
            };
            let (bound, small, baseline) = (bound(&small, 56.0)?, cell(&small), cell(&baseline));
            println!("| {} | {small} | {bound:.0} | {baseline} | {large} |", name(kind));
        }
        Ok(())
    }

    pub fn scale(&self) -> Result<()> {
        heading(&["input", "ℓ", "n", "z′", "z", "s / MB", "read s", "index s", "parse s"]);
        for (kind, megabytes) in [(Kind::Population, 100_000), (Kind::Chromosome, 10_000)] {
            let mut simulator = self.simulator(kind, megabytes).stdout(Stdio::piped()).spawn()?;
            let pipe = simulator.stdout.take().context("no pipe")?;
            wait_for_data(&pipe);
            let run = measure::once(self.converter("").stdin(pipe))?;
            ensure!(simulator.wait()?.success(), "the simulator failed");
            let stats = |names: &[&str]| -> Result<String> {
                Ok(names
                    .iter()
                    .map(|name| Ok(run.stat(name)?.to_string()))
                    .collect::<Result<Vec<_>>>()?
                    .join(" | "))
            };
            let sizes = stats(&["reference bytes", "text bytes", "RLZ phrases", "LZ77 phrases"])?;
            println!(
                "| {} | {sizes} | {} | {} |",
                name(kind),
                cell(&run),
                stats(&["read time", "index time", "parse time"])?
            );
        }
        Ok(())
    }
}

/// The reference is complete, and the founders are parsed, when the first phrases come.
fn wait_for_data(pipe: &impl AsRawFd) {
    let mut wanted = libc::pollfd { fd: pipe.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: the pointer is to one valid `pollfd`.
    unsafe { libc::poll(&mut wanted, 1, -1) };
}
