"""Reading and searching an archive."""

import os
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from os import fsdecode, fsencode
from pathlib import Path
from typing import Literal, NamedTuple, SupportsIndex

from . import _native
from ._arguments import LARGEST, Name, count, path_bytes, thread_count
from .errors import NameLookupError

Strand = Literal["+", "-"]


class Hit(NamedTuple):
    """An occurrence of a pattern.

    `start` and `end` count from 0 on the forward strand, without the end. `record` is None in a
    file that is not FASTA. `reference` is the record's name for `Archive.fetch`. `matched` is what
    stands there: in FASTA, in upper case and on the pattern's strand.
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


class Archive:
    """An archive, from which any part is read without expanding the rest.

    Its names and methods are those of `pysam.FastaFile`, where that has them. A record is named
    `RECORD@FILE`, or `RECORD` alone if only one file has it.

    Threads can share an archive, and it works on after `fork`. A pickle holds its path, and opens
    the file again.

    `max_memory` bounds the bytes that the archive holds, and those of any one result. By default
    it is half of the machine's memory, or of the container's. A call that needs more raises
    `MemoryError`.
    """

    def __init__(self, path: Name, *, max_memory: SupportsIndex | None = None) -> None:
        self.filename = fsdecode(path)
        self._path = path_bytes(Path(self.filename).absolute())
        self._max_memory = None if max_memory is None else count(max_memory, "max_memory")
        self._is_closed = False
        self._handle: _native.Archive | None = None
        self._open()
        _OPEN.add(self)

    def _open(self) -> _native.Archive:
        """Return the native archive, which is opened anew if a fork has made it unusable."""
        handle = self._handle
        if self._is_closed:
            raise ValueError("the archive is closed")
        if handle is None:
            memory = _default_memory() if self._max_memory is None else self._max_memory
            handle = self._handle = _native.Archive(self._path, memory)
        return handle

    def close(self) -> None:
        """Let go of the file and the memory, once any calls and iterators under way have ended."""
        self._is_closed, self._handle = True, None

    @property
    def closed(self) -> bool:
        """Whether `close` has been called."""
        return self._is_closed

    def __enter__(self) -> "Archive":
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Callable[[bytes], "Archive"], tuple[bytes]]:
        self._open()
        return partial(type(self), max_memory=self._max_memory), (self._path,)

    def __repr__(self) -> str:
        return f"Archive({self.filename!r})"

    @cached_property
    def files(self) -> tuple[str, ...]:
        """The names of the files, in order."""
        return tuple(map(fsdecode, self._open().files()))

    @cached_property
    def references(self) -> tuple[str, ...]:
        """`RECORD@FILE` for each FASTA record, in order. `fetch` takes these names."""
        return tuple(map(fsdecode, self._open().references()))

    @cached_property
    def lengths(self) -> tuple[int, ...]:
        """The count of letters of each record, in the order of `references`."""
        return tuple(self._open().lengths())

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
        with suppress(NameLookupError):
            self.get_reference_length(reference)
            return True
        return False

    def __getitem__(self, reference: str | bytes) -> str:
        return self.fetch(reference)

    def fetch(
        self,
        reference: str | bytes | None = None,
        start: SupportsIndex | None = None,
        end: SupportsIndex | None = None,
        region: str | bytes | None = None,
        *,
        strand: Strand = "+",
    ) -> str:
        """Return letters of a record, in the case that its file had.

        `start` and `end` count from 0, without the end, and what lies past the record is left
        out. As in pysam, they must not be negative or in the wrong order. In their place, `region`
        takes `RECORD[@FILE][:FROM-TO]`, which counts from 1 and has both ends. With `strand="-"`
        the result is the reverse complement of the same letters.
        """
        if strand not in ("+", "-"):
            raise ValueError(f"strand must be '+' or '-', and is {strand!r}")
        if reference is not None and region is None:
            first = 0 if start is None else count(start, "start")
            last = LARGEST if end is None else count(end, "end", first)
            return self._open().fetch(fsencode(reference), first, last, strand == "-")
        if region is None or any(given is not None for given in (reference, start, end)):
            raise ValueError("give either a reference, with any start and end, or a region")
        return self._open().fetch_region(fsencode(region), strand == "-")

    def read(self, file: Name) -> bytes:
        """Return a file as it was packed, after checking it against its checksum."""
        return self._open().read_file(fsencode(file))

    def records(self, file: Name | None = None) -> Iterator[tuple[str, str]]:
        """Iterate over the name and the letters of each record of a file.

        Without a file it goes through all, and each name is `RECORD@FILE`.
        """
        records = self._open().records(None if file is None else fsencode(file))
        return ((fsdecode(name), letters) for name, letters in records)

    def locate(
        self,
        patterns: str | bytes | Iterable[str | bytes],
        mismatches: SupportsIndex = 0,
        *,
        degenerate: bool = False,
        forward_only: bool = False,
        threads: SupportsIndex | None = None,
    ) -> Iterator[Hit]:
        """Iterate over every occurrence of some patterns, in the order of the archive.

        In FASTA, case does not count and both strands are searched, unless `forward_only` is set.
        Any other file is searched byte for byte. A hit may have up to `mismatches` substitutions.
        With `degenerate`, IUPAC codes in a pattern stand for their bases. The search runs a little
        ahead of the iterator, and ends when that is dropped.
        """
        given = [patterns] if isinstance(patterns, str | bytes) else list(patterns)
        search = self._open().locate(
            [fsencode(pattern) for pattern in given],
            min(count(mismatches, "mismatches"), 2**32 - 1),
            bool(degenerate),
            bool(forward_only),
            thread_count(threads),
        )
        # The first batch is awaited here, so that a bad pattern is refused at once.
        return _hits(search, search.next_batch(), given)


def _hits(
    search: _native.Hits, batch: "list[_native._Row] | None", patterns: list[str | bytes]
) -> Iterator[Hit]:
    while batch is not None:
        for file, record, reference, start, end, is_reverse, index, mismatches, matched in batch:
            yield Hit(
                fsdecode(file),
                None if record is None else fsdecode(record),
                start,
                end,
                "-" if is_reverse else "+",
                patterns[index],
                mismatches,
                fsdecode(matched),
                fsdecode(reference),
            )
        batch = search.next_batch()


def _default_memory() -> int:
    """Return half of the memory of the machine, or of the container if that has less."""
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for limit in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            memory = min(memory, int(Path("/sys/fs/cgroup", limit).read_text()))
    return memory // 2


_OPEN: "weakref.WeakSet[Archive]" = weakref.WeakSet()


def _forget_busy_handles() -> None:
    """Drop each handle that another thread was using at a fork, whose locks may never be freed.

    The others keep what they have loaded, which the child shares with its parent.
    """
    for archive in _OPEN:
        if archive._handle is not None and archive._handle.is_busy():
            archive._handle = None


os.register_at_fork(after_in_child=_forget_busy_handles)
