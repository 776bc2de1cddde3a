"""Bad arguments and bad files give the exception that Python's own code would."""

import pickle
from collections import UserString
from pathlib import Path

import pytest

import rlz2lz77


def test_a_bad_name_is_a_key_error_with_its_candidates(archive):
    with pytest.raises(KeyError, match=r"chr1@a\.fa.*chr1@b\.fa") as ambiguous:
        archive.fetch("chr1", 0, 10)
    assert pickle.loads(pickle.dumps(ambiguous.value)).candidates == ("chr1@a.fa", "chr1@b.fa")
    with pytest.raises(KeyError, match="plasmid"):
        archive.fetch(region="plasmic:1-5")
    for call in (archive.read, archive.records):
        with pytest.raises(KeyError, match=r"a\.fa"):
            call("c.fa")


@pytest.mark.parametrize(
    ("exception", "call"),
    [
        (ValueError, lambda archive: archive.fetch()),
        (ValueError, lambda archive: archive.fetch("plasmid", -1, 5)),
        (ValueError, lambda archive: archive.fetch("plasmid", 9, 5)),
        (ValueError, lambda archive: archive.fetch("plasmid", strand="x")),
        (ValueError, lambda archive: archive.fetch("plasmid", region="plasmid:1-5")),
        (ValueError, lambda archive: archive.fetch(region="a.fa")),
        (ValueError, lambda archive: archive.fetch(region="plasmid:9-5")),
        (TypeError, lambda archive: archive.fetch("plasmid", 1.5)),
        (TypeError, lambda archive: archive.fetch(3)),
        (TypeError, lambda archive: archive.locate([3])),
        (TypeError, lambda archive: archive.locate([("name", "ACGT")])),
        (TypeError, lambda archive: archive.locate({"name": ["ACGT"]})),
        (TypeError, lambda archive: archive.locate([Path("primers.fa")])),
        (TypeError, lambda archive: archive.locate(UserString("ACGT"))),
        (TypeError, lambda archive: archive.locate(archive)),
        (TypeError, lambda archive: archive.locate(None)),
        (TypeError, lambda archive: archive.locate("ACGT", degenerate="no")),
        (ValueError, lambda archive: archive.locate([""])),
        (ValueError, lambda archive: archive.locate("ACGT", 10**30)),
        (ValueError, lambda archive: archive.locate("ACGT", threads=0)),
        (ValueError, lambda archive: archive.close() or archive.fetch("plasmid")),
    ],
)
def test_a_bad_argument_is_refused(archive, exception, call):
    with pytest.raises(exception):
        call(archive)


@pytest.mark.parametrize("call", [rlz2lz77.Archive, rlz2lz77.phrases])
def test_a_file_that_cannot_be_read_is_an_os_error(tmp_path, call):
    with pytest.raises(FileNotFoundError) as missing:
        call(tmp_path / "none")
    assert missing.value.filename == str(tmp_path / "none")
    with pytest.raises(IsADirectoryError):
        call(tmp_path)


def test_any_cut_or_changed_byte_is_damage(folder, tmp_path):
    whole, path = (folder / "genomes.lz77").read_bytes(), tmp_path / "bad.lz77"
    for place in range(0, len(whole), 13):
        for bad in (whole[:place], whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1 :]):
            path.write_bytes(bad)
            with pytest.raises(rlz2lz77.DamageError, match=r"bad\.lz77"):
                rlz2lz77.Archive(path)
    with pytest.raises(rlz2lz77.DamageError, match=r"looks like FASTA$"):
        rlz2lz77.Archive(folder / "a.fa")


def test_past_the_memory_bound_only_short_reads_work(large):
    path, letters = large
    archive = rlz2lz77.Archive(path, max_memory=1_000_000)
    for call in (lambda: archive.read("r.fa"), lambda: archive.locate("GATTACAGATTACA")):
        with pytest.raises(MemoryError):
            call()
    assert archive.fetch("r", 11_000_000, 11_000_020) == letters[11_000_000:11_000_020]
