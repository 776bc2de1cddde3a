"""The hits of a search, from the batches in which the library sends them."""

import warnings
from collections.abc import Callable, Iterator
from os import fsdecode
from typing import Literal, NamedTuple, TypeVar

from . import _native

Strand = Literal["+", "-"]
Row = TypeVar("Row")


class Hit(NamedTuple):
    """An occurrence of a pattern.

    `start` and `end` count from 0 on the forward strand, without the end. `record` is None in a
    file that is not FASTA. `pattern` is the pattern's name if it has one, and else the pattern.
    `reference` is the record's name for `Archive.fetch`. `matched` is what stands there: in FASTA,
    in upper case and on the pattern's strand.
    """

    file: str
    record: str | None
    start: int
    end: int
    strand: Strand
    pattern: str | bytes
    mismatches: int
    matched: str
    reference: str


class GeneHit(NamedTuple):
    """A locus, and the gene that fits it best.

    The place and `reference` are as in a `Hit`. `identity` is the percentage of the alignment's
    columns that match, and `coverage` that of the gene which is aligned. `gaps` counts the columns
    with a gap, and `edge` tells whether the record ends before the gene does.
    """

    file: str
    record: str
    start: int
    end: int
    strand: Strand
    gene: str | bytes
    identity: float
    coverage: float
    gaps: int
    edge: bool
    reference: str


def _rows(next_batch: Callable[[], tuple[list[Row], list[str]] | None]) -> Iterator[Row]:
    """Iterate over the rows of all batches. The first is awaited now, so bad patterns raise now."""

    def next_rows(stacklevel: int) -> list[Row] | None:
        batch = next_batch()
        for warning in batch[1] if batch else []:
            warnings.warn(warning, stacklevel=stacklevel)
        return batch[0] if batch else None

    def iterate(rows: list[Row] | None) -> Iterator[Row]:
        while rows is not None:
            yield from rows
            rows = next_rows(stacklevel=4)

    return iterate(next_rows(stacklevel=5))


def hits(search: _native.Hits, labels: list[str | bytes]) -> Iterator[Hit]:
    """Iterate over the hits of `search`, whose patterns have these `labels`."""
    return (
        Hit(
            fsdecode(file),
            None if record is None else fsdecode(record),
            start,
            end,
            "-" if is_reverse else "+",
            labels[index],
            mismatches,
            fsdecode(matched),
            fsdecode(reference),
        )
        for file, record, reference, start, end, is_reverse, index, mismatches, matched in _rows(
            search.next_batch
        )
    )


def gene_hits(search: _native.GeneHits, labels: list[str | bytes]) -> Iterator[GeneHit]:
    """Iterate over the hits of `search`, whose genes have these `labels`."""

    def hit(row: "_native._GeneRow") -> GeneHit:
        file, record, reference, start, end, is_reverse, index, identity, coverage, gaps, edge = row
        place = fsdecode(file), fsdecode(record), start, end
        strand: Strand = "-" if is_reverse else "+"
        figures = identity, coverage, gaps, edge
        return GeneHit(*place, strand, labels[index], *figures, fsdecode(reference))

    return (hit(row) for row in _rows(search.next_batch))
