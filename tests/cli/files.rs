//! `-o` loses nothing, and pipes behave.

use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::Duration;

use crate::*;

#[test]
fn a_file_is_replaced_only_by_force_and_keeps_its_mode_and_links() {
    let shell = Shell::new();
    shell.ok("echo old > out; chmod 640 out; ln -s out link");
    shell.fails("rlz2lz77 fixtures/example.rlz -o out", 1, &["out: ", "--force"]);
    assert_eq!(shell.ok("cat out"), "old\n");
    assert_eq!(
        shell.ok("rlz2lz77 fixtures/example.rlz --to tsv -o link --force; test -L link; cat out"),
        EXAMPLE_TSV
    );
    assert!(shell.ok("ls -l out").starts_with("-rw-r-----"));
    assert!(
        shell
            .ok("umask 022; rlz2lz77 fixtures/example.rlz -o new; ls -l new")
            .starts_with("-rw-r--r--")
    );
    assert_eq!(shell.listing(), "fixtures link new out");
}

#[test]
fn an_input_is_never_replaced() {
    let shell = Shell::new();
    shell.ok("cp fixtures/example.rlz in; ln in hard; ln -s in soft");
    for arguments in [
        "in -o in",
        "in -o hard",
        "in -o soft",
        "-o in < in",
        "in >> in",
        "encode /dev/null -r in -o ./in",
    ] {
        shell.fails(&format!("rlz2lz77 {arguments} -f"), 1, &["also an input"]);
    }
    shell.ok("cmp in fixtures/example.rlz");
}

#[test]
fn a_failure_leaves_the_old_file_and_no_litter() {
    let shell = Shell::with_large_parse();
    shell.ok("echo old > out; head -c 1600000 large.rlz > cut");
    shell.fails("rlz2lz77 decode cut -fo out", 1, &["cut short"]);
    shell.fails("ulimit -f 100; rlz2lz77 large.rlz -fo out", 1, &["cannot write", "too large"]);
    shell.fails("rlz2lz77 large.rlz -fo out --max-memory 12M", 1, &["out of memory"]);
    assert_eq!(shell.ok("cat out"), "old\n");
    assert_eq!(shell.listing(), "cut fixtures large.rlz large.txt out");
}

#[test]
fn an_interrupt_leaves_the_old_file_and_no_litter() {
    for signal in [libc::SIGTERM, libc::SIGUSR1, libc::SIGALRM, libc::SIGVTALRM] {
        let shell = Shell::new();
        shell.ok("echo old > out");
        let mut child =
            shell.command("exec rlz2lz77 -fo out").stdin(Stdio::piped()).spawn().unwrap();
        let _open_input = child.stdin.take();
        while !shell.listing().contains(".rlz2lz77-") {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::sleep(Duration::from_millis(5));
        }
        shell.ok(&format!("kill -{signal} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!((shell.listing(), shell.ok("cat out")), ("fixtures out".into(), "old\n".into()));
    }
}

#[test]
fn fifos_and_descriptors_are_written_in_place() {
    let (shell, convert) = (Shell::new(), "rlz2lz77 fixtures/example.rlz --to tsv -o");
    assert_eq!(
        shell.ok(&format!("mkfifo fifo; cat fifo & {convert} fifo; wait; test -p fifo")),
        EXAMPLE_TSV
    );
    assert_eq!(shell.ok(&format!("{convert} /dev/stdout; {convert} /dev/null")), EXAMPLE_TSV);
    let around = shell.ok(&format!("{{ echo a; {convert} /dev/stdout; echo b; }} > log; cat log"));
    assert_eq!(around, format!("a\n{EXAMPLE_TSV}b\n"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    for arguments in ["", "-z", "decode", "decode -z", "info", "encode --reference-length 1"] {
        Shell::new().fails(
            &format!("rlz2lz77 {arguments} fixtures/example.rlz > /dev/full"),
            1,
            &["No space left"],
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let shell = Shell::with_large_parse();
    let silent_input = "mkfifo silent; exec 3<> silent; rlz2lz77 silent | true";
    for script in [
        "rlz2lz77 large.rlz --to tsv | head -1",
        "rlz2lz77 decode large.rlz large.rlz | head -c 1",
        silent_input,
    ] {
        let outcome = shell.run(script);
        assert_eq!((outcome.status, &*outcome.stderr), (Some(128 + libc::SIGPIPE), ""), "{script}");
    }
}

#[test]
fn bad_data_is_reported_while_the_producer_is_silent() {
    Shell::new().fails(
        "mkfifo pipe; exec 3<> pipe; echo '>not a parse' >&3; rlz2lz77 < pipe",
        1,
        &["FASTA"],
    );
}
