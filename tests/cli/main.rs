//! The program, as a shell sees it.

mod archives;
mod collections;
mod commands;
mod containers;
mod dialects;
mod docs;
mod doubts;
mod files;
mod hints;
mod locate;
mod memory;
mod mounts;
mod names;
mod packed;
mod panels;
mod recover;
mod regions;
mod repack;
mod screen;
mod tables;
mod terminal;
mod update;

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

/// A scratch directory that has `fixtures` in it, and the program on its `PATH`.
struct Shell(TempDir);

#[derive(Debug)]
struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Shell {
    fn new() -> Self {
        let directory = TempDir::new().unwrap();
        std::os::unix::fs::symlink(
            concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures"),
            directory.path().join("fixtures"),
        )
        .unwrap();
        Shell(directory)
    }

    /// Also writes `large.rlz`, whose LZ77 parse is more than a pipe holds.
    fn with_large_parse() -> Self {
        let (shell, mut rng) = (Shell::new(), fastrand::Rng::with_seed(1));
        std::fs::write(
            shell.0.path().join("large.txt"),
            (0..2_000_000).map(|_| b"ACGT"[rng.usize(..4)]).collect::<Vec<_>>(),
        )
        .unwrap();
        shell.ok("rlz2lz77 encode large.txt --reference-length 1500000 > large.rlz");
        shell
    }

    fn command(&self, script: &str) -> Command {
        // Under emulation the program is a wrapper that starts the emulator.
        let program = option_env!("RLZ2LZ77_WRAPPER").unwrap_or(env!("CARGO_BIN_EXE_rlz2lz77"));
        let programs = Path::new(program).parent().unwrap();
        let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command.args(["-euo", "pipefail", "-c", script]).current_dir(&self.0).env("PATH", path);
        command
    }

    fn run(&self, script: &str) -> Outcome {
        let output = self.command(script).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Outcome {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    /// The output of a script that succeeds in silence.
    #[track_caller]
    fn ok(&self, script: &str) -> String {
        let outcome = self.run(script);
        assert!(outcome.status == Some(0) && outcome.stderr.is_empty(), "{script}\n{outcome:?}");
        outcome.stdout
    }

    /// Checks that a script ends with this status and one line that has these words.
    #[track_caller]
    fn fails(&self, script: &str, status: i32, words: &[&str]) {
        let outcome = self.run(script);
        assert_eq!(
            (outcome.status, outcome.stderr.lines().count()),
            (Some(status), 1),
            "{script}\n{outcome:?}"
        );
        assert!(words.iter().all(|word| outcome.stderr.contains(word)), "{script}\n{outcome:?}");
    }

    /// Whether a test that needs these programs must be left out. In CI none may be.
    fn lacks(&self, tools: &str) -> bool {
        let missing =
            self.run(&format!("for tool in {tools}; do command -v $tool; done")).status != Some(0);
        assert!(!missing || std::env::var_os("CI").is_none(), "CI needs {tools}");
        if missing {
            eprintln!("skipped, for want of one of: {tools}");
        }
        missing
    }

    /// The names in the directory, hidden ones too.
    fn listing(&self) -> String {
        self.ok("LC_ALL=C ls -A").split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

const EXAMPLE_TSV: &str = "0\t0\t97\n0\t0\t98\n1\t0\t97\n5\t1\t98\n0\t0\t120\n1\t0\t98\n";
