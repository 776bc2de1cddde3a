//! Messages name the cause, and their commands work when pasted.

use crate::*;

#[test]
fn the_command_of_each_hint_does_the_job() {
    let shell = Shell::new();
    if shell.lacks("zstd xz iconv") {
        return;
    }
    shell.ok(r#"
        cp fixtures/genomes.fa "it's.fa"; cp fixtures/formats/{text.64x2,reference.txt} .
        rlz2lz77 encode --fasta "it's.fa" | tee rlz | rlz2lz77 > lz77
        rlz2lz77 decode lz77 > text; zstd -q text.64x2; xz < rlz | gzip > twice
        iconv -t UTF-16LE "it's.fa" | xz > wide.xz
        rlz2lz77 decode text.64x2 --from 64x2 -r reference.txt > other"#);
    for (failing, expected) in [
        (r#"rlz2lz77 verify lz77 "it's.fa""#, "/dev/null"),
        (r#"rlz2lz77 verify "it's.fa" rlz"#, "/dev/null"),
        (r#"exec < lz77; rlz2lz77 verify - "it's.fa""#, "/dev/null"),
        ("rlz2lz77 verify rlz rlz", "/dev/null"),
        (r#"exec < "it's.fa"; rlz2lz77"#, "lz77"),
        ("rlz2lz77 decode text", "text"),
        ("rlz2lz77 twice", "lz77"),
        ("rlz2lz77 encode --fasta wide.xz", "rlz"),
        ("rlz2lz77 decode text.64x2.zst --from 64x2 -r reference.txt", "other"),
    ] {
        let message = shell.run(failing).stderr;
        let command = message.split('`').nth(1).unwrap_or_else(|| panic!("{failing}: {message}"));
        let setup = failing.split("rlz2lz77").next().unwrap();
        shell.ok(&format!("{setup} {command} | cmp - {expected}"));
    }
}

#[test]
fn a_useless_reference_gets_a_warning_and_the_same_output() {
    let shell = Shell::new();
    shell.ok(r"printf '\3757zXZ\0\0\4' > packed; printf '>a\n>b\nAC\n' > empty.fa");
    for (arguments, cause, text) in [
        ("--fasta -r <(false) empty.fa", "the reference is empty", "\nAC\n"),
        ("--fasta empty.fa", "first record", "AC\n"),
        ("-r packed empty.fa", "packed: it looks like xz", ">a\n>b\nAC\n"),
    ] {
        let outcome =
            shell.run(&format!("rlz2lz77 encode {arguments} | rlz2lz77 decode --skip-reference"));
        assert!(
            outcome.stderr.contains("warning") && outcome.stderr.contains(cause),
            "{outcome:?}"
        );
        assert_eq!((outcome.status, &*outcome.stdout), (Some(0), text));
    }
    shell.ok("rlz2lz77 encode -r packed empty.fa --raw");
}

#[test]
fn kuruppu_files_that_may_mean_another_text_get_a_warning() {
    let shell = Shell::new();
    shell.ok(r"printf '\100\100\1\0' > fac; printf acgt > lower; printf acgT > upper; printf acg > three");
    let decode =
        |reference| format!("rlz2lz77 decode fac --from kuruppu --skip-reference -r {reference}");
    shell.fails(&decode("lower"), 0, &["fac: byte 2", "run of 'n'"]);
    assert!(shell.run(&decode("upper")).stderr.contains("lowers the case"));
    assert_eq!(shell.ok(&decode("three")), "ac");
}

#[test]
fn one_pipe_is_not_two_inputs() {
    for arguments in ["-r /dev/stdin", "-r /dev/fd/0 /dev/stdin", "- /dev/stdin"] {
        Shell::new().fails(
            &format!("rlz2lz77 encode --fasta {arguments} < <(:)"),
            2,
            &["only once"],
        );
    }
}

#[test]
fn archives_are_refused_by_name() {
    let shell = Shell::new();
    shell.ok(r"tar -czhf tar fixtures/genomes.fa; printf 'PK\3\4....' > zip; printf 'C\47A\32....' > 2bit");
    for name in ["tar", "zip", "2bit"] {
        for command in ["encode --fasta", "decode"] {
            shell.fails(&format!("rlz2lz77 {command} {name}"), 1, &[&format!("it is a {name} ")]);
        }
    }
}

#[test]
fn every_command_that_prints_a_hint_works_with_it() {
    let shell = Shell::new();
    if shell.lacks("zstd xz iconv") {
        return;
    }
    shell.ok(r#"
        cp fixtures/genomes.fa fasta; cp fixtures/example.rlz rlz; echo 'plain words' | tee text > other
        gzip < fasta > fasta.gz; tar -czf tar fasta; printf '@r\nAC\n+\nII\n' > fastq
        rlz2lz77 pack fasta | tee archive | rlz2lz77 --to rlz > named; xz < archive | zstd -q > twice"#);
    let commands = [
        "{}",
        "convert {} --to tsv",
        "decode {}",
        "info {}",
        "verify {}",
        "list {}",
        "repack {}",
        "locate {} AC",
        "amplicon {} -F AC -R GT",
        "list --md5 {}",
        "extract {}",
        "extract {} -fC out",
        "pack other --append {}",
        "pack other --append={}",
    ];
    let mut pasted = 0;
    for command in commands {
        for input in ["fasta", "fasta.gz", "fastq", "text", "rlz", "named", "twice", "tar"] {
            for (setup, name) in [(String::new(), input), (format!("exec < {input};"), "-")] {
                let failing = format!("{setup} rlz2lz77 {}", command.replace("{}", name));
                let Some(hint) = shell.run(&failing).stderr.split('`').nth(1).map(str::to_owned)
                else {
                    continue;
                };
                let outcome = shell.run(&format!("{setup} {hint}"));
                assert_eq!(outcome.status, Some(0), "{failing}\n{hint}\n{}", outcome.stderr);
                pasted += 1;
            }
        }
    }
    assert!(pasted > 8 * commands.len(), "{pasted}");
    shell.fails("rlz2lz77 list fasta", 1, &["`rlz2lz77 pack fasta | rlz2lz77 list -`"]);
}

#[test]
fn a_likely_slip_names_the_likely_wish() {
    let shell = Shell::new();
    shell.ok("echo a > a; echo b > b; rlz2lz77 pack a -o a.lz77; rlz2lz77 pack b -o b.lz77");
    for (word, command) in [
        ("search", "locate"),
        ("-q grep -c", "locate"),
        ("merge", "repack"),
        ("remove", "repack"),
        ("extarct", "extract"),
        ("Pack", "pack"),
    ] {
        shell.fails(&format!("rlz2lz77 {word} a.lz77"), 2, &["is no command", command]);
    }
    shell.fails("rlz2lz77 absent", 1, &["No such file"]);
    shell.ok("cp a.lz77 search; rlz2lz77 search | cmp - a.lz77");
    shell.fails("rlz2lz77 pack b.lz77 --append a.lz77", 0, &["warning: b.lz77", "join"]);
    shell.fails("rlz2lz77 extract a.lz77 a -o sub.lz77", 0, &["warning: sub.lz77", "no archive"]);
    shell.ok("rlz2lz77 pack b.lz77 --raw | rlz2lz77 extract -o again.lz77; cmp b.lz77 again.lz77");
}
