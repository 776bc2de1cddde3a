//! `locate` and `amplicon`: their output, their inputs as people save them, and their limits.

use crate::*;

const HEADER: &str = "file record pattern strand start end mismatches matched\n";

fn with_archive() -> Shell {
    let shell = Shell::new();
    shell.ok(r"printf '>one x\nGATT\nacaGU\n>#two\nCTGTAATN\n>Hong Kong|1\nTTACA\n>Hong Kong|2\nATTACA\n' > 'a b.fa'
        printf 'TTACA\tttaca\n' > notes; rlz2lz77 pack 'a b.fa' notes -o x");
    shell
}

fn rows(shell: &Shell, arguments: &str) -> String {
    shell.ok(&format!("rlz2lz77 locate {arguments}")).replace("a b.fa", "a").replace('\t', " ")
}

#[test]
fn rows_counts_and_bed_say_where_the_patterns_are() {
    let shell = with_archive();
    assert_eq!(rows(&shell, "x CCCC"), HEADER);
    assert_eq!(
        rows(&shell, "x acagt ACUG").strip_prefix(HEADER).unwrap(),
        "a one acagt + 5 9 0 ACAGU\na one ACUG - 6 9 0 ACTG\n"
    );
    assert_eq!(
        rows(&shell, r"x $'A\tt'").strip_prefix(HEADER).unwrap(),
        "notes . A\\tt + 5 7 0 A\\tt\n"
    );
    assert_eq!(
        rows(&shell, "x -dm1 -P GTRATN").strip_prefix(HEADER).unwrap(),
        "a #two GTRATN + 3 8 1 GTAATN\n"
    );
    assert_eq!(
        rows(&shell, "x --count ttaca TTACA G"),
        "file pattern count\na ttaca 4\na TTACA 4\na G 7\nnotes ttaca 1\nnotes TTACA 1\n"
    );
    assert_eq!(rows(&shell, "x --bed TAATN"), "%23two@a%20b.fa 3 8 TAATN 0 +\n");
    let letters = shell
        .ok("rlz2lz77 locate x --bed TTACA | rlz2lz77 extract x --bed - | grep -v '>' | xargs");
    assert_eq!(letters, "TTaca TTACA TTACA TTACA TTACA\n");
    assert_eq!(
        rows(&shell, "<(rlz2lz77 fixtures/example.rlz --phrases pairs) bx")
            .strip_prefix(HEADER)
            .unwrap(),
        ". . bx + 10 11 0 bx\n"
    );
    shell
        .ok("rlz2lz77 locate x A -zo hits.gz; gzip -dc hits.gz | cmp - <(rlz2lz77 locate - A < x)");
}

#[test]
fn a_file_of_patterns_may_be_saved_in_any_way() {
    let shell = with_archive();
    shell.ok(r"printf 'TTACA\nGATT\n' > lines; printf '>TTACA one\nTTA\nCA\n>GATT\nGATT\n' > fasta; rlz2lz77 locate x TTACA GATT > expected");
    for file in ["lines", "fasta"] {
        for saved in [
            "cat",
            "gzip",
            r"sed 's/$/ \r\n/'",
            r"tr '\n' '\r'",
            "iconv -t UTF-16",
            "head -c -1",
            r"sed '1s/^/\xef\xbb\xbf/'",
        ] {
            shell.ok(&format!(
                "{saved} < {file} | rlz2lz77 locate x --pattern-file - | cmp - expected"
            ));
        }
    }
    assert_eq!(
        rows(&shell, "x -cP --pattern-file <(printf '>p\nGATT\n>p\ngatt\n')"),
        "file pattern count\na p 1\na p 1\n"
    );
    shell.ok("{ head -c 100000 /dev/zero | tr '\\0' A; echo; } > long; rlz2lz77 pack long | rlz2lz77 locate - -c --pattern-file long | grep -q 'A.1$'");
}

#[test]
fn a_bad_pattern_or_archive_is_named_and_gives_no_rows() {
    let shell = with_archive();
    for (arguments, words) in [
        ("x AC ''", &["pattern 2", "empty"][..]),
        ("x --pattern-file <(printf '>p\n>q\nAC\n')", &["'p'", "empty"]),
        ("x ACG -m 3", &["'ACG'", "3 mismatches"]),
        ("x $(printf 'A%.0s' {1..40}) -m 33", &["limit of 32"]),
        ("x --pattern-file <(printf '>p\nA,C\n')", &["line 2"]),
        ("<(head -c -9 x) A", &["cut short"]),
        ("<(head -c 70 x; printf 'xx'; tail -c +73 x) A", &["checksum"]),
    ] {
        shell.fails(&format!("rlz2lz77 locate {arguments} > out"), 1, words);
        shell.ok("test ! -s out");
    }
    shell.fails(
        "rlz2lz77 pack 'a b.fa' | rlz2lz77 locate - primers.txt",
        0,
        &["warning", "--pattern-file"],
    );
    shell.fails("rlz2lz77 amplicon x -F PEP -R AC", 1, &["'PEP'", "IUPAC"]);
}

#[test]
fn more_hits_than_fit_are_streamed() {
    let shell = Shell::new();
    shell.ok("printf AC > r; for _ in $(seq 1000); do echo 0 2; done > short; rlz2lz77 decode short --from ascii -r r > block
        seq 5000 | sed 's/.*/0 2002/' | rlz2lz77 --from ascii -r block -o x");
    assert_eq!(rows(&shell, "x A --count --max-memory 100M"), "file pattern count\n. A 5006001\n");
    assert_eq!(
        shell.ok("rlz2lz77 locate x CA --max-memory 100M --bed | tail -n 1"),
        ".@.\t10011999\t10012001\tCA\t0\t+\n"
    );
}

#[test]
fn amplicons_read_from_the_forward_primer() {
    let shell = Shell::new();
    shell.ok(r"printf '>one\nTTGACCaaCGGATCGGA\n' > a.fa; printf '>two\nTCCGTGGTCA\n' > b.fa; printf '>none\nGACC\n' > c.fa; rlz2lz77 pack ?.fa -o x");
    for (options, expected, without) in [
        ("", ">one@a.fa:3-12\nGACCaaCGGA\n>two@b.fa:1-9/rc\nGACCACGGA\n", 1),
        ("--bed", "one@a.fa\t2\t12\t.\t0\t+\ntwo@b.fa\t0\t9\t.\t0\t-\n", 1),
        ("--max-length 9", ">two@b.fa:1-9/rc\nGACCACGGA\n", 2),
    ] {
        let outcome = shell.run(&format!("rlz2lz77 amplicon x -F GAYC -d -R tccg {options}"));
        assert_eq!(
            (&*outcome.stdout, outcome.stderr),
            (expected, format!("rlz2lz77: {without} of 3 files without a product\n"))
        );
    }
}
