//! `update`, `verify --against` and `list --new`.

use crate::*;

fn with_folder() -> Shell {
    let shell = Shell::new();
    shell.ok(r"mkdir -p asm/d; for name in a b d/c; do printf '>%s\nGATTACA%s\n' $name $(tr a-e/ ACGTNN <<< $name) > asm/$name.fa; done");
    assert_eq!(
        shell.ok("rlz2lz77 update x asm"),
        "added\tasm/a.fa\nadded\tasm/b.fa\nadded\tasm/d/c.fa\n"
    );
    shell
}

fn names(shell: &Shell) -> String {
    shell.ok("rlz2lz77 list x | cut -f 1 | paste -sd ' '").trim().into()
}

#[test]
fn content_decides_and_nothing_is_written_without_need() {
    let shell = with_folder();
    shell.ok("rlz2lz77 pack asm | cmp - x; ln x old; touch asm/b.fa; gzip asm/d/c.fa");
    assert_eq!(shell.ok("rlz2lz77 update x asm --prune; test x -ef old"), "");
    shell.ok("cp -p asm/a.fa time; sed -i s/GAT/CAT/ asm/a.fa; touch -r time asm/a.fa; rm asm/b.fa; echo note > $'asm/n\\tn'");
    let changes = "replaced\tasm/a.fa\nadded\tasm/n\\tn\ndropped\tasm/b.fa\n";
    assert_eq!(shell.ok("rlz2lz77 update x asm --prune --dry-run; test x -ef old"), changes);
    assert_eq!(shell.ok("rlz2lz77 update x asm --prune"), changes);
    assert_eq!(names(&shell), r"asm/a.fa asm/d/c.fa asm/n\tn");
    assert_eq!(shell.ok("rlz2lz77 update new asm -n | wc -l; test ! -e new").trim(), "3");
}

#[test]
fn a_folder_is_found_under_any_of_its_paths() {
    let shell = with_folder();
    assert_eq!(
        shell.ok(
            "rlz2lz77 update x $PWD/asm/ --prune; rlz2lz77 update x ./asm/d $PWD/asm/b.fa --prune"
        ),
        ""
    );
    let from_inside =
        shell.ok("cd asm/d; echo new > e; echo changed > c.fa; rlz2lz77 update ../../x . --prune");
    assert_eq!(from_inside, "replaced\tasm/d/c.fa\nadded\tasm/d/e\n");
    assert_eq!(shell.ok("echo 1 | rlz2lz77 update x -; echo 1 | rlz2lz77 update x -; echo 2 | gzip | rlz2lz77 update x - 2> log"), "added\tstdin\nreplaced\tstdin\n");
    assert_eq!(shell.ok("rlz2lz77 extract x stdin"), "2\n");
}

#[test]
fn pruning_never_takes_a_missing_disk_for_deleted_files() {
    let shell = with_folder();
    shell.ok("cp x old; mkdir asm2; echo other > asm2/a.fa; mv asm away");
    shell.fails("rlz2lz77 update x asm --prune", 1, &["asm", "No such file"]);
    shell.fails("mkdir asm; rlz2lz77 update x asm --prune", 1, &["asm", "not mounted"]);
    shell.fails("rlz2lz77 update x asm2 asm --prune", 1, &["asm", "not mounted"]);
    shell.ok(
        "cmp x old; cp away/a.fa asm; ln -s /no/such/disk asm/d; ln -s /no/such/disk asm/b.fa.gz",
    );
    assert_eq!(
        shell.ok("rlz2lz77 update x asm2 --prune; rlz2lz77 update x asm --prune 2> log"),
        "added\tasm2/a.fa\n"
    );
    assert!(shell.run("rlz2lz77 update x asm/a.fa --prune").stderr.contains("nothing is pruned"));
}

#[test]
fn a_failed_update_leaves_the_archive_as_it_was() {
    let shell = with_folder();
    shell.ok("cp x old; rm -r asm/d; echo file > asm/d");
    shell.fails("rlz2lz77 update x asm", 1, &["'asm/d' twice", "--prune"]);
    shell.fails("seq 9999 | gzip > whole; head -c 999 whole > asm/b.fa.gz; rm asm/b.fa; rlz2lz77 update x asm --prune", 1, &["b.fa.gz"]);
    shell.fails("rlz2lz77 update asm x", 2, &["archive comes first"]);
    shell.fails("rlz2lz77 update asm/a.fa asm/d", 1, &["asm/a.fa", "not an archive"]);
    assert_eq!(
        shell.ok("cmp x old; rm asm/b.fa.gz; rlz2lz77 update x asm --prune"),
        "added\tasm/d\ndropped\tasm/b.fa\ndropped\tasm/d/c.fa\n"
    );
}

