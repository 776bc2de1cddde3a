"""Reads an archive from Python in one way, and prints a digest of what it has read.

    reading.py regions ARCHIVE          writes regions to stdout, as RECORD@FILE:FROM-TO
    reading.py fetch ARCHIVE REGIONS    fetches each from the archive
    reading.py pysam FOLDER REGIONS     fetches each from the extracted files
    reading.py records ARCHIVE          goes through all records

The two that fetch print their seconds on stderr, with the opening of the files, but without the
start of Python and the reading of the list.
"""

import random
import resource
import sys
import time
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from urllib.parse import unquote

import pysam

import rlz2lz77

REGIONS, LETTERS = 100_000, 1000


def write_regions(path: str) -> None:
    """Draw regions evenly from all places that have enough letters after them."""
    archive, rng = rlz2lz77.Archive(path), random.Random(1)
    places = [max(length - LETTERS + 1, 0) for length in archive.lengths]
    for record in rng.choices(range(len(places)), places, k=REGIONS):
        start = rng.randrange(places[record])
        print(f"{archive.references[record]}:{start + 1}-{start + LETTERS}")


def read_regions(path: str) -> list[tuple[str, int]]:
    """Return each name with its start, counted from 0."""
    lines = (line.rpartition(":") for line in Path(path).read_text().splitlines())
    return [(name, int(span.partition("-")[0]) - 1) for name, _, span in lines]


def timed(fetch_all: Callable[[], list[str]]) -> None:
    """Print the digest of some letters, and the time that they have taken."""
    start = time.perf_counter()
    letters = fetch_all()
    print(f"fetch time {time.perf_counter() - start}", file=sys.stderr)
    print(zlib.crc32("".join(letters).encode()))


def from_archive(path: str, regions: list[tuple[str, int]]) -> None:
    """Fetch the regions one by one."""

    def fetch_all() -> list[str]:
        archive = rlz2lz77.Archive(path)
        return [archive.fetch(name, start, start + LETTERS) for name, start in regions]

    timed(fetch_all)


def from_files(folder: str, regions: list[tuple[str, int]]) -> None:
    """Do the same with pysam, which keeps every file open."""
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    parted = [(name.rpartition("@"), start) for name, start in regions]
    named = [(unquote(name), unquote(file), start) for (name, _, file), start in parted]
    opened = cache(lambda file: pysam.FastaFile(f"{folder}/{file}"))
    timed(lambda: [opened(file).fetch(name, start, start + LETTERS) for name, file, start in named])


match sys.argv[1:]:
    case ["regions", archive]:
        write_regions(archive)
    case ["fetch", archive, regions]:
        from_archive(archive, read_regions(regions))
    case ["pysam", folder, regions]:
        from_files(folder, read_regions(regions))
    case ["records", archive]:
        print(sum(len(letters) for _, letters in rlz2lz77.Archive(archive).records()))
    case _:
        sys.exit(__doc__)
