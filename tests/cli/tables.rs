//! Patterns, names and renames from tables, as spreadsheets save them.

use crate::*;

/// Filters that save a table with tabs in another way.
const WAYS_TO_SAVE: [&str; 9] = [
    "cat",
    r"tr '\t' ,",
    r"tr '\t' ';' | sed 's/$/\r/; 1s/^/\xef\xbb\xbf/'",
    r#"sed 's/\t/","/g; s/.*/"&"/'"#,
    r#"sed 's/\t/", "/g; s/.*/"&"/'"#,
    r"tr '\t' , | sed 's/$/,,\n,,,/'",
    r"tr '\t\n' ';\r'",
    r"tr '\t' ';' | sed '1i sep=;'",
    "iconv -t UTF-16 | gzip",
];

fn with_archive() -> Shell {
    let shell = Shell::new();
    shell.ok(r#"printf '>one\nCCGATTACAGATTTTGGCATGCATCC\n' > a.fa; for name in b iso_1 iso_2 'c,1' '"q"'; do cp a.fa "$name.fa"; done
        rlz2lz77 pack *.fa -o x"#);
    shell
}

/// Checks what `command` prints with each way to save `table` as the file `list`.
#[track_caller]
fn check_each_way(shell: &Shell, table: &str, command: &str, expected: &str) {
    for way in WAYS_TO_SAVE {
        let printed =
            shell.ok(&format!("printf '{table}' | {way} > list; {command} | xargs -d '\n'"));
        assert_eq!(printed.trim_end(), expected, "{table}: {way}");
    }
}

#[test]
fn primers_come_from_any_table_under_their_names() {
    let shell = with_archive();
    let command =
        "rlz2lz77 locate x --pattern-file list | grep ^a.fa | cut -f 3-5 --output-delimiter :";
    for table in [
        r"name\tpool\tseq\tlength\nleft\t1\tGATTACAGAT\t10\nright\t1\tATGCATGCCA\t10\n",
        r"one\t2\t12\tleft\t1\t+\tGATTACAGAT\none\t14\t24\tright\t1\t-\tATGCATGCCA\n",
        r"left\tGATTACAGAT\nright\tatg cat gcc a\n",
        r"Our primers\nSequence\tGene\tOligo name\nGATTACAGAT\trrs\tleft\nATGCATGCCA\trrs\tright\n",
    ] {
        check_each_way(&shell, table, command, "left:+:3 right:-:15");
    }
    check_each_way(&shell, r"sequence\nGATTACAGAT\n", command, "GATTACAGAT:+:3");
    for (table, words) in [
        (r"p,GATTACAGAT,ATGCATGCCA\n", &["line 1", "columns 2 and 3"][..]),
        (r"name,seq\np,GATTACAGAT\nq,\n", &["line 3", "empty"]),
    ] {
        shell.fails(&format!("rlz2lz77 locate x --pattern-file <(printf '{table}')"), 1, words);
    }
    shell.ok(r#"printf 'a,b\n"c";d\n' > text; rlz2lz77 pack text | rlz2lz77 locate - -c --pattern-file text | wc -l | grep -qx 3"#);
}

#[test]
fn names_come_from_any_table() {
    let shell = with_archive();
    for table in [
        r"a.fa\niso_2\n",
        r"Sample ID\na\niso_2\n",
        r"year\tisolate\tnote\n2013\ta\tgood\n2016\tiso_2.fa\tlike b\n",
        r"a\ta.fa\niso_2\tiso_2.fa\n",
    ] {
        check_each_way(
            &shell,
            table,
            "rlz2lz77 repack x --keep-from list | rlz2lz77 list | cut -f 1",
            "a.fa iso_2.fa",
        );
        check_each_way(
            &shell,
            table,
            "rlz2lz77 extract x --region-file list --with-file | grep '>'",
            ">one@a.fa >one@iso_2.fa",
        );
    }
    check_each_way(
        &shell,
        r"path\tyear\nb.fa\t2013\n",
        "rlz2lz77 pack --files-from list | rlz2lz77 list | cut -f 1",
        "b.fa",
    );
    let kept = |list| {
        shell.ok(&format!(
            "rlz2lz77 repack x --keep-from <(printf '{list}') | rlz2lz77 list | cut -f 1 | sort"
        ))
    };
    assert_eq!(kept(r#"c,1.fa\n"q".fa\n"#), "\"q\".fa\nc,1.fa\n");
    assert_eq!(kept(r#""c,1.fa"\n"""q"".fa"\n"#), "\"q\".fa\nc,1.fa\n");
    for (list, words) in [
        (
            r"iso_3\na\niso\nz\n",
            &["line 1", "'iso_3'", "'iso' (line 3), 'z' (line 4)", "'iso*'"][..],
        ),
        (r"a.fa,b.fa\n", &["columns 1 and 2"]),
    ] {
        shell.fails(&format!("rlz2lz77 repack x --drop-from <(printf '{list}') > y"), 1, words);
        shell.fails(&format!("rlz2lz77 extract x --region-file <(printf '{list}')"), 1, words);
    }
    shell.fails("echo name | rlz2lz77 repack x --drop-from - > y", 0, &["stdin", "no names"]);
    shell.fails("rlz2lz77 repack x --drop-from <(seq 100) > y", 1, &["and 79 more"]);
    shell.fails(r"printf 'one@a\t2\t9\n' | rlz2lz77 extract x --region-file -", 1, &["BED"]);
    shell.fails(
        r"printf 'one@a:1,000-2,00x\n' | rlz2lz77 extract x --region-file -",
        1,
        &["line 1"],
    );
}

#[test]
fn samples_come_from_any_table() {
    let shell = Shell::new();
    let sample = shell.ok("grep -m 1 ^#CHROM fixtures/panel.vcf | cut -f 11");
    let pack = "rlz2lz77 pack --vcf fixtures/panel.vcf -r fixtures/panel.fa --samples list";
    let command = format!("{pack} 2> /dev/null | rlz2lz77 list | sed -n '2s/#.*//p'");
    check_each_way(&shell, &format!(r"population\tsample\nGBR\t{sample}"), &command, sample.trim());
    shell.fails(
        &format!(r"printf 'n1\nn2\n' > list; {pack} > x"),
        1,
        &["'n1' (line 1), 'n2' (line 2)"],
    );
}

#[test]
fn renames_come_from_any_table() {
    let shell = with_archive();
    let command =
        "rlz2lz77 repack x --keep a --keep b --rename-from list | rlz2lz77 list | cut -f 1";
    for table in [
        r"a.fa\tb.fa\nb\tz 1.fa\n",
        r"old\tnew\tnote\na.fa\tb.fa\tswapped\nb\tz 1.fa\n",
        r"\tNew name\tOld name\n1\tb.fa\ta\n2\tz 1.fa\tb\n",
    ] {
        check_each_way(&shell, table, command, "b.fa z 1.fa");
    }
    for list in [r#"a.fa,"y,1.fa"\n,,\n"#, r"a.fa\t\ty,1.fa\n", r"a.fa;y,1.fa\n"] {
        assert_eq!(shell.ok(&format!("printf '{list}' > list; {command}")), "y,1.fa\nb.fa\n");
    }
    assert_eq!(shell.ok(&format!("echo 'a.fa   y.fa' > list; {command}")), "y.fa\nb.fa\n");
    shell.fails(
        r"printf 'a,y.fa,1\nb,,2\n' | rlz2lz77 repack x --rename-from - > y",
        1,
        &["line 2"],
    );
}
