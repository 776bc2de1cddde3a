//! `pack --members`, on what tar and zip write.

use crate::*;

fn with_folder() -> Option<Shell> {
    let shell = Shell::new();
    shell.ok(r"mkdir -p d/$(printf 'long%.0s' {1..40}); cp fixtures/genomes.fa d/a.fa; 
        cp fixtures/panel.fa $(echo d/long*)/b.fa; : > d/c; rlz2lz77 pack d -o expected");
    (!shell.lacks("tar zip xz")).then_some(shell)
}

#[test]
fn members_give_the_archive_of_their_folder() {
    let Some(shell) = with_folder() else { return };
    shell.ok("tar --sort=name -cf gnu.tar ./d; tar --sort=name --format=pax -cJf pax.txz d; find d | sort > names
        zip -q@ a.zip < names; zip -q0@ b.zip < names; zip -q@ -Z bzip2 -fz c.zip < names; zip -q@ - < names | cat > d.zip
        cat <(tar -c d/a.fa) <(tar -c d/c d/long*) > joined");
    for container in ["gnu.tar", "pax.txz", "a.zip", "b.zip", "c.zip", "d.zip", "joined"] {
        shell.ok(&format!("rlz2lz77 pack --members {container} | cmp - expected; cat {container} | rlz2lz77 pack --members --raw | cmp - expected"));
        let outcome = shell.run(&format!("rlz2lz77 pack {container} | rlz2lz77 list | cut -f 3"));
        assert!(
            outcome.stdout == "0\n" && outcome.stderr.contains("holds FASTA"),
            "{container}: {outcome:?}"
        );
    }
    shell.ok("tar -cf plain.tar d/c; rlz2lz77 pack plain.tar > x");
    shell.fails("gzip d/a.fa; tar -c d/a.fa.gz | rlz2lz77 pack --members - d/c | rlz2lz77 extract - a.fa | cmp - fixtures/genomes.fa", 0, &["1 file unpacked"]);
}

#[test]
fn what_cannot_be_a_file_is_counted_or_refused() {
    let Some(shell) = with_folder() else { return };
    shell.ok("ln -s a.fa d/link; mkdir d/empty; zip -qry all.zip d; ln d/a.fa d/hard; mkfifo d/fifo; tar --sort=name -cf all.tar d");
    for (container, files, count) in [("all.zip", "3\n", 2), ("all.tar", "4\n", 3)] {
        let outcome =
            shell.run(&format!("rlz2lz77 pack --members {container} | rlz2lz77 list | wc -l"));
        assert!(
            outcome.stdout == files && outcome.stderr.ends_with(&format!(" {count} left out\n")),
            "{outcome:?}"
        );
        assert!(
            outcome.stderr.contains(&format!("{container}: d/link: left out, since it is a link")),
            "{outcome:?}"
        );
    }
    shell.ok("tar -cf one.tar d/a.fa; zip -q0 one.zip d/a.fa; zip -q -P word secret.zip d/a.fa; zip -q0 outer.zip one.zip d/a.fa");
    for (container, words) in [
        ("<(tar -cP d/../d/c)", &["'d/../d/c'", "'..'"][..]),
        ("<(tar -cP $PWD/d/c)", &["absolute"]),
        ("one.tar one.zip", &["one.zip: d/a.fa", "twice"]),
        ("one.tar --append expected", &["'d/a.fa' twice"]),
        ("secret.zip", &["'d/a.fa' is encrypted"]),
        ("<(head -c 700 one.tar)", &["d/a.fa", "cut short"]),
        ("<(head -c 300 one.tar)", &["cut short"]),
        ("<(head -c $((($(wc -c < d/a.fa) + 1023) / 512 * 512)) one.tar)", &["without the end"]),
        ("<(head -c -30 one.zip)", &["cut short"]),
        ("<(head -c -300 outer.zip)", &["cut short"]),
        ("<(sed 's/strain-2/strain-x/' one.zip)", &["d/a.fa", "checksum"]),
    ] {
        shell.fails(&format!("rlz2lz77 pack --members {container} -o out"), 1, words);
    }
}
