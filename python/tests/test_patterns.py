"""Patterns in the objects that people have them in, and the warnings of a search."""

import io
import tarfile
import warnings

import pysam
import pytest
from Bio import SeqIO
from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord

import rlz2lz77


@pytest.fixture
def primer(genomes):
    return genomes["a.fa"]["plasmid"][100:125]


def test_each_kind_of_object_finds_its_sequence(archive, primer):
    for patterns, label in [
        (Seq(primer), primer),
        ([MutableSeq(primer)], primer),
        (SeqRecord(Seq(primer), id="p1"), "p1"),
        (SeqIO.parse(io.StringIO(f">p1 x\n{primer}\n"), "fasta"), "p1"),
        ({"p1": primer}, "p1"),
        ({7: Seq(primer)}, 7),
        (io.StringIO(f"{primer}\r\n\n"), primer),
        (io.BytesIO(f"{primer}\n".encode()), primer.encode()),
        (io.StringIO(f">p1\n{primer[:9]}\n{primer[9:]}\n"), "p1"),
        (io.StringIO(f"name,sequence\np1,{primer}\n"), "p1"),
    ]:
        hits = [(hit.record, hit.start, hit.end, hit.pattern) for hit in archive.locate(patterns)]
        assert hits == [("plasmid", 100, 125, label)]


def test_warnings_name_keyword_arguments(archive, primer, folder, tmp_path):
    with pytest.warns(UserWarning, match="'p1' has IUPAC codes.*degenerate=True"):
        assert list(archive.locate({"p1": primer[:9] + "N" + primer[10:]})) == []
    with tarfile.open(tmp_path / "a.tar", "w") as tar:
        tar.add(folder / "a.fa", "a.fa")
    with pytest.warns(UserWarning, match=r"hardly compress \(members=True takes its files\)$"):
        rlz2lz77.pack(tmp_path / "a.tar", tmp_path / "a.lz77")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert list(archive.locate("GATTACA" * 4)) == []


def test_regions_with_positions_and_whole_floats_are_read_as_by_pysam(archive, folder, tmp_path):
    (tmp_path / "a.fa").write_bytes((folder / "a.fa").read_bytes())
    with pysam.FastaFile(str(tmp_path / "a.fa")) as theirs:
        for arguments in [
            {"region": "plasmid", "start": 10, "end": 20},
            {"region": "plasmid", "start": 290},
            {"region": "plasmid:3-8", "start": 10, "end": 20},
            {"reference": "plasmid", "start": 10.0, "end": 20.0},
        ]:
            assert archive.fetch(**arguments) == theirs.fetch(**arguments)
    assert archive.is_open()
    archive.close()
    assert not archive.is_open()
