//! Names and regions as users of samtools type them, against `samtools faidx`.

use std::fmt::Write;

use crate::*;

/// A shell with `a.fa`, its archive `packed`, and the same seeded `regions` as a list and as `bed`.
fn with_regions() -> Shell {
    let (shell, mut rng) = (Shell::new(), fastrand::Rng::with_seed(1));
    let (mut fasta, mut regions, mut bed) = (String::new(), String::new(), String::new());
    for (name, len) in [("long", 300_000), ("a:1-2", 3000)] {
        let letters: String =
            (0..len).map(|_| rng.choice(*b"ACGTACGTacgtNRykmUuSwBdhV-").unwrap() as char).collect();
        writeln!(fasta, ">{name} described\n{letters}").unwrap();
        for _ in 0..100 {
            let start = rng.usize(..len - 1);
            let end = len.min(start + 1 + (rng.usize(..len) >> rng.usize(..16)));
            writeln!(regions, "{name}:{}-{end}", start + 1).unwrap();
            writeln!(bed, "{name}\t{start}\t{end}").unwrap();
        }
    }
    for (name, text) in [("a.fa", fasta), ("regions", regions), ("bed", bed)] {
        std::fs::write(shell.0.path().join(name), text).unwrap();
    }
    shell.ok("rlz2lz77 pack a.fa -o packed");
    shell
}

#[test]
fn regions_are_those_of_samtools() {
    let shell = with_regions();
    if shell.lacks("samtools") {
        return;
    }
    let typed =
        "long:1k-2.5K long:0.29M long:1e3-1,100 long:-5 '{a:1-2}:1-5' '{a:1-2}' a:1-2:2990-";
    for (ours, theirs) in [
        (typed, typed),
        ("--region-file regions", "-r regions"),
        ("--region-file <(sed 's/$/ \r/' regions | iconv -t UTF-16) -i", "-r regions -i"),
        ("--bed bed --width 7", "-r regions -n 7"),
        ("--bed <(gzip < bed) --width 0 -i", "-r regions -n 999999 -i"),
        (
            "--bed <(echo 'track name=x'; echo '#c'; echo chrom start end; sed 's/$/\tn\t0\t-/' bed)",
            "-r regions -i",
        ),
        ("--reverse-complement long", "-i long"),
        ("-i", "-i long '{a:1-2}' | tr -d '{}'"),
    ] {
        shell.ok(&format!(
            "rlz2lz77 extract packed {ours} | cmp - <(samtools faidx -n 60 a.fa {theirs})"
        ));
    }
}

#[test]
fn samtools_can_index_the_compressed_output() {
    let shell = with_regions();
    if shell.lacks("samtools") {
        return;
    }
    shell.ok("rlz2lz77 extract packed -zo out.fa.gz; gzip -dc out.fa.gz | cmp - a.fa
        samtools faidx out.fa.gz -r regions | cmp - <(samtools faidx a.fa -r regions)
        head -c 3000000 /dev/urandom | tee noise | rlz2lz77 pack --raw > more
        rlz2lz77 extract more -zt 1 | tee noise.gz | cmp - <(rlz2lz77 extract more -zt 3)
        gzip -dc noise.gz | cmp - noise");
    for command in ["extract packed", "decode packed", "packed", "pack a.fa", "encode --fasta a.fa"]
    {
        shell.fails(&format!("rlz2lz77 {command} -fo x.gz"), 0, &["x.gz", "-z"]);
    }
}

#[test]
fn a_width_keeps_the_header_and_a_fault_names_its_line() {
    let shell = Shell::new();
    shell.ok(r"printf '>a b\r\nAC\r\ngtT\r\n' > a.fa; echo text > plain; rlz2lz77 pack a.fa plain -o packed");
    assert_eq!(shell.ok("rlz2lz77 extract packed a --width 4"), ">a b\nACgt\nT\n");
    assert_eq!(shell.ok("rlz2lz77 extract packed --width 0"), ">a b\nACgtT\ntext\n");
    assert_eq!(
        shell.ok(r#"printf '"a"\t1.0\t3e+00' | rlz2lz77 extract packed --bed -"#),
        ">a:2-3\nCg\n"
    );
    shell.fails("rlz2lz77 extract packed -i", 1, &["'plain' is not FASTA"]);
    for (option, lines, cause) in [
        ("--region-file", r"a:1-2\nb:1-2", "called 'b'"),
        ("--bed", r"a\t0\t1\na,0,1", "tabs"),
        ("--bed", r"a\t0\t1\na\t2\t1", "ends before"),
        ("--bed", r"#\na\t1.5\t20", "1.5"),
        ("--bed", r"\na\t0\t1\tn\t0\tx", "strand"),
    ] {
        shell.fails(
            &format!("printf '{lines}' | rlz2lz77 extract packed {option} -"),
            1,
            &["stdin: line 2", cause],
        );
    }
}
