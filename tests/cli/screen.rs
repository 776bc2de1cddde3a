//! `screen`, and the forms in which people use the answers of a search.

use crate::*;

/// A shell with `genes.fa`, and `all.lz77` of three files: with a gene, with a changed one that is turned and cut, and with none.
fn with_genes() -> Shell {
    let (shell, mut rng) = (Shell::new(), fastrand::Rng::with_seed(1));
    let mut bases = |len| (0..len).map(|_| char::from(b"ACGT"[rng.usize(..4)])).collect::<String>();
    let (gene, absent, before, after) = (bases(400), bases(400), bases(30), bases(500));
    let complement = |base| ['T', 'G', 'C', 'A']["ACGT".find(base).unwrap()];
    let changed: String =
        [&gene[..200], &gene[203..360]].concat().chars().rev().map(complement).collect();
    for (name, text) in [
        ("genes.fa", format!(">absent\n{absent}\n>tet(M) a gene\n{}\n", gene.to_lowercase())),
        ("a.fa", format!(">one\n{before}{gene}{after}\n")),
        ("b.fa", format!(">two\n{changed}{before}\n")),
        ("c.fa", format!(">three\n{after}\n")),
    ] {
        std::fs::write(shell.0.path().join(name), text).unwrap();
    }
    shell.ok("rlz2lz77 pack a.fa b.fa c.fa -o all.lz77");
    shell
}

#[test]
fn a_screen_gives_rows_a_summary_or_bed() {
    let shell = with_genes();
    let rows = "file\trecord\tgene\tstrand\tstart\tend\tidentity\tcoverage\tgaps\tedge
a.fa\tone\ttet(M)\t+\t31\t430\t100.00\t100.00\t0\tno
b.fa\ttwo\ttet(M)\t-\t1\t357\t99.17\t90.00\t3\tyes\n";
    assert_eq!(shell.ok("rlz2lz77 screen all.lz77 genes.fa"), rows);
    assert_eq!(shell.ok("mkdir all; for f in a b c; do rlz2lz77 pack $f.fa > all/$f.lz77; done; gzip < genes.fa | rlz2lz77 screen all -"), rows);
    for (option, rows) in
        [("--min-coverage 90", 3), ("--min-coverage 90.1", 2), ("--min-identity 99.2", 2)]
    {
        assert_eq!(
            shell.ok(&format!("rlz2lz77 screen all genes.fa {option}")).lines().count(),
            rows
        );
    }
    assert_eq!(
        shell.ok("rlz2lz77 screen all genes.fa --summary"),
        "file\ttet(M)\na.fa\t1\nb.fa\t1\nc.fa\t0\n"
    );
    let headers = shell.ok("rlz2lz77 screen all genes.fa --bed | rlz2lz77 extract all --bed - --bed-names --flank 40 | grep '>'");
    assert_eq!(headers, ">tet(M)::one:1-470\n>tet(M)::two:1-387/rc\n");
}

#[test]
fn what_a_screen_cannot_do_is_refused_or_warned_of() {
    let shell = with_genes();
    let screen = |genes: &str| format!("printf '{genes}' | rlz2lz77 screen all.lz77 -");
    shell.fails(&screen(">bla\\nMSIQHFRVALIPFFAAFCLPVFA*\\n"), 1, &["'bla'", "protein"]);
    shell.fails(&screen(">a\\nACGT\\n>b\\nAC--GT\\n"), 1, &["gene 2", "'-' as its letter 3"]);
    shell.fails(&screen(""), 1, &["no genes"]);
    shell.fails("rlz2lz77 screen all.lz77 genes.fa --min-identity 0.9", 2, &["from 70 to 100"]);
    shell.fails(&screen(">short\\nGATTACA\\n"), 0, &["'short'", "cannot be found", "locate"]);
    shell.fails("rlz2lz77 screen all.lz77 genes.fa --min-identity 75", 0, &["less than 80%"]);
    shell.fails(
        "rlz2lz77 screen all.lz77 genes.fa --min-coverage 35",
        0,
        &["'absent'", "under 300 letters"],
    );
    shell.fails(
        "echo text | rlz2lz77 pack - | rlz2lz77 screen - genes.fa",
        0,
        &["no FASTA record"],
    );
}

