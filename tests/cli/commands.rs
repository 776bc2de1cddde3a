//! The subcommands, their flags and their exit codes.

use crate::*;

#[test]
fn the_input_is_a_file_or_stdin() {
    let shell = Shell::new();
    for input in [
        "fixtures/example.rlz",
        "< fixtures/example.rlz",
        "- < fixtures/example.rlz",
        "convert fixtures/example.rlz -t 3 -q",
    ] {
        assert_eq!(shell.ok(&format!("rlz2lz77 {input} --to tsv")), EXAMPLE_TSV);
    }
}

#[test]
fn no_fingerprints_changes_no_byte() {
    Shell::with_large_parse().ok("for command in 'pack large.txt' 'convert large.rlz'; do \
        rlz2lz77 $command > usual; rlz2lz77 $command --no-fingerprints | cmp - usual; done");
}

#[test]
fn a_pipe_through_gzip_gives_the_text_back() {
    let script = "rlz2lz77 encode --reference-length 100K < large.txt | gzip | rlz2lz77 -z | rlz2lz77 decode | cmp - large.txt";
    Shell::with_large_parse().ok(script);
}

#[test]
fn decode_takes_ranges_of_either_format() {
    let shell = Shell::new();
    shell.ok("cp fixtures/example.rlz rlz; rlz2lz77 rlz -o lz77");
    for file in ["rlz", "lz77"] {
        for (flags, text) in [
            ("--range 4..11", "baababx"),
            ("--range 11..", "ab"),
            ("--skip-reference --range ..3", "aab"),
        ] {
            assert_eq!(shell.ok(&format!("rlz2lz77 decode {file} {flags}")), text);
        }
    }
}

#[test]
fn more_inputs_than_can_be_open_at_once() {
    let script = "ulimit -n 30; rlz2lz77 decode --skip-reference $(for i in $(seq 200); do echo fixtures/example.rlz; done)";
    assert_eq!(Shell::new().ok(script), "aababxab".repeat(200));
}

#[test]
fn info_and_stats_give_the_sizes() {
    let shell = Shell::new();
    let expected = concat!(
        r#"{"format":"rlz","reference_bytes":5,"text_bytes":13,"phrases":4,"stream_bytes":73,"file_bytes":73,"#,
        r#""histogram":[{"min":1,"max":1,"count":1},{"min":2,"max":3,"count":3}]}"#,
        "\n"
    );
    assert_eq!(shell.ok("rlz2lz77 info --json fixtures/example.rlz"), expected);
    assert!(
        shell
            .ok("rlz2lz77 fixtures/example.rlz --phrases pairs | rlz2lz77 info")
            .contains("phrase kind      pairs\n")
    );
    let stats = shell.run("rlz2lz77 fixtures/example.rlz --stats").stderr;
    assert!(
        ["LZ77 phrases     6\n", "read time", "index time", "parse time"]
            .iter()
            .all(|line| stats.contains(line)),
        "{stats}"
    );
}

#[test]
fn bad_data_exits_1_and_bad_usage_2() {
    let shell = Shell::new();
    shell.fails("head -c 30 fixtures/example.rlz | rlz2lz77", 1, &["stdin: byte 30", "cut short"]);
    shell.fails("rlz2lz77 missing", 1, &["missing: No such file"]);
    shell.fails("rlz2lz77 fixtures", 1, &["fixtures: ", "directory"]);
    shell.fails(
        "rlz2lz77 fixtures/example.rlz | rlz2lz77 verify - fixtures/golden/v1.rlz.gz",
        1,
        &["phrase 1 is wrong"],
    );
    shell.fails("rlz2lz77 --from 64x2", 2, &["-r"]);
    shell.fails("rlz2lz77 --from 64x2 -r -", 2, &["stdin"]);
    shell.fails("rlz2lz77 --to 64x2 --phrases triples", 2, &["pairs"]);
    shell.fails("rlz2lz77 -z decode", 2, &["after `decode`"]);
    shell.fails("rlz2lz77 decode --range 5..2", 2, &["range"]);
    for arguments in
        ["-t 0", "--to xml", "encode", "encode -r a --reference-length 1", "--max-memory lots"]
    {
        assert_eq!(shell.run(&format!("rlz2lz77 {arguments}")).status, Some(2), "{arguments}");
    }
}

#[test]
fn the_man_page_and_the_completions_know_every_command() {
    let shell = Shell::new();
    let man = shell.ok("rlz2lz77 man");
    assert!(
        ["COMMAND ENCODE", r"\-\-keep\-case", "COMMAND VERIFY", r"\-\-max\-memory"]
            .iter()
            .all(|word| man.contains(word))
    );
    assert!(
        shell
            .ok("rlz2lz77 completions bash > script; bash -n script; cat script")
            .contains("--skip-reference")
    );
}
