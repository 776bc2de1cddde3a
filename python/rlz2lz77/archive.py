"""Reading and searching an archive."""

import itertools
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from os import PathLike, fsdecode, fsencode
from pathlib import Path
from typing import NamedTuple, SupportsIndex

from . import _native
from ._arguments import LARGEST, Name, count, flag, path_bytes, percentage, position, thread_count
from ._hits import GeneHit, Hit, Strand, gene_hits, hits
from ._opened import Opened, for_pickle
from ._patterns import Patterns, named_patterns
from .errors import NameLookupError

__all__ = ["Archive", "Hit", "Novelty", "Strand"]


class Novelty(NamedTuple):
    """What one file has brought to an archive, as `rlz2lz77 list --new` tells it.

    `phrases` counts the LZ77 phrases that start in its text, and `new_bytes` has the bytes of
    those among them whose match is shorter than 32.
    """

    file: str
    phrases: int
    new_bytes: int


class Archive:
    """An archive, from which any part is read without expanding the rest.

    `path` may also be a directory. All files `*.lz77` below it then answer as one archive, in the
    order of their paths.

    Its names and methods are those of `pysam.FastaFile`, where that has them. A record is named
    `RECORD@FILE`, or `RECORD` alone if only one file has it.

    Threads can share an archive, and it works on after `fork`. A pickle holds its path, and opens
    the file again, once in each process.

    `max_memory` bounds the bytes that the archive holds, and those of any one result. By default
    it is half of what the process may use: by the machine's available memory, its cgroup or
    `ulimit`. A call that needs more raises `MemoryError`.
    """

    def __init__(self, path: Name, *, max_memory: SupportsIndex | None = None) -> None:
        self.filename = fsdecode(path)
        absolute = path_bytes(Path(self.filename).absolute())
        bound = None if max_memory is None else count(max_memory, "max_memory")
        self._opened: Opened | None = Opened(absolute, bound)
        for warning in self._open().warnings():
            warnings.warn(warning, stacklevel=2)

    def _file(self) -> Opened:
        if self._opened is None:
            raise ValueError("the archive is closed")
        return self._opened

    def _open(self) -> _native.Archive:
        return self._file().native()

    def close(self) -> None:
        """Let go of the file and the memory, once any calls and iterators under way have ended."""
        self._opened = None

    @property
    def closed(self) -> bool:
        """Whether `close` has been called."""
        return self._opened is None

    def is_open(self) -> bool:
        """Return whether the archive has not been closed."""
        return not self.closed

    def __enter__(self) -> "Archive":
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Callable[[bytes], "Archive"], tuple[bytes]]:
        opened = self._file()
        return partial(_unpickled, type(self), opened.max_memory), (opened.path,)

    def __repr__(self) -> str:
        return f"Archive({self.filename!r})"

    @cached_property
    def files(self) -> tuple[str, ...]:
        """The names of the files, in order."""
        return self._file().files

    @cached_property
    def references(self) -> tuple[str, ...]:
        """`RECORD@FILE` for each FASTA record, in order. `fetch` takes these names."""
        return self._file().references

    @cached_property
    def lengths(self) -> tuple[int, ...]:
        """The count of letters of each record, in the order of `references`."""
        return self._file().lengths

    @property
    def nreferences(self) -> int:
        """The count of records."""
        return len(self.lengths)

    def get_reference_length(self, reference: str | bytes) -> int:
        """Return the count of letters of one record."""
        return self._open().length(fsencode(reference))

    def __len__(self) -> int:
        return self.nreferences

    def __iter__(self) -> Iterator[str]:
        return iter(self.references)

    def __contains__(self, reference: str | bytes) -> bool:
        """Whether `fetch` takes the name. It does not if several files have such a record."""
        with suppress(NameLookupError):
            self.get_reference_length(reference)
            return True
        return False

    def __getitem__(self, reference: str | bytes) -> str:
        return self.fetch(reference)

    def fetch(
        self,
        reference: str | bytes | None = None,
        start: SupportsIndex | float | None = None,
        end: SupportsIndex | float | None = None,
        region: str | bytes | None = None,
        *,
        strand: Strand = "+",
    ) -> str:
        """Return letters of a record, in the case that its file had.

        `start` and `end` count from 0, without the end, and what lies past the record is left
        out. As in pysam, they must not be negative or in the wrong order. In place of `reference`,
        `region` takes `RECORD[@FILE][:FROM-TO]`, which counts from 1 and has both ends; `start` and
        `end` then count only if it has no range. With `strand="-"` the result is the reverse
        complement of the same letters.
        """
        if strand not in ("+", "-"):
            raise ValueError(f"strand must be '+' or '-', and is {strand!r}")
        first = 0 if start is None else position(start, "start")
        last = LARGEST if end is None else position(end, "end", first)
        if reference is not None and region is None:
            return self._open().fetch(fsencode(reference), first, last, strand == "-")
        if region is None or reference is not None:
            raise ValueError("give either a reference or a region")
        return self._open().fetch_region(fsencode(region), first, last, strand == "-")

    def novelty(self) -> list[Novelty]:
        """Return what each file has brought, in the order of `files`. It reads no text."""
        figures = zip(self.files, self._open().novelty(), strict=True)
        return [Novelty(file, phrases, new_bytes) for file, (phrases, new_bytes) in figures]

    def read(self, file: Name) -> bytes:
        """Return a file as it was packed, after checking it against its checksum."""
        return self._open().read_file(fsencode(file))

    def records(self, file: Name | None = None) -> Iterator[tuple[str, str]]:
        """Iterate over the name and the letters of each record of a file.

        Without a file it goes through all, and each name is `RECORD@FILE`.
        """
        opened, name = self._file(), None if file is None else fsencode(file)
        return _records(opened, name, opened.native(), opened.native().records(name))

    def locate(
        self,
        patterns: Patterns,
        mismatches: SupportsIndex = 0,
        *,
        degenerate: bool = False,
        forward_only: bool = False,
        threads: SupportsIndex | None = None,
    ) -> Iterator[Hit]:
        """Iterate over every occurrence of some patterns, in the order of the archive.

        A pattern is text, bytes, or Biopython's `Seq` or `SeqRecord`. `patterns` is one of them, an
        iterable of them, a mapping from names to them, or an open file of FASTA, a table or lines.

        In FASTA, case does not count, and both strands of DNA are searched unless `forward_only` is
        set. Any other file is searched byte for byte. A hit may have up to `mismatches`
        substitutions. With `degenerate`, IUPAC codes in a pattern stand for their bases. The search
        runs a little ahead of the iterator, and ends when that is dropped. At its end, a pattern
        that could not match for a visible reason causes a warning.
        """
        given = named_patterns(patterns)
        search = self._open().locate(
            [(pattern.name, pattern.letters) for pattern in given],
            min(count(mismatches, "mismatches"), 2**32 - 1),
            flag(degenerate, "degenerate"),
            flag(forward_only, "forward_only"),
            thread_count(threads),
        )
        return hits(search, [pattern.label for pattern in given])

    def screen(
        self,
        genes: Patterns | PathLike[str],
        *,
        min_identity: float = 80,
        min_coverage: float = 80,
        threads: SupportsIndex | None = None,
    ) -> Iterator[GeneHit]:
        """Iterate over the loci at which genes stand, also where they are not identical.

        Each has the gene that fits it best, among those with `min_identity` and `min_coverage`,
        which are percentages. `genes` are nucleotide sequences in any form that `locate` takes, or
        a `Path` of a FASTA file. A visible reason why hits may be missed causes a warning.
        """
        if isinstance(genes, PathLike):
            with open(genes, "rb") as file:
                given = named_patterns(file)
            given = [gene._replace(label=fsdecode(gene.label)) for gene in given]
        else:
            given = named_patterns(genes)
        search = self._open().screen(
            [(gene.name, gene.letters) for gene in given],
            percentage(min_identity, "min_identity"),
            percentage(min_coverage, "min_coverage"),
            thread_count(threads),
        )
        return gene_hits(search, [gene.label for gene in given])


def _unpickled(kind: type[Archive], max_memory: int | None, path: bytes) -> Archive:
    if kind.__init__ is not Archive.__init__:
        return kind(path, max_memory=max_memory)
    archive = kind.__new__(kind)
    archive.filename, archive._opened = fsdecode(path), for_pickle(path, max_memory)
    return archive


def _records(
    opened: Opened, file: bytes | None, native: _native.Archive, records: _native.Records
) -> Iterator[tuple[str, str]]:
    for file_index in range(records.files()):
        for index in itertools.count():
            if native is not opened.native():
                native = opened.native()
                records = native.records(file)
            record = records.get(file_index, index)
            if record is None:
                break
            yield fsdecode(record[0]), record[1]
