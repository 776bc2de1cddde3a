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
        printf '\357\273\277first.fa\r\n\r\n untidy.fa.gz \r\n' | rlz2lz77 pack --files-from - -o packed
        echo text | rlz2lz77 pack --append packed -fo packed
        rlz2lz77 extract packed untidy.fa -z | gzip -d | cmp - fixtures/golden/v2/untidy.fa
        rlz2lz77 list packed | cut -f1";
    assert_eq!(shell.ok(script), "first.fa\nuntidy.fa\nstdin\n");
    shell.fails("rlz2lz77 pack first.fa ./first.fa", 1, &["'first.fa' twice"]);
    shell.fails("rlz2lz77 pack first.fa --append packed", 1, &["'first.fa' twice"]);
    shell.fails("rlz2lz77 pack plain.bin --append packed >> packed", 1, &["also an input"]);
    shell.fails("rlz2lz77 pack first.fa -fo first.fa", 1, &["also an input"]);
    shell.fails(r"printf '\377\376a\0' | rlz2lz77 pack --files-from -", 1, &["line 1", "UTF-16"]);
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
    let json = "[\n{\"name\":\"a\\u001b[2J\\\"\\\\\\u009b\u{e9}\",\"length\":2,\"file\":\"f\\u0009g\"}\n]\n";
    assert_eq!(shell.ok("rlz2lz77 list packed --records --json"), json);
    let message = shell.run("rlz2lz77 extract packed a").stderr;
    assert!(
        message.contains("nearest") && !message.trim_end().contains(char::is_control),
        "{message}"
    );
}
