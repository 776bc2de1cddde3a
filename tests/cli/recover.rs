//! `recover`: its lines, its exit status, and what it leaves alone.

use crate::*;

/// A shell with the archive `x` of three files that copy nothing from each other, and `put OFFSET`, which writes into a copy `bad`.
fn with_archive() -> Shell {
    let shell = Shell::new();
    for (name, letters) in [("a", b'a'..b'e'), ("b", b'e'..b'i'), ("c", b'i'..b'm')] {
        let mut rng = fastrand::Rng::with_seed(letters.start.into());
        std::fs::write(
            shell.0.path().join(name),
            Vec::from_iter((0..90_000).map(|_| rng.u8(letters.clone()))),
        )
        .unwrap();
    }
    shell.ok("rlz2lz77 pack a b c -o x; echo 'cp x bad; dd of=bad bs=1 seek=$1 conv=notrunc status=none' > put");
    shell
}

#[test]
fn a_wrong_byte_is_mended() {
    let shell = with_archive();
    shell.fails(
        "printf Z | sh put 3; cp bad kept; rlz2lz77 list bad",
        1,
        &["damaged", "rlz2lz77 recover"],
    );
    assert_eq!(
        shell.ok("rlz2lz77 recover bad -o new; cmp new x; cmp bad kept"),
        "mended\tbyte 3\t0x5a to 0x37\n"
    );
    shell.fails("rlz2lz77 recover bad -fo bad", 1, &["never overwritten"]);
    shell.ok("gzip < bad | rlz2lz77 recover - 2> log | cmp - x; grep -q mended log; rlz2lz77 recover x -z | gzip -d | cmp - x");
}

#[test]
fn a_part_that_is_saved_has_the_status_3() {
    let shell = with_archive();
    let outcome = shell
        .run("head -c 512 /dev/zero | sh put $(($(wc -c < x) / 2)); rlz2lz77 recover bad -o new");
    assert_eq!((outcome.status, &*outcome.stdout), (Some(3), "lost\tb\n"), "{outcome:?}");
    shell.ok("rlz2lz77 verify new --against a c");
    shell.fails(
        "head -c 40000 x > cut; rlz2lz77 recover cut -o start",
        3,
        &["saved the first", "of 270000 bytes"],
    );
    shell.ok("rlz2lz77 decode start -o text; test -s text; cat a b c > all; cmp -n $(wc -c < text) text all");
    shell.fails(
        "cat x a > long; rlz2lz77 recover long -o whole",
        3,
        &["90000 bytes after its end"],
    );
    shell.fails(
        "cmp whole x; head -c 100 x > stub; rlz2lz77 recover stub -o nothing",
        1,
        &["stub", "nothing can be saved"],
    );
    shell.ok("test ! -e nothing");
}

#[test]
fn a_haplotype_is_saved_only_if_its_sources_are_sure() {
    let shell = with_archive();
    let vcf = r"printf '##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tS\tT\n'
        printf 'c\t9\t.\tN\t%s\t.\t.\t.\tGT\t0|0\t1|0\n' $(tr a-d ACGT < a)";
    shell.ok(&format!("({vcf}) > p.vcf; printf '>c\\nNNNNNNNNNNNNRRRRRRYYYYY\\n' > r.fa; rlz2lz77 pack --vcf p.vcf -r r.fa -fo x 2> log"));
    let outcome = shell
        .run("head -c 512 /dev/zero | sh put $(($(wc -c < x) / 2)); rlz2lz77 recover bad -o new");
    assert_eq!((outcome.status, &*outcome.stdout), (Some(3), "lost\tT#1.fa\n"), "{outcome:?}");
    shell.ok("rlz2lz77 extract new | cmp - <(rlz2lz77 extract x reference.fa S 'T#2')");
}
