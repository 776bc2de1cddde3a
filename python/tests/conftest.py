"""Small genomes, their archive, and a large archive for the tests that need time to pass."""

import random

import numpy as np
import pytest

import rlz2lz77


def fasta(records, width=60):
    lines = []
    for name, letters in records.items():
        lines += [f">{name} a description"]
        lines += [letters[start : start + width] for start in range(0, len(letters), width)]
    return "".join(line + "\n" for line in lines).encode()


def reverse_complement(letters):
    return letters.translate(str.maketrans("ACGTacgt", "TGCAtgca"))[::-1]


def random_bases(count, seed):
    codes = np.random.default_rng(seed).integers(4, size=count, dtype=np.uint8)
    return np.frombuffer(b"ACGT", np.uint8)[codes].tobytes()


@pytest.fixture(scope="session")
def genomes():
    """For each file, its records: with changes, lower case, a gap, and one on the other strand."""
    rng = random.Random(1)
    chromosome = "".join(rng.choices("ACGT", k=5000))
    changed = "".join(rng.choice("ACGT") if rng.random() < 0.01 else base for base in chromosome)
    masked = changed[:700] + changed[700:900].lower() + "N" * 50 + changed[900:]
    return {
        "a.fa": {"chr1": chromosome, "plasmid": "".join(rng.choices("ACGT", k=300))},
        "b.fa": {"chr1": masked, "turned": reverse_complement(changed[1000:4000]), "empty": ""},
    }


@pytest.fixture(scope="session")
def folder(genomes, tmp_path_factory):
    folder = tmp_path_factory.mktemp("genomes")
    for file, records in genomes.items():
        (folder / file).write_bytes(fasta(records))
    (folder / "notes.txt").write_bytes(b"\xff\x00 GATTACA notes\n")
    rlz2lz77.pack(sorted(folder.iterdir()), folder / "genomes.lz77")
    return folder


@pytest.fixture
def archive(folder):
    with rlz2lz77.Archive(folder / "genomes.lz77") as archive:
        yield archive


@pytest.fixture(scope="session")
def large(tmp_path_factory):
    """The path of an archive that is loaded only on demand, and the letters of its record `r`."""
    folder, letters = tmp_path_factory.mktemp("large"), random_bases(12_000_000, 1)
    (folder / "r.fa").write_bytes(b">r\n" + letters + b"\n")
    rlz2lz77.pack(folder / "r.fa", folder / "r.lz77")
    return folder / "r.lz77", letters.decode()
