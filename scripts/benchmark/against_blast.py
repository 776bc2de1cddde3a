"""Holds the rows of `screen` against the hits of `blastn -task blastn`, with the genes as queries.

Usage: against_blast.py PROGRAM ARCHIVE GENES. It prints how many of blastn's loci with 85% identity
and coverage have a row, and how many rows have a hit of blastn with an identity within one point.
The status is 1 if those are under 99.5% or under 98%.
"""

import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple


class Hit(NamedTuple):
    """A hit in one record. Its start and its end count from 0."""

    start: int
    end: int
    identity: float
    coverage: float

    def is_at(self, other: "Hit") -> bool:
        """Whether the two share over half of the shorter."""
        shared = min(self.end, other.end) - max(self.start, other.start)
        return 2 * shared > min(self.end - self.start, other.end - other.start)


def rows(*command: str | Path) -> list[list[str]]:
    """Run a command, and return the fields of its lines."""
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return [line.split("\t") for line in output.splitlines()]


def blast(program: str, archive: str, genes: str, scratch: Path) -> dict[str, list[Hit]]:
    """Return blastn's hits by their records, each of which is called RECORD@FILE."""
    genomes, database = scratch / "genomes.fa", scratch / "genomes"
    rows(program, "extract", archive, "--with-file", "-o", genomes)
    rows("makeblastdb", "-dbtype", "nucl", "-in", genomes, "-out", database)
    columns = "6 stitle sstart send pident qstart qend qlen"
    options = ["-max_target_seqs", "1000000", "-evalue", "1e-10", "-perc_identity", "75"]
    search = ["-task", "blastn", "-num_threads", "2", "-db", str(database), "-query", genes]
    hits = defaultdict(list)
    for title, *fields in rows("blastn", *search, *options, "-outfmt", columns):
        first, last, identity, gene_first, gene_last, length = map(float, fields)
        start, end = int(min(first, last)) - 1, int(max(first, last))
        coverage = 100 * (gene_last - gene_first + 1) / length
        hits[title.split()[0]].append(Hit(start, end, identity, coverage))
    return hits


def main(program: str, archive: str, genes: str) -> bool:
    """Print both shares, and return whether they reach their targets."""
    ours = defaultdict(list)
    for file, record, _, _, start, end, identity, coverage, *_ in rows(
        program, "screen", archive, genes
    )[1:]:
        hit = Hit(int(start) - 1, int(end), float(identity), float(coverage))
        ours[f"{record}@{file}"].append(hit)
    with tempfile.TemporaryDirectory() as scratch:
        theirs = blast(program, archive, genes, Path(scratch))

    found, confirmed = [], []
    for record, hits in theirs.items():
        loci: list[Hit] = []
        for hit in hits:
            if min(hit.identity, hit.coverage) >= 85 and not any(map(hit.is_at, loci)):
                loci.append(hit)
        found += [any(map(locus.is_at, ours[record])) for locus in loci]
    for record, hits in ours.items():
        for hit in hits:
            near = (other for other in theirs[record] if abs(other.identity - hit.identity) <= 1)
            confirmed.append(any(map(hit.is_at, near)))
    print(f"{sum(found)} of blastn's {len(found)} loci have a row")
    print(f"{sum(confirmed)} of {len(confirmed)} rows have a hit of blastn")
    return sum(found) >= 0.995 * len(found) > 0 and sum(confirmed) >= 0.98 * len(confirmed)


if __name__ == "__main__":
    sys.exit(not main(*sys.argv[1:]))
