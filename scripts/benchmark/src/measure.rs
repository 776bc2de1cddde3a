//! The wall time and the peak memory of a child process.

use std::fmt;
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

#[derive(Clone)]
pub struct Run {
    pub seconds: f64,
    pub megabytes: f64,
    /// The bytes that it wrote to stdout.
    pub output: u64,
    stderr: String,
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:.3} | {:.0}", self.seconds, self.megabytes)
    }
}

impl Run {
    /// A figure from the program's `--stats`.
    pub fn stat(&self, name: &str) -> Result<f64> {
        let line = self.stderr.lines().find_map(|line| line.strip_prefix(name));
        Ok(line
            .and_then(|line| line.split_whitespace().next())
            .with_context(|| format!("no {name}"))?
            .parse()?)
    }
}

/// Runs a command into a pipe, which is drained here.
#[allow(clippy::zombie_processes, reason = "wait4 reaps the child")]
pub fn once(command: &mut Command) -> Result<Run> {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (mut stdout, mut buffer, mut output) =
        (child.stdout.take().context("no stdout")?, vec![0; 1 << 18], 0);
    while let read @ 1.. = stdout.read(&mut buffer)? {
        output += read as u64;
    }
    let mut stderr = String::new();
    child.stderr.take().context("no stderr")?.read_to_string(&mut stderr)?;
    let mut status = -1;
    // SAFETY: all zeros is a valid `rusage`, and both pointers are to locals.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        libc::wait4(child.id() as i32, &mut status, 0, &mut usage);
        usage
    };
    let seconds = start.elapsed().as_secs_f64();
    ensure!(status == 0, "{command:?} failed: {stderr}");
    Ok(Run { seconds, megabytes: usage.ru_maxrss as f64 * 1024e-6, output, stderr })
}

/// The median run of each command. They take turns, so that a slow minute hits them alike, and one
/// that takes over ten seconds runs once.
pub fn medians(mut commands: Vec<Command>, runs: usize) -> Result<Vec<Run>> {
    let mut results = vec![Vec::<Run>::new(); commands.len()];
    for _ in 0..runs {
        for (command, results) in commands.iter_mut().zip(&mut results) {
            if results.iter().all(|run| run.seconds < 10.0) {
                results.push(once(command)?);
            }
        }
    }
    let median = |mut runs: Vec<Run>| {
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        runs.swap_remove(runs.len() / 2)
    };
    Ok(results.into_iter().map(median).collect())
}
