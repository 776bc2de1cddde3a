//! Memory: little for a huge text, and a message when there is too little.

#![cfg(target_os = "linux")]

use crate::*;

#[test]
fn a_terabyte_converts_in_a_small_address_space() {
    let shell = Shell::with_large_parse();
    let script = "
        head -c 1000000 large.txt > reference
        seq 1000000 | sed 's/.*/0 1000000/' > parse
        ulimit -v 4000000
        rlz2lz77 parse -r reference --from ascii -o lz77
        rlz2lz77 verify lz77 parse -r reference --from ascii
        rlz2lz77 decode parse -r reference --from ascii --range 999999000000..1000000000000 | cmp - reference
        ulimit -v 1000000
        rlz2lz77 verify lz77
        TMPDIR=/nonexistent rlz2lz77 decode lz77 --range 1000000000000.. | cmp - reference
        rlz2lz77 lz77 --to rlz | rlz2lz77 verify lz77 -
        rlz2lz77 parse -r reference --from ascii --to tsv | tail -1";
    let last: Vec<u64> =
        shell.ok(script).split_whitespace().map(|field| field.parse().unwrap()).collect();
    // The last phrase copies from the start, and begins within a chance match of the second copy.
    assert!(last[0].abs_diff(1_000_000_000_000) < 40 && last[1] < 40, "{last:?}");
}

#[test]
fn too_little_memory_is_a_message_with_what_was_needed() {
    let shell = Shell::with_large_parse();
    shell.fails(
        "rlz2lz77 large.rlz --max-memory 14M",
        1,
        &["out of memory", "MiB were needed", "--max-memory allows 14 MiB"],
    );
    shell.ok("rlz2lz77 large.rlz --max-memory 64M -t 2");
    shell.ok("for i in $(seq 10); do cat large.txt; done > long; rlz2lz77 encode long --reference-length 20000000 > long.rlz");
    for kibibytes in [30_000, 50_000, 80_000, 110_000] {
        shell.fails(
            &format!("ulimit -v {kibibytes}; rlz2lz77 long.rlz -t 2"),
            1,
            &["out of memory", "needed"],
        );
    }
}

#[test]
fn decode_keeps_within_the_bound() {
    let script = "
        for i in $(seq 30); do cat large.txt; done > long
        rlz2lz77 encode long --reference-length 2000000 | rlz2lz77 > lz77
        rlz2lz77 decode lz77 --max-memory 11M | cmp - long
        TMPDIR=/nonexistent rlz2lz77 decode lz77 --max-memory 11M -o out
        cmp out long";
    Shell::with_large_parse().ok(script);
}

#[test]
fn a_reference_that_cannot_be_sorted_is_refused_with_enough_memory_named() {
    let shell = Shell::with_large_parse();
    shell.ok("for i in $(seq 5); do cat large.txt; done > long; rlz2lz77 encode -r long large.txt > long.rlz");
    for command in ["long.rlz", "pack large.txt -r long", "encode large.txt -r long"] {
        let run = |bound: &str| format!("rlz2lz77 {command} -t 2 -fo out --max-memory {bound}M");
        let message = shell.run(&run("45")).stderr;
        let words: Vec<_> = message.split(' ').collect();
        let figure = |before| words[words.iter().position(|word| *word == before).unwrap() + 1];
        // Any run that failed later would name a figure just above its own bound.
        assert_eq!(shell.run(&run("55")).stderr.split(';').next(), message.split(';').next());
        assert!(figure("least").parse::<u64>().unwrap() > 55, "{message}");
        shell.ok(&run(figure("need")));
    }
}
