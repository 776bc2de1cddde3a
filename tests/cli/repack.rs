//! `repack` and `pack --replace`: the choice of files, clashes, turns and damage.

use crate::*;

fn with_archives() -> Shell {
    let shell = Shell::new();
    shell.ok(r"mkdir d; for name in a b d/c d/e; do printf '>%s\nGATTACA%s\n' $name $(tr a-e/ ACGTNN <<< $name) > $name.fa; done
        rlz2lz77 pack a.fa b.fa d -o x; rlz2lz77 pack b.fa fixtures/genomes.fa -o y");
    shell
}

fn names(shell: &Shell, arguments: &str) -> String {
    shell.ok(&format!("rlz2lz77 repack {arguments} | tee out | rlz2lz77 list | cut -f 1 | paste -sd ' '; rlz2lz77 verify out")).trim().into()
}

#[test]
fn files_are_chosen_and_renamed_by_any_of_their_names() {
    let shell = with_archives();
    for (arguments, expected) in [
        ("x y", "a.fa b.fa d/c.fa d/e.fa fixtures/genomes.fa"),
        ("y x --keep genomes --keep 'd/*' --drop e", "fixtures/genomes.fa d/c.fa"),
        (r"x --drop-from <(printf 'a \r\n\r\nd\r\n')", "b.fa"),
        ("x --keep-from <(echo b; echo c.fa) --rename d=e/f", "b.fa e/f/c.fa"),
        ("x --rename a=b.fa --rename b.fa=a=.fa", "b.fa a=.fa d/c.fa d/e.fa"),
        (r#"x --rename-from <(printf 'a\tmy a\n"b.fa","c"\nd .\n')"#, "my a c c.fa e.fa"),
    ] {
        assert_eq!(names(&shell, arguments), expected, "{arguments}");
    }
    shell.ok("rlz2lz77 repack x --drop a | cmp - <(rlz2lz77 pack b.fa d); rlz2lz77 repack x --drop b | cmp - <(rlz2lz77 pack a.fa d)");
    shell.ok("rlz2lz77 pack --vcf fixtures/panel.vcf -r fixtures/panel.fa -o panel 2> log");
    assert_eq!(names(&shell, "panel --keep S2"), "reference.fa S2#1.fa S2#2.fa");
    assert_eq!(
        names(&shell, "panel --keep 'S?#1' --drop reference.fa --drop S3"),
        "S1#1.fa S2#1.fa"
    );
    shell.ok("rlz2lz77 extract out | cmp - <(rlz2lz77 extract panel 'S1#1' 'S2#1')");
}

#[test]
fn a_wrong_wish_is_an_error_before_any_work() {
    let shell = with_archives();
    shell.ok("echo other > b.fa; rlz2lz77 pack b.fa -o z");
    for (arguments, words) in [
        ("x --drop q.fa", &["no file is called 'q.fa'", "nearest"][..]),
        ("x --keep 'z*'", &["no file is called"]),
        ("x --drop '*'", &["no file would be left"]),
        ("x --keep-from /dev/null", &["no file would be left"]),
        ("x --rename a=b.fa", &["'b.fa' twice", "'a.fa' of x"]),
        ("x --rename a=d", &["'d' twice"]),
        ("x --rename a=../a", &["'../a'"]),
        ("x --rename '?.fa=f'", &["ambiguous"]),
        ("x --rename a=f --rename a.fa=g", &["two new names"]),
        ("x --rename-from <(echo a)", &["line 1", "new name"]),
        ("x z", &["'b.fa' of x", "'b.fa' of z", "differ", "--rename"]),
    ] {
        shell.fails(&format!("rlz2lz77 repack {arguments} -o out"), 1, words);
        shell.ok("test ! -e out");
    }
    assert_eq!(
        names(&shell, "x <(rlz2lz77 repack z --rename b.fa=z.fa)"),
        "a.fa b.fa d/c.fa d/e.fa z.fa"
    );
}

#[test]
fn runs_on_one_archive_take_turns() {
    let shell = Shell::new();
    shell.ok("for i in $(seq 9); do echo $i > f$i; echo new $i > g$i; done; rlz2lz77 pack f? -o x
        for i in 1 3 5 7; do rlz2lz77 repack x --drop f$i -fo x & rlz2lz77 pack g$i --append x -fo x & done; wait");
    assert_eq!(
        shell.ok("rlz2lz77 list x | cut -f 1 | sort | xargs"),
        "f2 f4 f6 f8 f9 g1 g3 g5 g7\n"
    );
    shell.fails("rlz2lz77 repack x -o x", 1, &["--force"]);
    shell.fails("rlz2lz77 repack x >> x", 1, &["also an input"]);
}

#[test]
fn a_new_file_takes_the_place_of_its_namesake() {
    let shell = with_archives();
    shell.ok(r"printf '>new\nCCC\n' | tee a.fa > b.fa; echo more > f");
    shell.ok("rlz2lz77 pack f b.fa --append x --replace -fo x");
    assert_eq!(shell.ok("rlz2lz77 list x | cut -f 1 | xargs"), "a.fa b.fa d/c.fa d/e.fa f\n");
    shell.ok("rlz2lz77 pack a.fa --append x --replace --raw | cmp - <(rlz2lz77 pack a.fa b.fa d/?.fa f --raw)");
}

#[test]
fn a_path_replaces_the_file_that_came_from_it() {
    let shell = Shell::new();
    shell.ok(r"mkdir -p data/asm other; echo old > data/asm/b.fa; echo first > data/asm/a.fa; echo other > other/b.fa
        rlz2lz77 pack $PWD/data/asm -o x; echo new > data/asm/b.fa");
    for start in [
        "rlz2lz77 pack $PWD/data/asm/b.fa",
        "cd data/asm; rlz2lz77 pack b.fa",
        "cd other; rlz2lz77 pack ../data/asm/b.fa",
    ] {
        shell.ok(&format!("top=$PWD; {start} --append $top/x --replace -fo $top/y"));
        assert_eq!(
            shell.ok("rlz2lz77 list y | cut -f 1; rlz2lz77 extract y"),
            "asm/a.fa\nasm/b.fa\nfirst\nnew\n"
        );
    }
    shell.fails(
        "rlz2lz77 pack $PWD/other/b.fa --append x --replace -fo y",
        0,
        &["replaces nothing", "'asm/b.fa'"],
    );
    assert_eq!(shell.ok("rlz2lz77 extract y"), "first\nold\nother\n");
}

#[test]
fn a_change_works_after_a_run_has_died_at_its_last_rename() {
    let shell = Shell::new();
    if shell.lacks("strace") {
        return;
    }
    shell.ok("echo a > a; echo b > b");
    for signal in ["TERM", "HUP", "KILL"] {
        let append = "rlz2lz77 pack b --append x -fo x";
        let renames = "?rename,?renameat,?renameat2";
        shell.run(&format!("rlz2lz77 pack a -fo x; strace -f -o /dev/null -e inject={renames}:error=EIO:signal={signal} {append}"));
        let has_marker =
            shell.run("test -e .rlz2lz77-$(printf %x $(stat -c %i x))").status == Some(0);
        assert_eq!(has_marker, signal == "KILL");
        assert_eq!(shell.ok(&format!("{append}; rlz2lz77 extract x")), "a\nb\n");
    }
}

#[test]
fn more_archives_are_merged_than_can_be_open() {
    let shell = with_archives();
    shell.ok(r"for n in $(seq 100 169); do printf '>r\nGATTACA\n>%s\nACGT\n' $n > $n.fa; rlz2lz77 pack -r a.fa $n.fa -o $n.lz77; done
        (ulimit -n 48; rlz2lz77 repack 1??.lz77 -o all); rlz2lz77 extract all | cmp - <(cat a.fa 1??.fa)");
}

#[test]
fn the_first_archive_decides_the_kind_of_phrase_even_if_it_gives_no_file() {
    let shell = with_archives();
    shell.ok("rlz2lz77 x --phrases pairs -o pairs");
    assert_eq!(names(&shell, "pairs y --keep genomes"), "fixtures/genomes.fa");
    assert!(shell.ok("rlz2lz77 info out").contains("pairs"));
    assert_eq!(names(&shell, "y pairs --keep d"), "d/c.fa d/e.fa");
    assert!(shell.ok("rlz2lz77 info out").contains("triples"));
}

#[test]
fn a_sample_keeps_its_reference_after_a_merge() {
    let shell = with_archives();
    shell.ok("rlz2lz77 pack --vcf fixtures/panel.vcf -r fixtures/panel.fa -o panel 2> log");
    for archives in ["x panel", "panel x"] {
        shell.ok(&format!("rlz2lz77 repack {archives} -f -o merged"));
        assert_eq!(names(&shell, "merged --keep S2"), "reference.fa S2#1.fa S2#2.fa");
    }
}
