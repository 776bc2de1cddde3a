"""`pack`, `parse` and `phrases`."""

import gzip
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import rlz2lz77


def defined(text):
    """The triples, straight from their definition."""
    triples, position = [], 0
    while position < len(text):
        length = 0
        while position + length + 1 < len(text) and (
            text.find(text[position : position + length + 1]) < position
        ):
            length += 1
        source = text.find(text[position : position + length])
        triples.append((length, source, text[position + length]))
        position += length + 1
    return triples


def rows(triples):
    return list(zip(*(column.tolist() for column in triples), strict=True))


def test_parse_gives_the_defined_triples():
    rng = random.Random(3)
    for _ in range(200):
        reference = bytes(rng.choices(b"\x1f\x8b\x08", k=rng.randrange(30)))
        text, sources, lengths = reference, [], []
        for _ in range(rng.randrange(30)):
            source = rng.randrange(len(reference) + 1)
            length = rng.randrange(len(reference) - source + 1)
            source = source if length else rng.randrange(256)
            text += reference[source : source + length] if length else bytes([source])
            sources.append(source)
            lengths.append(length)
        given = rng.choice([bytes, bytearray, list, lambda it: np.frombuffer(it, np.uint8)])
        parse = rlz2lz77.parse(given(reference), np.array(sources, np.int32), lengths)
        assert rows(parse) == defined(text)


def test_parse_does_not_expand_the_text():
    copies = 1_000_000
    parse = rlz2lz77.parse("ACGT" * 250_000, np.zeros(copies, int), np.full(copies, 1_000_000))
    assert rows(parse)[4:] == [((copies + 1) * 1_000_000 - 5, 0, ord("T"))]


@pytest.mark.parametrize(
    ("exception", "words", "arguments"),
    [
        (ValueError, "phrase 2 is outside", (b"ACGT", [0, 2], [4, 3])),
        (ValueError, "256", (b"ACGT", [256], [0])),
        (ValueError, "negative", (b"ACGT", [-1], [1])),
        (ValueError, "2 sources", (b"ACGT", [0, 0], [1])),
        (ValueError, "dimension", (b"ACGT", [[0]], [[1]])),
        (ValueError, "over 255", ([300], [0], [1])),
        (TypeError, "integers", (b"ACGT", [0.5], [1])),
    ],
)
def test_a_bad_parse_is_refused(exception, words, arguments):
    with pytest.raises(exception, match=words):
        rlz2lz77.parse(*arguments)


def test_the_phrases_of_an_archive_are_those_of_its_text(tmp_path):
    text = b"abaabaababxab"
    (tmp_path / "text").write_bytes(text)
    rlz2lz77.pack(tmp_path / "text", tmp_path / "x.lz77")
    lengths, sources, last = triples = rlz2lz77.phrases(tmp_path / "x.lz77")
    assert rows(triples) == defined(text)
    assert (lengths.dtype, sources.dtype, last.dtype) == (np.int64, np.int64, np.uint8)


def test_a_stream_of_pairs_gives_its_triples():
    golden = Path(__file__).parents[2] / "fixtures/golden"
    assert rows(rlz2lz77.phrases(golden / "v1-pairs.lz77")) == rows(
        rlz2lz77.phrases(golden / "v1-triples.lz77")
    )


def test_pack_replaces_only_when_forced_and_never_an_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in/empty").mkdir(parents=True)
    Path("in/a.fa.gz").write_bytes(gzip.compress(b">a\nGATTACA\n"))
    with pytest.warns(UserWarning, match="empty"):
        rlz2lz77.pack("in", "x.lz77")
    assert rlz2lz77.Archive("x.lz77").read("in/a.fa") == b">a\nGATTACA\n"

    with pytest.raises(FileExistsError):
        rlz2lz77.pack(["in/a.fa.gz"], "x.lz77")
    with pytest.raises(OSError, match="also an input"):
        rlz2lz77.pack(["in/a.fa.gz"], "in/a.fa.gz", force=True)
    for directory in ("in", "new/"):
        with pytest.raises(OSError, match="regular file"):
            rlz2lz77.pack(["in/a.fa.gz"], directory, force=True)
    with pytest.raises(FileNotFoundError):
        rlz2lz77.pack(["in/a.fa.gz", "none"], "x.lz77", force=True)
    with pytest.raises(ValueError, match="no files"):
        rlz2lz77.pack([], "y.lz77")
    rlz2lz77.pack(["in/a.fa.gz"], "x.lz77", force=True, raw=True, threads=1)
    assert rlz2lz77.Archive("x.lz77").files == ("in/a.fa.gz",)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in", "x.lz77"]


def test_update_follows_a_folder(tmp_path):
    folder, archive = tmp_path / "asm", tmp_path / "all.lz77.gz"
    folder.mkdir()
    genome = ">r\n" + "".join(random.Random(1).choices("ACGT", k=500)) + "\n"
    for name in "abc":
        (folder / f"{name}.fa").write_text(genome)
    assert rlz2lz77.update(archive, folder) == [("added", f"asm/{name}.fa") for name in "abc"]
    with rlz2lz77.Archive(archive) as opened:
        first, copy, _ = opened.novelty()
    assert (first.file, copy.file) == ("asm/a.fa", "asm/b.fa")
    assert first.phrases > 50 and first.new_bytes >= 500 and copy.phrases <= 1

    before = archive.stat()
    (folder / "a.fa").touch()
    assert rlz2lz77.update(archive, [folder], prune=True) == []
    (folder / "b.fa").write_text(genome.lower())
    (folder / "c.fa").unlink()
    changes = [("replaced", "asm/b.fa"), ("dropped", "asm/c.fa")]
    assert rlz2lz77.update(archive, folder, prune=True, dry_run=True) == changes
    assert archive.stat().st_ino == before.st_ino
    assert rlz2lz77.update(archive, folder, prune=True) == changes
    assert gzip.decompress(archive.read_bytes()).startswith(b"\x89L77")
    with rlz2lz77.Archive(archive) as opened:
        assert opened.read("b.fa") == genome.lower().encode()

    for path in folder.iterdir():
        path.unlink()
    with pytest.raises(OSError, match="not mounted"):
        rlz2lz77.update(archive, folder, prune=True)


def test_updates_from_several_threads_take_turns(tmp_path):
    paths = [tmp_path / f"{number}.txt" for number in range(5)]
    for path in paths:
        path.write_text(path.name * 1000)
    rlz2lz77.update(tmp_path / "all.lz77", paths[0])
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda path: rlz2lz77.update(tmp_path / "all.lz77", path), paths[1:]))
    with rlz2lz77.Archive(tmp_path / "all.lz77") as opened:
        assert sorted(opened.files) == [path.name for path in paths]