#[test]
fn what_is_packed_stays_packed() {
    let shell = with_folder();
    shell.ok("seq 9 | gzip > asm/n.gz; rlz2lz77 pack asm --raw -z -fo x; seq 10 | gzip > asm/n.gz");
    assert_eq!(shell.ok("rlz2lz77 update x asm --prune; gzip -t < x"), "replaced\tasm/n.gz\n");
    shell.ok("rlz2lz77 extract x n.gz | cmp - asm/n.gz; rlz2lz77 verify x --against asm");
}

#[test]
fn updates_take_turns_even_at_the_creation() {
    let shell = Shell::new();
    shell.ok("for n in 1 2 3 4 5 6; do seq ${n}0000 > f$n; done; rlz2lz77 update x f1 > log; for n in 2 3 4 5 6; do rlz2lz77 update x f$n > log$n & done; wait");
    shell.ok("rlz2lz77 verify x --against f?");
    shell.ok("seq 600000 > long; rlz2lz77 update y long > log & while ! ls .rlz2lz77* y > seen 2>&1 && ! grep -qE '^(.rlz|y)' seen; do :; done
        rlz2lz77 update y f1 > log1; wait; rlz2lz77 verify y --against long f1");
}

#[test]
fn every_file_that_the_archive_cannot_stand_in_for_is_named() {
    let shell = with_folder();
    shell.ok("rlz2lz77 verify x --against asm");
    assert!(
        shell
            .run("rlz2lz77 verify x --against asm/d")
            .stderr
            .contains("2 files only in the archive")
    );
    shell.ok("echo >> asm/a.fa; truncate -s -1 asm/b.fa; echo new > asm/e; gzip asm/d/c.fa");
    let outcome = shell.run("rlz2lz77 verify x --against asm");
    assert_eq!(
        (outcome.status, &*outcome.stdout),
        (Some(1), "differs\tasm/a.fa\ndiffers\tasm/b.fa\nmissing\tasm/e\n")
    );
    assert!(
        outcome.stderr.contains("1 file compared unpacked") && outcome.stderr.contains("3 files"),
        "{outcome:?}"
    );
    let outcome = shell.run("truncate -s -3 asm/d/c.fa.gz; rlz2lz77 verify x --against asm/d");
    assert_eq!((outcome.status, &*outcome.stdout), (Some(1), "unreadable\tasm/d/c.fa.gz\n"));
    shell.fails("mkdir empty; rlz2lz77 verify x --against empty", 2, &["no files"]);
}

#[test]
fn files_without_a_checksum_are_compared_by_their_bytes() {
    let shell = Shell::new();
    shell.ok("rlz2lz77 pack --vcf fixtures/panel.vcf -r fixtures/panel.fa -o x 2> log; rlz2lz77 extract x -C out; cd out; rlz2lz77 verify ../x --against .");
    assert_eq!(
        shell.ok("cd out; sed -i '2y/ACGT/CGTA/' 'S2#1.fa'; rlz2lz77 update ../x ."),
        "replaced\tS2#1.fa\n"
    );
}

#[test]
fn what_files_have_brought_sums_to_the_figures_of_the_parse() {
    let shell = Shell::new();
    shell.ok("cp fixtures/genomes.fa a.fa; cp a.fa b.fa; ln a.fa link.fa; : > empty; seq 500 > n; tar cf t a.fa empty b.fa link.fa n; rlz2lz77 pack --members t -o x");
    assert_eq!(
        shell.ok("rlz2lz77 list x --new | awk '{ p += $4; b += $5 } END { print p, b }'"),
        shell.ok("rlz2lz77 x --to tsv | awk '$1 < 32 { b += $1 + 1 } END { print NR, b }'")
    );
    assert_eq!(
        shell.ok("rlz2lz77 list x --new | awk '$4 <= 1 { print $1 }' | paste -sd ' '"),
        "empty b.fa link.fa\n"
    );
    assert!(shell.ok("rlz2lz77 list x --new --json").contains(r#""phrases":0,"new_bytes":0}"#));
}
