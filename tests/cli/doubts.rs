//! A search that cannot match says why, and an honest "no hit" says nothing.

use crate::*;

/// The archive `x` of a gene with two primer sites, GFF3 and notes; and `proteins`.
fn with_archives() -> Shell {
    let shell = Shell::new();
    shell.ok(r"printf '>s1\nCCGTGCCAGCAGCCGCGGTAACACACAGAGAGACACACAGAGATTAGATACCCTGGTAGTCCAA\n' > 16s.fa
        printf '# a comment\n##gff-version 3\nc1\t.\tCDS\t1\t9\t.\t+\t0\tID=a\n##FASTA\n>c1\nCATTACAGGG\nTTTCCC\n' > a.gff
        echo 'made with 16s.fa and GTGYCAGCMGCCGCGGTAA' > README; rlz2lz77 pack 16s.fa a.gff README -o x
        printf '>p1\nMLEEHCYPAGAL\n>p2\nMLEFRGDPMKTVL\n>p3\nRGD\n>p4\nQQMKUVLE\n' > p.txt; rlz2lz77 pack p.txt -o proteins");
    shell
}

fn places(shell: &Shell, arguments: &str) -> String {
    shell.ok(&format!("rlz2lz77 locate {arguments} | tail -n +2 | cut -f 2,4-7 | xargs"))
}

#[test]
fn primers_have_codes_and_inosine() {
    let shell = with_archives();
    assert_eq!(
        places(&shell, "x -d GTGYCAGCIGCCGCGGTAA ggactacivgggtwtctaat"),
        "s1 + 3 21 0 s1 - 43 62 0\n"
    );
    for (primers, score) in [
        ("-F GTGYCAGCMGCCGCGGTAA -R GGACTACNVGGGTWTCTAAT", 0),
        ("-F GTGYCAGCIGCCGCGGTAA -R GGACTACIVGGGTWTCTAAT", 0),
        ("-F ATGCCAGCAGCCGCGGTAA -R GGACTACCAGGGTATCTAGG -m 2", 3),
    ] {
        let outcome = shell.run(&format!("rlz2lz77 amplicon x {primers} --bed"));
        assert_eq!(outcome.stdout, format!("s1@16s.fa\t2\t62\t.\t{score}\t+\n"));
        assert_eq!(outcome.stderr, "rlz2lz77: 1 of 2 files without a product\n");
    }
}

#[test]
fn gff_has_records_whatever_stands_before_its_features() {
    let shell = with_archives();
    assert_eq!(places(&shell, "x -P GGGTTT"), "c1 + 8 13 0\n");
    assert_eq!(
        places(&shell, "<(grep -v version a.gff | rlz2lz77 pack) -P GGGTTT"),
        "c1 + 8 13 0\n"
    );
}

#[test]
fn a_protein_has_one_strand_and_no_codes() {
    let shell = with_archives();
    shell.ok("cat 16s.fa p.txt 16s.fa > both.fa; rlz2lz77 pack both.fa -o mixed; printf '>a\nHCY\n' > a.faa; rlz2lz77 pack a.faa -o short");
    assert_eq!(places(&shell, "proteins RGD"), "p2 + 5 7 0 p3 + 1 3 0\n");
    assert_eq!(places(&shell, "proteins -d rgd"), "p2 + 5 7 0 p3 + 1 3 0\n");
    assert_eq!(places(&shell, "short RGD"), "\n");
    for archive in ["proteins", "mixed"] {
        assert_eq!(places(&shell, &format!("{archive} MKUVL -m 1")), "p2 + 9 13 1 p4 + 3 7 0\n");
        assert_eq!(places(&shell, &format!("{archive} -d GDPMK HCYP")), "p1 + 5 8 0 p2 + 6 10 0\n");
    }
    assert!(places(&shell, "mixed -d RGD").contains(" p2 + 5 7 0 "));
    assert_eq!(places(&shell, "mixed TTACCGCGGCTGC"), "s1 - 9 21 0 s1 - 9 21 0\n");
}

#[test]
fn each_visible_cause_gets_a_warning_also_beside_hits() {
    let shell = with_archives();
    shell.ok(r"cp x y.lz77; printf 'LOCUS a\nORIGIN\n 1 gtgccagcag ccgcggtaa\n' > a.gbk; rlz2lz77 pack 16s.fa a.gbk -o genbank
        printf 's1\t2\t21\trrs_LEFT\t1\t+\n' > no-sequences.bed");
    for (arguments, words) in [
        ("x GTGYCAGCMGCCGCGGTAA", &["'GTGYCAGCMGCCGCGGTAA'", "-d "][..]),
        ("x GTGYCAGCMGCCGCGGTAA -m 2", &["-d "]),
        ("x GTGCCAGCIGCCGCGGTAA NNNNNNNN", &["like 1 more", "-d "]),
        ("x 'GTGCCAGCAGCCGCGGT*A*A'", &["no letters"]),
        ("x \"5'-GTG CCA GCA GCC-3'\"", &["no letters"]),
        ("x -d GTGYCAGCXGCCGCGGTAA", &["no IUPAC codes"]),
        ("x -f 16s.fa", &["'16s.fa'", "--pattern-file"]),
        ("x y.lz77", &["'y.lz77' names an archive"]),
        ("x --pattern-file no-sequences.bed", &["row of a table"]),
        ("<(rlz2lz77 pack 16s.fa) MLEEF", &["no record is a protein"]),
        ("proteins GTGCCAGCAGCC", &["all records are proteins"]),
        ("genbank", &["'a.gbk' is not stored as FASTA"]),
    ] {
        for mode in ["", "--count"] {
            shell.fails(&format!("rlz2lz77 locate {arguments} CAGAG {mode} > out"), 0, words);
        }
    }
    for (arguments, words) in [
        ("x -F GTGCCAGCAGCC -R ATTAGATACCCTGG", "one strand"),
        ("x -F GTGCCAGCAGCC -R GGACTACCAGGG --max-length 59", "has 60 letters"),
        ("proteins -F AGA -R TCT", "no FASTA record of DNA"),
    ] {
        let outcome = shell.run(&format!("rlz2lz77 amplicon {arguments}"));
        assert!(outcome.stdout.is_empty() && outcome.stderr.contains(words), "{outcome:?}");
    }
}

#[test]
fn an_honest_answer_has_no_warning() {
    let shell = with_archives();
    for arguments in [
        "x GGGGGGGGGGGG",
        "x -d GGGGGNGGGGRG",
        "x 'made by hand'",
        "x absent",
        "proteins WWWW",
        "proteins 'MKL*'",
    ] {
        assert_eq!(places(&shell, arguments), "\n", "{arguments}");
    }
    shell.ok(
        "printf '>gap\nACNNNNNNNNGT\n' | rlz2lz77 pack | rlz2lz77 locate - NNNNNNNN | grep -q gap",
    );
}

#[test]
fn verify_tells_how_to_compare_a_file_with_an_archive() {
    let shell = with_archives();
    shell.ok("mkdir d; cp 16s.fa d; gzip -k 16s.fa");
    for file in ["16s.fa", "d/16s.fa", "16s.fa.gz", "README"] {
        let message = shell.run(&format!("rlz2lz77 verify x {file}")).stderr;
        shell.ok(message.split('`').nth(1).unwrap_or_else(|| panic!("{file}: {message}")));
    }
    shell.fails("cp README a.agc; rlz2lz77 pack a.agc > y", 0, &["a.agc", "AGC must unpack it"]);
}
