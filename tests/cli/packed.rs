//! xz, zstd and bzip2, as their own programs write them.

use crate::*;

#[test]
fn fasta_and_native_streams_are_unpacked_and_other_bytes_are_not() {
    let shell = Shell::new();
    if shell.lacks("xz zstd bzip2") {
        return;
    }
    shell.ok(
        "cp fixtures/genomes.fa fa; rlz2lz77 encode --fasta fa -r fa | tee rlz | rlz2lz77 > lz77",
    );
    for codec in ["xz", "zstd", "bzip2"] {
        shell.ok(&format!("
            for file in fa rlz lz77; do
                {{ head -c 30 $file | {codec}; {codec} < /dev/null; tail -c +31 $file | {codec}; }} > $file.packed
            done
            rlz2lz77 encode --fasta fa.packed -r fa.packed | cmp - rlz
            rlz2lz77 rlz.packed | cmp - lz77
            rlz2lz77 verify lz77.packed rlz.packed
            rlz2lz77 encode fa.packed --reference-length 9 2> /dev/null | rlz2lz77 decode | cmp - fa.packed"));
        let bad = format!("bad {codec} data");
        for cut in [1, 4, 9, 40] {
            shell.fails(
                &format!("head -c -{cut} fa.packed | rlz2lz77 encode --fasta"),
                1,
                &["byte", &bad],
            );
        }
        for junk in ["x", "junkjunkjunkjunk"] {
            shell.fails(
                &format!("printf {junk} | cat fa.packed - | rlz2lz77 encode --fasta"),
                1,
                &[&bad],
            );
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_window_counts_against_the_memory_bound() {
    let shell = Shell::new();
    if shell.lacks("xz zstd") {
        return;
    }
    shell.ok(r"{ printf '>a\nAAAAAAAAAAAAAAAAAAAAAAAA\n>b\n'; head -c 20000000 /dev/zero | tr '\0' A; } > fa");
    for packer in ["xz --lzma2=preset=0,dict=32MiB", "zstd --long=25"] {
        let encode = "rlz2lz77 encode --fasta -o /dev/null --max-memory";
        shell.ok(&format!("{packer} < fa > packed; {encode} 24M fa; {encode} 80M packed"));
        shell.fails(&format!("{encode} 24M packed"), 1, &["out of memory"]);
    }
}

#[test]
fn zeros_may_follow_the_last_stream() {
    let shell = Shell::new();
    if shell.lacks("xz bzip2") {
        return;
    }
    for program in ["gzip", "xz", "bzip2"] {
        shell.ok(&format!(
            "{{ echo '>a' | {program}; echo AC | {program}; head -c 512 /dev/zero; }} |
              rlz2lz77 encode --fasta | rlz2lz77 decode | cmp - <(echo AC)"
        ));
    }
    shell.fails(
        "{ echo '>a' | bzip2; echo rest; } | rlz2lz77 encode --fasta",
        1,
        &["bad bzip2 data"],
    );
}
