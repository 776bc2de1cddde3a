"""A directory of archives answers as one archive with the same files."""

import pickle
import random
import shutil

import pytest
from conftest import fasta, random_bases

import rlz2lz77


@pytest.fixture
def directory(folder, tmp_path):
    (tmp_path / "all/later").mkdir(parents=True)
    rlz2lz77.pack(folder / "a.fa", tmp_path / "all/a.lz77")
    rlz2lz77.pack([folder / "b.fa", folder / "notes.txt"], tmp_path / "all/later/b.lz77")
    return tmp_path / "all"


def test_a_directory_answers_as_one_archive(archive, directory):
    collection = pickle.loads(pickle.dumps(rlz2lz77.Archive(directory)))
    for name in ["files", "references", "lengths"]:
        assert getattr(collection, name) == getattr(archive, name)
    for file in [None, "b.fa"]:
        assert list(collection.records(file)) == list(archive.records(file))
    for name in ["chr1@b", "plasmid", "turned@b.fa"]:
        assert collection.fetch(name, 5, 90, strand="-") == archive.fetch(name, 5, 90, strand="-")
        assert collection.fetch(region=f"{name}:3-9") == archive.fetch(region=f"{name}:3-9")
    assert collection.read("notes.txt") == archive.read("notes.txt")
    hits = list(collection.locate(["GATTACA", "ACGTA"]))
    assert hits == list(archive.locate(["GATTACA", "ACGTA"])) and hits
    assert [file for file, *_ in collection.novelty()] == list(archive.files)
    with pytest.raises(KeyError) as ambiguous:
        collection.fetch("chr1")
    assert list(ambiguous.value.candidates) == ["chr1@a.fa", "chr1@b.fa"]


def test_shared_names_damage_and_no_archives_are_named(directory, tmp_path):
    shutil.copy(directory / "a.lz77", directory / "copy.lz77")
    with pytest.warns(UserWarning, match=r"copy\.lz77 have a file 'a\.fa'"):
        collection = rlz2lz77.Archive(directory)
    with pytest.raises(KeyError, match=r"copy\.lz77"):
        collection.read("a.fa")
    (directory / "copy.lz77").write_bytes((directory / "a.lz77").read_bytes()[:-1])
    with pytest.raises(OSError, match=r"copy\.lz77.*changed"):
        list(collection.locate("GATTACA"))
    with pytest.raises(rlz2lz77.DamageError, match=r"copy\.lz77"):
        rlz2lz77.Archive(directory)
    (tmp_path / "empty").mkdir()
    with pytest.raises(OSError, match="without archives"):
        rlz2lz77.Archive(tmp_path / "empty")


def test_more_archives_than_fit_are_read_within_the_bound(tmp_path):
    genomes = [random_bases(200_000, seed).decode() for seed in range(30)]
    for number, letters in enumerate(genomes):
        (tmp_path / f"{number}.fa").write_bytes(fasta({"r": letters}))
        rlz2lz77.pack(tmp_path / f"{number}.fa", tmp_path / f"{number}.lz77")
    collection, rng = rlz2lz77.Archive(tmp_path, max_memory=2_000_000), random.Random(1)
    for _ in range(300):
        number, start = rng.randrange(30), rng.randrange(199_000)
        assert collection.fetch(f"r@{number}", start, start + 50) == genomes[number][start:][:50]
