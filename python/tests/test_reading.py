"""Names, letters, files and hits, each against the plain strings."""

import random

import numpy as np
import pysam
import pytest
from conftest import reverse_complement

import rlz2lz77


def test_the_names_and_lengths_are_those_of_the_files(archive, genomes):
    records = {f"{name}@{file}": text for file in genomes for name, text in genomes[file].items()}
    assert archive.files == ("a.fa", "b.fa", "notes.txt")
    assert archive.references == tuple(records) == tuple(archive)
    assert archive.lengths == tuple(map(len, records.values()))
    assert len(archive) == archive.nreferences == 5
    assert list(archive.records()) == list(records.items())
    assert list(archive.records("b.fa")) == list(genomes["b.fa"].items())
    assert list(archive.records("notes.txt")) == []
    assert archive["plasmid"] == genomes["a.fa"]["plasmid"]
    assert ("plasmid" in archive, "chr1" in archive, "chr2" in archive) == (True, False, False)


def test_fetch_gives_what_a_slice_and_pysam_do(archive, genomes, folder):
    rng = random.Random(2)
    for _ in range(500):
        file = rng.choice(list(genomes))
        name = rng.choice([name for name in genomes[file] if name != "empty"])
        start, end = sorted(rng.choices(range(len(genomes[file][name]) + 100), k=2))
        expected = genomes[file][name][start:end]
        assert archive.fetch(f"{name}@{file}", start, end) == expected
        assert archive.fetch(f"{name}@{file}", start, end, strand="-") == reverse_complement(
            expected
        )
        if start < end:
            assert archive.fetch(region=f"{name}@{file}:{start + 1}-{end}") == expected
        if file == "a.fa":
            with pysam.FastaFile(str(folder / file)) as plain:
                assert plain.fetch(name, start, end) == expected
    assert archive.fetch("empty") == ""
    assert archive.fetch(region="plasmid") == archive.fetch(b"plasmid", np.int32(0), 10**30)


def test_a_file_comes_back_byte_for_byte(archive, folder):
    for file in archive.files:
        assert archive.read(file) == (folder / file).read_bytes()


def test_a_name_that_is_no_utf8_goes_there_and_back(tmp_path):
    (tmp_path / "\udcff.fa").write_bytes(b">\xfe\nAC\xe9GT\n")
    rlz2lz77.pack(tmp_path / "\udcff.fa", tmp_path / "x.lz77")
    archive = rlz2lz77.Archive(tmp_path / "x.lz77")
    assert archive.read(archive.files[0]) == b">\xfe\nAC\xe9GT\n"
    for name, letters in archive.records():
        assert archive.fetch(name) == letters == "ACGT"


@pytest.mark.parametrize("mismatches", [0, 1])
def test_locate_finds_what_a_plain_scan_does(archive, genomes, mismatches):
    patterns = [genomes["a.fa"]["chr1"][1500:1512], "GATC", "ACG"]
    expected = [
        (file, name, start, start + len(pattern), strand, pattern)
        for file, records in genomes.items()
        for name, letters in records.items()
        for start in range(len(letters))
        for pattern in patterns
        for strand, wanted in (("+", pattern), ("-", reverse_complement(pattern)))
        if len(found := letters[start : start + len(pattern)].upper()) == len(pattern)
        and sum(a != b for a, b in zip(found, wanted, strict=True)) <= mismatches
    ]
    hits = [hit for hit in archive.locate(patterns, mismatches) if hit.record is not None]
    assert [hit[:6] for hit in hits] == expected
    for hit in hits[::50]:
        letters = archive.fetch(hit.reference, hit.start, hit.end, strand=hit.strand)
        assert letters.upper() == hit.matched


def test_one_pattern_needs_no_list_and_a_plain_file_has_no_record(archive):
    assert [hit[:4] for hit in archive.locate("notes")] == [("notes.txt", None, 11, 16)]
    assert list(archive.locate([])) == []
