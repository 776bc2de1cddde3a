//! The members of containers in every dialect that GNU tar, zip and Python write, against what those tools take out.

use std::fs;

use fastrand::Rng;

use crate::*;

/// Writes the folder `d` as the zip archive `c`. The arguments are the method, and what stands before the archive.
const ZIPFILE: &str = r#"python3 -c '
import pathlib, sys, zipfile
open("c", "w").write(sys.argv[2])
with zipfile.ZipFile("c", "a", getattr(zipfile, "ZIP_" + sys.argv[1])) as archive:
    for path in sorted(pathlib.Path("d").rglob("*")):
        archive.write(path)
'"#;

const TARFILE: &str = r#"python3 -c '
import sys, tarfile
def with_comment(member):
    member.pax_headers = {"comment": "two\n9 path=x\n"}
    return member
with tarfile.open("c", "w", format=getattr(tarfile, sys.argv[1])) as archive:
    archive.add("d", filter=with_comment)
'"#;

const UNTAR: &str = "tar -xf c -C theirs";
const UNZIP: &str = "LC_ALL=C.UTF-8 unzip -q c -d theirs";
const UNZIPFILE: &str = "python3 -m zipfile -e c theirs";

/// Fills the folder `d` with files of awkward names and sizes, and hard links among them.
fn make_folder(shell: &Shell, rng: &mut Rng, longest_part: usize) {
    shell.ok("rm -rf d");
    let mut files: Vec<std::path::PathBuf> = Vec::new();
    for number in 0..rng.usize(2..12) {
        let mut path = shell.0.path().join("d");
        for _ in 0..rng.usize(1..4) {
            let start = ["a", "b c", "Müller", "水稻", "._", "x=1", "-"][rng.usize(..7)];
            path.push(format!("{start}{}{number}", "n".repeat(rng.usize(..longest_part))));
        }
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        let len = [0, 1, 511, 512, 513, 1024, rng.usize(..100_000)][rng.usize(..7)];
        let bytes: Vec<u8> = match rng.usize(..4) {
            0 if !files.is_empty() => {
                fs::hard_link(&files[rng.usize(..files.len())], &path).unwrap();
                continue;
            }
            1 => (0..len).map(|_| rng.u8(..)).collect(),
            2 => vec![0; len],
            _ => b">r\n"
                .iter()
                .copied()
                .chain((0..len).map(|_| b"ACGTa\n"[rng.usize(..6)]))
                .collect(),
        };
        fs::write(&path, bytes).unwrap();
        files.push(path);
    }
}

#[test]
fn members_are_those_that_the_tools_take_out() {
    let shell = Shell::new();
    if shell.lacks("tar zip unzip python3") || !shell.ok("tar --version").contains("GNU") {
        return;
    }
    let zip = |options| format!("LC_ALL=C.UTF-8 zip -qr {options} c.zip d; mv c.zip c");
    let dialects = [
        ("tar --format=gnu -cf c d".into(), UNTAR, 120),
        ("tar --format=oldgnu -b 1 -cf c d d".into(), UNTAR, 120),
        ("tar --format=ustar -cf c d".into(), UNTAR, 30),
        ("tar --format=v7 -cf c d".into(), UNTAR, 10),
        ("tar --format=pax --pax-option=comment=all -czf c ./d".into(), UNTAR, 120),
        ("tar --label 'run 7' -cf c d".into(), UNTAR, 120),
        ("tar --format=pax --label 'run 7' -cf c d".into(), UNTAR, 120),
        ("rm -f snapshot; tar -g snapshot -cf c d".into(), UNTAR, 120),
        ("tar -cf c d; seq 1000 >> c".into(), UNTAR, 120),
        (format!("{TARFILE} PAX_FORMAT"), UNTAR, 120),
        (format!("{TARFILE} GNU_FORMAT"), UNTAR, 120),
        (zip("-9"), UNZIP, 120),
        (zip("-0 -fz -D"), UNZIP, 120),
        (zip("-s 10m"), UNZIP, 120),
        (zip("") + "; cat /bin/sh c > sfx.zip; zip -qA sfx.zip; mv sfx.zip c", UNZIP, 120),
        (format!("{ZIPFILE} DEFLATED '#!/bin/sh'"), UNZIPFILE, 120),
        (format!("{ZIPFILE} BZIP2 ''"), UNZIPFILE, 120),
        (format!("{ZIPFILE} LZMA ''"), UNZIPFILE, 120),
    ];
    for (seed, (write, take_out, longest_part)) in
        (0..).zip(dialects.iter().cycle().take(2 * dialects.len()))
    {
        make_folder(&shell, &mut Rng::with_seed(seed), *longest_part);
        let script = format!(
            "rm -rf c theirs ours piped; mkdir theirs; {write}; {take_out}
            rlz2lz77 pack --members c -fo x; rlz2lz77 extract x -C ours; diff -r ours theirs
            cat c | rlz2lz77 pack --members | rlz2lz77 repack - | rlz2lz77 extract - -C piped; diff -r piped theirs"
        );
        let outcome = shell.run(&script);
        assert_eq!(outcome.status, Some(0), "seed {seed}: {write}\n{outcome:?}");
    }
}

