//! `pack`, `list` and `extract` on real files.

use crate::*;

#[test]
fn a_tree_of_more_files_than_can_be_open_comes_back() {
    let shell = Shell::new();
    shell.ok(r#"
        mkdir -p tree/sub; cp -r fixtures/golden/v2/ tree/v2; : > tree/empty; printf x > "$(printf 'tree/odd\377\nname')"
        for i in $(seq 300); do echo ">r$i" > tree/sub/$i.fa; done
        ulimit -n 24
        rlz2lz77 pack tree -r tree/v2/first.fa -z -o packed
        rlz2lz77 extract packed -C out
        diff -r tree out/tree
        rlz2lz77 pack "$PWD/tree/v2" | rlz2lz77 extract - -C other
        diff -r tree/v2 other/v2"#);
    let listing = shell.ok("rlz2lz77 list packed");
    assert!(
        listing.starts_with(
            "tree/v2/first.fa\t624\t1\ntree/empty\t0\t0\ntree/odd\\xff\\nname\t1\t0\n"
        ),
        "{listing}"
    );
}

#[test]
fn lists_of_files_stdin_and_appending() {
    let shell = Shell::new();
    let script = r"
        cp fixtures/golden/v2/* .; gzip untidy.fa
        printf '\357\273\277first.fa\r\n\r\n untidy.fa.gz \r\n' | rlz2lz77 pack --files-from - -o packed 2> log
        echo text | rlz2lz77 pack --append packed -fo packed
        rlz2lz77 extract packed untidy.fa -z | gzip -d | cmp - fixtures/golden/v2/untidy.fa
        rlz2lz77 list packed | cut -f1";
    assert_eq!(shell.ok(script), "first.fa\nuntidy.fa\nstdin\n");
    shell.fails("rlz2lz77 pack first.fa ./first.fa", 1, &["'first.fa' twice"]);
    shell.fails("rlz2lz77 pack first.fa --append packed", 1, &["'first.fa' twice"]);
    shell.fails("rlz2lz77 pack plain.bin --append packed >> packed", 1, &["also an input"]);
    shell.fails("rlz2lz77 pack first.fa -fo first.fa", 1, &["also an input"]);
    shell.fails(r"printf 'a\0b\0' | rlz2lz77 pack --files-from -", 1, &["UTF-16", "iconv"]);
    shell.ok(r"echo first.fa | iconv -t UTF-16 | rlz2lz77 pack --files-from - | rlz2lz77 extract - first.fa");
    shell.fails("rlz2lz77 extract packed first:599-700", 0, &["warning", "past the end"]);
}

#[test]
fn nothing_is_replaced_or_written_through_a_link() {
    let shell = Shell::new();
    shell.ok("mkdir -p d out/d outside; echo a > a; echo b > d/b; rlz2lz77 pack a d -o packed; echo old > out/d/b");
    shell.fails("rlz2lz77 extract packed -C out", 1, &["out/d/b", "--force"]);
    assert_eq!(
        shell.ok("ls -A out; cat out/d/b; rlz2lz77 extract packed -fC out; cat out/d/b"),
        "d\nold\nb\n"
    );
    for link in ["ln -s ../outside out/d", "ln -s ../outside/a out/a"] {
        shell.fails(
            &format!("rm -r out; mkdir out; {link}; rlz2lz77 extract packed -fC out"),
            1,
            &["symbolic link"],
        );
    }
    assert_eq!(shell.ok("ls -A outside"), "");
}

#[test]
fn names_cannot_forge_lines_or_reach_the_terminal() {
    let shell = Shell::new();
    shell.ok(r#"printf '>a\033[2J"\\\302\233\303\251\nAC\n' > "$(printf 'f\tg')"; rlz2lz77 pack f?g -o packed"#);
    assert_eq!(
        shell.ok("rlz2lz77 list packed --records"),
        "a\\x1b[2J\"\\\\\\xc2\\x9b\u{e9}\t2\tf\\tg\n"
    );
    let json = "[\n{\"name\":\"a\\u001b[2J\\\"\\\\\\u009b\u{e9}\",\"length\":2,\"file\":\"f\\u0009g\",\"header\":\"a\\u001b[2J\\\"\\\\\\u009b\u{e9}\"}\n]\n";
    assert_eq!(shell.ok("rlz2lz77 list packed --records --json"), json);
    let message = shell.run("rlz2lz77 extract packed a").stderr;
    assert!(
        message.contains("nearest") && !message.trim_end().contains(char::is_control),
        "{message}"
    );
}

#[test]
fn a_named_file_is_unpacked_only_if_its_suffix_and_content_agree() {
    let shell = Shell::new();
    shell.ok(r"
        mkdir d; printf 'BAM\1' | gzip > d/reads.bam; printf 'P*M\30\1\0\0\0x' > d/skippable.bin
        cp d/skippable.bin d/other.gz; echo plain > d/plain.xz
        rlz2lz77 pack d | rlz2lz77 extract -C out; diff -r d out/d
        gzip < fixtures/genomes.fa | tee hidden > g.fa.gz");
    shell.fails(
        "rlz2lz77 pack hidden | rlz2lz77 extract | cmp - hidden",
        0,
        &["hidden", "will not compress"],
    );
    for input in ["g.fa.gz", "< hidden", "<(cat hidden)"] {
        let script =
            format!("rlz2lz77 pack {input} | rlz2lz77 extract | cmp - fixtures/genomes.fa");
        shell.fails(&script, 0, &["1 file unpacked"]);
    }
}

#[test]
fn what_is_left_out_is_named_and_counted() {
    let shell = Shell::new();
    shell.ok("mkdir -p d/empty other; echo a > d/a; echo b > other/b; ln -s ../other d/link; mkfifo d/fifo");
    let outcome = shell.run("rlz2lz77 pack d | rlz2lz77 list | cut -f1");
    assert_eq!(outcome.stdout, "d/a\n");
    let lines: Vec<_> = outcome.stderr.lines().collect();
    assert!(
        lines[2].contains("d/link: left out") && lines[3..] == ["rlz2lz77: 3 left out"],
        "{lines:?}"
    );
    assert_eq!(shell.ok("rlz2lz77 pack d/link | rlz2lz77 list | cut -f1"), "d/link/b\n");
}

#[test]
fn an_archive_leaves_itself_out_but_replaces_no_other_input() {
    let shell = Shell::new();
    shell.ok("mkdir d; echo a > d/a; rlz2lz77 pack d -zfo d/x.lz77");
    for script in ["rlz2lz77 pack d -fo d/x.lz77", "cd d; rlz2lz77 pack . > x.lz77"] {
        let outcome = shell.run(script);
        assert!(
            outcome.status == Some(0) && outcome.stderr.contains("the archive itself"),
            "{outcome:?}"
        );
        assert_eq!(shell.ok("rlz2lz77 extract d/x.lz77"), "a\n");
    }
    shell.fails("rlz2lz77 pack d -fo d/a", 1, &["also an input"]);
    shell.fails("rlz2lz77 pack d/* -fo d/x.lz77", 1, &["also an input"]);
}

#[test]
fn names_keep_as_much_of_their_paths_as_tells_them_apart() {
    let shell = Shell::new();
    shell.ok("mkdir -p work {a,b}/{s1,s2}; for f in {a,b}/{s1,s2}/c.fa a/s1/x b/s1/y work/c.fa; do echo $f > $f; done");
    for (paths, names) in [
        ("../a/s1/c.fa ../a/s2/c.fa ../b/s1/y", "s1/c.fa s2/c.fa y"),
        ("$OLDPWD/{a/s1,b/s1,b/s2}/c.fa", "a/s1/c.fa b/s1/c.fa s2/c.fa"),
        ("c.fa ../a/s1/c.fa", "c.fa s1/c.fa"),
        ("../a/s1 ../b/s1", "a/s1/c.fa a/s1/x b/s1/c.fa b/s1/y"),
    ] {
        let script = format!("cd work; rlz2lz77 pack {paths} | rlz2lz77 list | cut -f1 | xargs");
        assert_eq!(shell.ok(&script).trim_end(), names);
    }
    let merged =
        "rm a/s1/c.fa; cd work; rlz2lz77 pack ../a/s1 ../b/s1 | rlz2lz77 list | cut -f1 | xargs";
    assert_eq!(shell.ok(merged), "s1/x s1/c.fa s1/y\n");
    shell.fails(
        "cd work; gzip -k ../b/s1/y; rlz2lz77 pack ../b/s1",
        1,
        &["../b/s1/y,", "../b/s1/y.gz", "--raw"],
    );
}

#[test]
fn a_listed_name_may_end_with_a_return() {
    let script = r"echo 1 > a; echo 2 > $'a\r'; echo 3 > b
        printf 'a\r\nb\n' | rlz2lz77 pack --files-from - | rlz2lz77 extract
        printf 'a\r\nb\r\n' | rlz2lz77 pack --files-from - | rlz2lz77 extract";
    assert_eq!(Shell::new().ok(script), "2\n3\n1\n3\n");
}

#[test]
fn an_input_that_changes_is_named() {
    let shell = Shell::new();
    // The FIFO opens once the file before it has been read, and holds up the one after it.
    for (inputs, change, words) in [
        ("file fifo", "echo more >> file", "grown"),
        ("fifo file", ": > file", "shrunk"),
        ("file fifo", "echo text > new; mv new file", "replaced"),
    ] {
        let script = format!(
            "rm -f fifo; mkfifo fifo; echo text > file
            rlz2lz77 pack {inputs} -o out & {{ {change}; }} > fifo; wait $!"
        );
        shell.fails(&script, 1, &["file: ", "changed", words]);
    }
    assert_eq!(shell.listing(), "fifo file fixtures");
}

#[test]
fn appends_that_run_at_once_take_turns() {
    let script = "for i in $(seq 0 12); do echo $i > f$i; done; rlz2lz77 pack f0 -o a.lz77
        seq 12 | xargs -P6 -I{} rlz2lz77 pack f{} --append a.lz77 -fo ./a.lz77
        rlz2lz77 extract a.lz77 | sort -n | cmp - <(seq 0 12)";
    Shell::new().ok(script);
}

#[test]
fn an_archive_that_has_changed_since_it_was_read_is_not_replaced() {
    let shell = Shell::new();
    let script =
        "echo a > a; echo b > b; mkfifo fifo; rlz2lz77 pack a -o x; rlz2lz77 pack a b -o other
        rlz2lz77 pack fifo --append x -fo x & { mv other x; echo c; } > fifo; wait $!";
    shell.fails(script, 1, &["x: ", "changed", "kept as"]);
    assert_eq!(shell.ok("rlz2lz77 extract x; rlz2lz77 extract .rlz2lz77-*"), "a\nb\na\nc\n");
}

#[test]
fn a_restore_that_cannot_be_finished_is_not_begun() {
    let shell = Shell::new();
    shell.ok(
        "mkdir -p d out/d; echo a > a; echo b > d/b; rlz2lz77 pack a d -o packed; chmod a-w out/d",
    );
    // Root may write anywhere, unless it gives that up.
    let is_root = shell.ok("id -u") == "0\n";
    if is_root && shell.lacks("setpriv") {
        return;
    }
    let plain = if is_root { "setpriv --bounding-set -dac_override " } else { "" };
    shell.fails(
        &format!("{plain}rlz2lz77 extract packed -C out"),
        1,
        &["out/d: Permission denied"],
    );
    assert_eq!(shell.ok("ls -A out; chmod u+w out/d"), "d\n");
}
