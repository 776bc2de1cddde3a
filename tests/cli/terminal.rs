//! At a terminal.

use std::fs::{File, OpenOptions};
use std::io::Read;
use std::os::unix::fs::OpenOptionsExt;

use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::*;

/// The exit status of a script whose three streams are a terminal, and what the terminal was sent.
fn at_terminal(shell: &Shell, script: &str) -> (Option<i32>, String) {
    let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
    let name = ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
    let open = || {
        OpenOptions::new().read(true).write(true).custom_flags(libc::O_NOCTTY).open(&name).unwrap()
    };
    let mut child = shell
        .command(script)
        .env("TERM", "xterm")
        .stdin(open())
        .stdout(open())
        .stderr(open())
        .spawn()
        .unwrap();
    let mut shown = Vec::new();
    // Linux reports the end of a terminal as an error.
    let _ = File::from(master).read_to_end(&mut shown);
    (child.wait().unwrap().code(), String::from_utf8_lossy(&shown).replace("\r\n", "\n"))
}

#[test]
fn a_bare_call_shows_help_and_binary_output_is_refused() {
    let shell = Shell::new();
    for (arguments, words) in [
        ("", "Usage:"),
        ("--to tsv", "no input"),
        ("fixtures/example.rlz", "not written to a terminal"),
        ("decode -z fixtures/example.rlz", "not written to a terminal"),
        ("encode --fasta fixtures/genomes.fa", "not written to a terminal"),
    ] {
        let (status, shown) = at_terminal(&shell, &format!("rlz2lz77 {arguments}"));
        assert!(status == Some(2) && shown.contains(words), "{arguments}: {shown}");
    }
    assert_eq!(
        at_terminal(&shell, "rlz2lz77 -q fixtures/example.rlz --to tsv"),
        (Some(0), EXAMPLE_TSV.into())
    );
    assert_eq!(at_terminal(&shell, "rlz2lz77 -f fixtures/example.rlz").0, Some(0));
}

#[test]
fn progress_shows_each_stage_unless_quiet() {
    let shell = Shell::with_large_parse();
    let (_, shown) = at_terminal(&shell, "rlz2lz77 large.rlz -o out");
    assert!(["read", "index", "parse"].iter().all(|stage| shown.contains(stage)), "{shown}");
    let (_, shown) = at_terminal(&shell, "rlz2lz77 fixtures/example.rlz --to tsv | cat");
    assert!(shown.ends_with(&format!("\r\x1b[K{EXAMPLE_TSV}")), "{shown:?}");
    assert_eq!(at_terminal(&shell, "rlz2lz77 -q large.rlz -fo out"), (Some(0), String::new()));
}

#[test]
fn progress_shows_the_writing_of_a_text() {
    let shell = Shell::with_large_parse();
    let (_, shown) =
        at_terminal(&shell, "rlz2lz77 -q large.rlz -o lz77; rlz2lz77 decode lz77 -o out");
    assert!(shown.contains("decode") && shown.contains("write"), "{shown}");
}