/// Runs Python with `tar`, `zip`, `add_tar(name, bytes, **fields)` and `add_zip(name, **fields)`, which write the files `t` and `z`.
fn craft(shell: &Shell, statements: &str) {
    let prelude = r#"
import io, struct, tarfile, zipfile, zlib
tar, zip, fasta = tarfile.open("t", "w"), zipfile.ZipFile("z", "w"), b">r\nACGT\n"
def add_tar(name, data=fasta, **fields):
    member = tarfile.TarInfo(name)
    member.size = len(data or b"")
    for field, value in fields.items(): setattr(member, field, value)
    tar.fileobj.write(member.tobuf() + (data or b"") + bytes(-len(data or b"") % 512))
def add_zip(name, data=fasta, **fields):
    member = zipfile.ZipInfo(name)
    for field, value in fields.items(): setattr(member, field, value)
    zip.writestr(member, data)
"#;
    fs::write(
        shell.0.path().join("craft.py"),
        format!("{prelude}{statements}\ntar.close(); zip.close()"),
    )
    .unwrap();
    shell.ok("python3 craft.py");
}

#[test]
fn what_other_systems_write_gives_its_files_under_their_names() {
    let shell = Shell::new();
    if shell.lacks("python3") {
        return;
    }
    craft(
        &shell,
        r#"
double = b"\0\5\26\7\0\2\0\0Mac OS X"
add_tar("d", None, type=tarfile.DIRTYPE, size=4096); add_tar("d/._a.fa", double); add_tar("d/a.fa"); add_tar("._own", b"text")
add_tar("b.fa", None, type=tarfile.LNKTYPE, linkname="./d/a.fa", size=8); add_tar("c.fa", b">s\nGGA\n")
add_zip("g\\", b"", create_system=0); add_zip("g\\b.fa", create_system=0); add_zip("u\\b.fa", create_system=3)
add_zip("__MACOSX/g/._b.fa", double); add_zip("M?ller.fa", create_system=0)
path = b"\1" + struct.pack("<I", zlib.crc32(b"__.fa")) + "水稻.fa".encode()
add_zip("__.fa", extra=struct.pack("<HH", 0x7075, len(path)) + path)
add_zip("renamed.fa", extra=struct.pack("<HH", 0x7075, len(path)) + path)"#,
    );
    shell.ok(r"LC_ALL=C sed -i 's/M?ller/M\x81ller/g' z");
    for (container, names) in [
        ("t", "d/a.fa\n._own\nb.fa\nc.fa\n"),
        ("z", "g/b.fa\nu\\\\b.fa\nMüller.fa\n水稻.fa\nrenamed.fa\n"),
    ] {
        let outcome = shell.run(&format!("rlz2lz77 pack --members {container} -o {container}.lz77; rlz2lz77 list {container}.lz77 | cut -f 1"));
        assert_eq!(outcome.stdout, names);
        assert!(
            outcome.stderr.contains("AppleDouble") && outcome.stderr.ends_with(": 1 left out\n"),
            "{outcome:?}"
        );
    }
    // Two files share one text, and either may be searched or dropped.
    assert_eq!(
        shell.ok("rlz2lz77 locate t.lz77 -Pc ACGT | cut -f 1 | xargs"),
        "file d/a.fa b.fa\n"
    );
    assert_eq!(
        shell.ok("rlz2lz77 repack t.lz77 --drop d --drop ._own | rlz2lz77 extract"),
        ">r\nACGT\n>s\nGGA\n"
    );
    shell.ok("rlz2lz77 pack --members fixtures/deflate64.zip | rlz2lz77 extract | cmp - <(for _ in $(seq 200); do cat fixtures/genomes.fa; done)");
    shell.fails(
        "echo text > a.tar; rlz2lz77 pack --members a.tar > x",
        0,
        &["a.tar", "neither tar nor zip"],
    );

    craft(
        &shell,
        r#"add_tar("a.fa"); tar.fileobj.write(bytes(1024) + b"x" * 512); add_tar("b.fa")"#,
    );
    shell.fails("rlz2lz77 pack --members t > x", 1, &["byte 2560", "damaged"]);
    craft(&shell, r#"add_tar("b.fa", None, type=tarfile.LNKTYPE, linkname="gone")"#);
    shell.fails("rlz2lz77 pack --members t > x", 1, &["b.fa", "'gone'"]);
}