/// A shell with an archive in which the pair `p` has a product in each file, and `q` has one in the second, by an alternative primer.
fn with_products() -> Shell {
    let shell = Shell::new();
    shell.ok("printf '>one\\nTTGACCAGTAAAACGGATTCA\\n' > a.fa; printf '>two\\nGAATCCGTTACTGGTCCCATGCATTTTGTGTCTA\\n' > b.fa; echo text > c.txt
        rlz2lz77 pack a.fa b.fa c.txt -o all.lz77");
    shell
}

#[test]
fn a_summary_has_a_row_for_every_file() {
    let shell = with_products();
    let table =
        "file\tGACCAG\tTTTT\text\tGGGGG\na.fa\t1\t1\t0\t0\nb.fa\t1\t1\t0\t0\nc.txt\t0\t0\t1\t0\n";
    assert_eq!(shell.ok("rlz2lz77 locate all.lz77 GACCAG TTTT ext GGGGG --summary"), table);
    assert_eq!(
        shell.ok("rlz2lz77 amplicon all.lz77 -F GACCAG -R GAATCC --summary 2> /dev/null"),
        "file\tproducts\na.fa\t1\nb.fa\t1\nc.txt\t0\n"
    );
}

#[test]
fn pairs_of_primers_come_from_a_table_or_a_scheme() {
    let shell = with_products();
    let amplicon = |primers: &str, options| {
        shell.ok(&format!(
            "printf '{primers}' | rlz2lz77 amplicon all.lz77 --primer-file - {options} 2> /dev/null"
        ))
    };
    let scheme = ">p_LEFT\\nGACCAG\\n>q_LEFT_1\\nCCGGCC\\n>q_LEFT_alt2\\nCCATGC\\n>p_RIGHT\\nGAATCC\\n>q_RIGHT\\nAGACAC\\n";
    for primers in [
        scheme,
        "p\\tGACCAG\\tGAATCC\\nq\\tCCATGC\\tAGACAC\\n",
        "\\xef\\xbb\\xbfName;Reverse primer;Forward primer;Tm\\r\\n\"p\";GAATCC;GACCAG;51,5\\r\\n;;;\\r\\nq;agacac;CCATGC;50\\r\\n",
        "c\\t1\\t7\\tp_LEFT\\t1\\t+\\tGACCAG\\nc\\t9\\t15\\tp_RIGHT\\t1\\t-\\tGAATCC\\nc\\t1\\t7\\tq_LEFT\\t2\\t+\\tCCATGC\\nc\\t9\\t15\\tq_RIGHT\\t2\\t-\\tAGACAC\\n",
    ] {
        assert_eq!(
            amplicon(primers, "--summary"),
            "file\tp\tq\na.fa\t1\t0\nb.fa\t1\t1\nc.txt\t0\t0\n",
            "{primers}"
        );
        assert_eq!(
            amplicon(primers, "--bed"),
            "one@a.fa\t2\t20\tp\t0\t+\ntwo@b.fa\t0\t16\tp\t0\t-\ntwo@b.fa\t16\t33\tq\t0\t+\n"
        );
    }
    assert!(amplicon(scheme, "").ends_with(">q::two@b.fa:17-33\nCCATGCATTTTGTGTCT\n"));
    for (primers, status, words) in [
        (">p_LEFT\\nGACCAG\\n", 1, "the pair 'p' has no primer with _RIGHT"),
        ("p\\tGACCAG\\n", 1, "neither _LEFT nor _RIGHT"),
        ("p\\tGACCAG\\tGAATCC\\nq\\tCCATGC\\t\\n", 1, "line 2"),
        ("p\\tGACCAG\\tGAATCC\\tGAATCC\\n", 1, "columns 3 and 4"),
        (
            "p\\tGACCAG\\tGAATCC\\nq\\tCCATGC\\tGTGTCT\\n",
            0,
            "for the pair 'q' both primers stand on one strand",
        ),
    ] {
        let outcome =
            shell.run(&format!("printf '{primers}' | rlz2lz77 amplicon all.lz77 --primer-file -"));
        assert!(outcome.status == Some(status) && outcome.stderr.contains(words), "{outcome:?}");
    }
}

#[test]
fn regions_get_flanks_and_names_and_files_get_gzip() {
    let shell = with_products();
    assert_eq!(
        shell.ok("rlz2lz77 extract all.lz77 one:2-3 one:19 one:9-9 --flank 2"),
        ">one:1-5\nTTGAC\n>one:17-21\nATTCA\n>one:7-11\nAGTAA\n"
    );
    let bed = "one\\t2\\t4\\tmy gene\\t0\\t-\\none\\t2\\t4\\n.@c.txt\\t1\\t2\\tword\\n";
    let fasta = shell.ok(&format!(
        "printf '{bed}' | rlz2lz77 extract all.lz77 --bed - --bed-names --flank 1 --with-file"
    ));
    assert_eq!(
        fasta,
        ">my%20gene::one@a.fa:2-5/rc\nGTCA\n>one@a.fa:2-5\nTGAC\n>word::.@c.txt:1-3\ntex\n"
    );
    shell.ok("rlz2lz77 extract all.lz77 -C x -z; for f in a.fa b.fa c.txt; do gzip -dc x/$f.gz | cmp - $f; done");
    assert_eq!(shell.ok("ls x"), "a.fa.gz\nb.fa.gz\nc.txt.gz\n");
    shell.fails("rlz2lz77 extract all.lz77 -C x -z", 1, &["a.fa.gz", "--force"]);
}
