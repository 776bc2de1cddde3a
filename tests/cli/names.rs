//! The names by which files and records are asked for, and those under which they come out.

use crate::*;

/// A shell with the archive `x` of some files, each with its text.
fn with_archive(files: &[(&str, &str)]) -> Shell {
    let shell = Shell::new();
    for (name, text) in files {
        let path = shell.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let names: Vec<_> = files.iter().map(|(name, _)| format!("'{name}'")).collect();
    shell.ok(&format!("rlz2lz77 pack {} -o x", names.join(" ")));
    shell
}

fn headers(shell: &Shell, arguments: &str) -> String {
    shell
        .ok(&format!(
            "rlz2lz77 extract x --with-file {arguments} | grep '^>' | cut -c 2- | paste -sd '|'"
        ))
        .trim()
        .into()
}

#[test]
fn samples_last_parts_and_whole_headers_find_all_that_they_name() {
    let shell = with_archive(&[
        ("S#4.fa", ">s\nA\n"),
        ("S#0.fa", ">s\nC\n"),
        ("S#2.fasta", ">s\nG\n"),
        ("a.fa", ">p\nACGT\n"),
        ("d/a.fa", ">q\nTT\n>Hong Kong|1\nAC\n>Hong Kong|2\nGT\n"),
    ]);
    for (name, expected) in [
        ("S", "s@S#0.fa|s@S#2.fasta|s@S#4.fa"),
        ("q@a q@a.fa q@a.fa.gz", "q@d/a.fa|q@d/a.fa|q@d/a.fa"),
        ("'Hong Kong|2' 'Hong Kong|1@d/a'", "Hong@d/a.fa Kong|2|Hong@d/a.fa Kong|1"),
        ("a.fa:2-3 a:0 S#2:1-0", "p@a.fa:2-3|p@a.fa:0|s@S#2.fasta:1-0"),
    ] {
        assert_eq!(headers(&shell, name), expected);
    }
    assert_eq!(
        shell.ok("rlz2lz77 extract x 'Hong Kong|2:2' p:3-0"),
        ">Hong Kong|2:2\nT\n>p:3-0\nGT\n"
    );
    shell.fails("rlz2lz77 extract x Hong", 1, &["Hong Kong|1@d/a.fa, Hong Kong|2@d/a.fa"]);
    shell.fails("rlz2lz77 extract x d/a.fa:1-2", 1, &["needs a record", "q@d/a.fa:1-2"]);
    shell.fails("rlz2lz77 extract x q@./a.fa", 1, &["no file or record"]);
}

#[test]
fn wildcards_match_as_in_a_shell_where_nothing_has_the_name() {
    let two = ">chr1\nAC\n>chr2\nGT\n";
    let shell = with_archive(&[
        ("r.fa", ">A*01\nAA\n>AB01\nCC\n"),
        ("p/001.fa", two),
        ("p/é.fa", ">é\nA\n"),
        ("p/q/002.fa", two),
    ]);
    for (name, expected) in [
        ("chr1@*", "chr1@p/001.fa|chr1@p/q/002.fa"),
        ("p/00*", "chr1@p/001.fa|chr2@p/001.fa"),
        ("*2@00?:2", "chr2@p/001.fa:2|chr2@p/q/002.fa:2"),
        ("chr?@p/q", "chr1@p/q/002.fa|chr2@p/q/002.fa"),
        ("p/?/", "chr1@p/q/002.fa|chr2@p/q/002.fa"),
        ("p/?.fa:1", "é@p/é.fa:1"),
        ("./*.fa", "A*01@r.fa|AB01@r.fa"),
        ("A*01", "A*01@r.fa"),
        ("A?01", "A*01@r.fa|AB01@r.fa"),
    ] {
        assert_eq!(headers(&shell, &format!("'{name}'")), expected, "{name}");
    }
    shell.fails("rlz2lz77 extract x 'chr3@*'", 1, &["no file or record"]);
}

#[test]
fn a_header_with_its_file_is_one_word_that_names_the_record_again() {
    let shell = with_archive(&[("a b\n%.fa", ";note\r\n>r one\r\nAc\r\nG\r\n>#s\r\nT")]);
    for (options, expected) in [
        ("", ">r@a%20b%0A%25.fa one\r\nAc\r\nG\r\n>%23s@a%20b%0A%25.fa\r\nT"),
        ("r --width 0", ">r@a%20b%0A%25.fa one\nAcG\n"),
        ("r@a%20b%0A%25.fa -i", ">r@a%20b%0A%25.fa/rc\nCgT\n"),
        (
            "'{r}:2-3' %23s@a%20b%0A%25.fa:1",
            ">r@a%20b%0A%25.fa:2-3\ncG\n>%23s@a%20b%0A%25.fa:1\nT\n",
        ),
    ] {
        assert_eq!(shell.ok(&format!("rlz2lz77 extract x --with-file {options}")), expected);
    }
}

#[test]
fn bed_may_have_any_blanks_and_tabs_between_its_columns() {
    let shell = with_archive(&[("r.fa", ">c\nACGTA\n")]);
    let letters =
        |rows: &str| shell.ok(&format!("printf '{rows}' | rlz2lz77 extract x --bed - | tail -n 1"));
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..40 {
        let gap = |column| {
            format!("{column}{}", [" ", r"\t", r"\t", r"\t\t", r" \t", "  "][rng.usize(..6)])
        };
        let row = ["c", "0", "3", "g", "0"].map(gap).concat() + "-";
        assert_eq!(letters(&row), "CGT\n", "{row}");
    }
    for (row, expected) in [
        (r"c\t0\t3\t\t0\t-", "CGT\n"),
        (r"c\t0\t3\tmy own gene\t0\t-", "CGT\n"),
        (r"c\t0\t3\tmy gene\t0 -", "CGT\n"),
        (r"c\t0\t3\tg 0 -\t0\t+", "ACG\n"),
        (r"c\t0\t3\tmy own gene", "ACG\n"),
        (r"chrom start end\nc\t0\t3\tg\t0\t*", "ACG\n"),
    ] {
        assert_eq!(letters(row), expected, "{row}");
    }
    shell.fails(r"printf 'c NA NA\nc 0 1' | rlz2lz77 extract x --bed -", 1, &["line 1", "NA"]);
}

#[test]
fn digests_are_those_of_md5sum_and_samtools() {
    let shell = with_archive(&[
        ("a.fa", ">a x\r\nACgt\r\nN-\r\n>b\n"),
        ("d/b\\\n", "plain"),
        ("empty", ""),
    ]);
    shell
        .ok(r"rlz2lz77 list x --md5 -t 3 | tee sums | md5sum -c --quiet; test $(wc -l < sums) = 3");
    let json = shell.ok("rlz2lz77 list x --json --md5");
    assert!(
        json.contains(r#""records":2,"reference":true,"md5":""#)
            && json.contains(r#"false,"md5":"d41d8cd9"#),
        "{json}"
    );
    assert!(shell.ok("rlz2lz77 list x --records --json").contains(r#""header":"a x"}"#));
    if !shell.lacks("samtools") {
        shell.ok(r"rlz2lz77 list x --records --md5 | cut -f 4 | cmp - <(samtools dict a.fa | grep -oP 'M5:\K\w+')");
    }
}
