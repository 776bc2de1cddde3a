//! A directory of archives, which answers as one archive with the same files.

use crate::*;

/// A shell with `all/`, which has archives of several versions and kinds, and `one.lz77` with the same files.
fn with_collection() -> Shell {
    let shell = Shell::new();
    shell.ok(
        "mkdir -p all/b asm; cp fixtures/genomes.fa fixtures/panel.fa fixtures/formats/text.txt asm
        rlz2lz77 pack asm/genomes.fa -o all/a.lz77
        rlz2lz77 pack asm/panel.fa asm/text.txt | rlz2lz77 --phrases pairs -o all/b/pairs.lz77
        cp fixtures/golden/v3.lz77 all/c.lz77; echo notes > all/README
        rlz2lz77 repack all/a.lz77 all/b/pairs.lz77 all/c.lz77 -o one.lz77",
    );
    shell
}

#[test]
fn every_command_gives_the_output_of_one_archive() {
    let shell = with_collection();
    shell.ok("rlz2lz77 locate one.lz77 GATTA --bed > hits.bed; rlz2lz77 list one.lz77 | cut -f 1 | tac > names");
    for command in [
        "list {}",
        "list {} --records --md5",
        "list {} --md5",
        "extract {}",
        "extract {} -z",
        "extract {} asm strain-2:3-9 'chr*@panel:1-5' second text.txt",
        "extract {} --region-file names",
        "extract {} --bed hits.bed --with-file",
        "locate {} GATTA ACG -m 1",
        "locate {} GATTA ACG -t 1 --bed",
        "locate {} GATTA ACG -t 7 --count",
        "amplicon {} -F GATT -R GGTT -m 1 2>&1",
    ] {
        let output = |archive| shell.ok(&format!("rlz2lz77 {}", command.replace("{}", archive)));
        assert!(output("all").lines().count() > 1, "{command}");
        assert_eq!(output("all"), output("one.lz77"), "{command}");
    }
    shell.ok("rlz2lz77 verify all; rlz2lz77 extract all -C x; rlz2lz77 extract one.lz77 -C y; diff -r x y");
    shell.ok("cmp <(rlz2lz77 list all --new) <(for a in all/a all/b/pairs all/c; do rlz2lz77 list $a.lz77 --new; done)");
    let json = shell.ok("rlz2lz77 list all --json");
    assert!(json.lines().nth(2).unwrap().ends_with(r#""archive":"all/b/pairs.lz77"},"#), "{json}");
    shell.ok("cd x; rlz2lz77 verify ../all --against .");
    let outcome =
        shell.run("echo >> asm/text.txt; touch asm/new; rlz2lz77 verify all --against asm");
    assert_eq!(
        (outcome.status, &*outcome.stdout),
        (Some(1), "missing\tasm/new\ndiffers\tasm/text.txt\n")
    );
}

#[test]
fn the_archives_of_a_panel_give_a_sample_all_its_chromosomes() {
    let shell = Shell::new();
    shell.ok("mkdir all; pack() { rlz2lz77 pack --vcf - -r fixtures/panel.fa 2> /dev/null; }
        pack < fixtures/panel.vcf > one.lz77
        grep -v ^chr2 fixtures/panel.vcf | pack > all/1.lz77; grep -v ^chr1 fixtures/panel.vcf | pack > all/2.lz77");
    for names in ["S2", "S1#2 reference.fa", "S3#1#chr2:3-9", "S3#1#chr2@S3#1.fa", "'S*#1'"] {
        let output = |archive| shell.ok(&format!("rlz2lz77 extract {archive} {names}"));
        assert_eq!(output("all"), output("one.lz77"), "{names}");
    }
    shell.ok("rlz2lz77 extract all -C x; rlz2lz77 extract one.lz77 -C y; diff -r x y");
    // A chromosome that stands twice is no part of the same panel.
    let outcome = shell.run("cp all/1.lz77 all/3.lz77; rlz2lz77 extract all S1#1.fa");
    assert!(
        outcome.status == Some(1) && outcome.stderr.contains("all/3.lz77 have a file"),
        "{outcome:?}"
    );
}

#[test]
fn a_shared_name_is_a_warning_and_an_error_where_one_file_is_needed() {
    let shell = with_collection();
    shell.ok("cp all/a.lz77 all/d.lz77");
    let clash = "both all/a.lz77 and all/d.lz77 have a file 'asm/genomes.fa'";
    for (command, status) in [
        ("list all", 0),
        ("locate all GATTACA", 0),
        ("verify all", 0),
        ("extract all panel.fa", 0),
        ("extract all genomes.fa", 1),
        ("extract all strain-1@genomes:1-5", 1),
        ("extract all -C x", 1),
        ("verify all --against asm", 1),
    ] {
        let outcome = shell.run(&format!("rlz2lz77 {command}"));
        assert_eq!(
            (outcome.status, outcome.stderr.matches(clash).count()),
            (Some(status), 1 + status as usize),
            "{outcome:?}"
        );
    }
    shell.ok("test ! -e x");
}

#[test]
fn damage_and_what_is_left_out_are_named() {
    let shell = with_collection();
    shell.fails("rlz2lz77 list asm", 1, &["asm: it is a directory without archives"]);
    shell.fails("rlz2lz77 locate all GATTACA -fo all/c.lz77", 1, &["also an input"]);
    shell.fails("rlz2lz77 verify all one.lz77", 2, &["--against"]);
    let outcome = shell.run("gzip < one.lz77 > all/z.lz77.gz; ln -s ../asm all/link; rlz2lz77 list all; rm all/link all/z*");
    assert!(
        outcome.stderr.contains("all/link: left out")
            && outcome.stderr.contains("all/z.lz77.gz: left out")
    );

    shell.ok("printf X | dd of=all/b/pairs.lz77 bs=1 seek=70 conv=notrunc status=none");
    for command in [
        "list all",
        "locate all GATTACA",
        "locate all GATTACA -t 1",
        "extract all",
        "amplicon all -F GAT -R GAT",
    ] {
        shell.fails(&format!("rlz2lz77 {command}"), 1, &["all/b/pairs.lz77", "recover"]);
    }
    // A name is found without the phrases of the other archives.
    shell.ok("rlz2lz77 extract all genomes.fa | cmp - asm/genomes.fa");
    shell.ok("truncate -s -1 all/c.lz77; cp fixtures/golden/v1-triples.lz77 all/d.lz77; mkfifo all/e.lz77; ln -s gone all/f.lz77");
    shell.fails("rlz2lz77 extract all genomes.fa", 1, &["all/c.lz77", "cut short"]);
    for command in ["verify all", "verify all --against asm"] {
        let outcome = shell.run(&format!("rlz2lz77 {command}"));
        let named = ["b/pairs", "c", "d", "e", "f"]
            .map(|name| outcome.stderr.contains(&format!("all/{name}.lz77")));
        assert!(
            outcome.status == Some(1)
                && named == [true; 5]
                && outcome.stderr.contains("5 of its 6"),
            "{outcome:?}"
        );
    }
}

#[test]
fn more_archives_than_descriptors_are_read() {
    let shell = Shell::new();
    shell.ok("mkdir all; for n in $(seq 60); do printf '>r%s\nGATTACA\n' $n > $n.fa; rlz2lz77 pack $n.fa > all/$n.lz77; done");
    let lines = |command| shell.ok(&format!("ulimit -n 40; rlz2lz77 {command}")).lines().count();
    let commands = ["list all --md5", "locate all TTAC -t 4", "extract all 'r*:1-3'", "verify all"];
    assert_eq!(commands.map(lines), [60, 61, 120, 0]);
}
