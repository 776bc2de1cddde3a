"""The native archive of a file, which an `Archive` shares with its iterators and its pickles."""

import os
import stat
import weakref
from collections import deque
from functools import cached_property
from os import fsdecode

from . import _native

# A worker keeps this many archives from pickles loaded between its tasks.
MOST_KEPT = 8

# For each file: the device, the inode, the size, and the times of the last write and change.
Stamp = list[tuple[int, int, int, int, int]]


def _stamp(path: bytes) -> Stamp | None:
    """Return what shows that a regular file or a directory's archives have changed, or None."""
    below = (os.path.join(folder, name) for folder, _, names in os.walk(path) for name in names)
    paths = sorted(name for name in below if name.endswith(b".lz77")) or [path]
    try:
        files = [os.stat(name) for name in paths]
    except OSError:
        return None
    if not all(stat.S_ISREG(file.st_mode) for file in files):
        return None
    return [(of.st_dev, of.st_ino, of.st_size, of.st_mtime_ns, of.st_ctime_ns) for of in files]


def default_memory() -> int:
    """Return half of the memory that this process may use."""
    limit = _native.memory_limit()
    return (limit or os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")) // 2


class Opened:
    """An open archive file, and what has been loaded of it."""

    def __init__(self, path: bytes, max_memory: int | None) -> None:
        self.path, self.max_memory, self.stamp = path, max_memory, _stamp(path)
        self._native: _native.Archive | None = self._load()
        _ALL.add(self)

    def _load(self) -> _native.Archive:
        memory = default_memory() if self.max_memory is None else self.max_memory
        return _native.Archive(self.path, memory)

    def native(self) -> _native.Archive:
        """Return the native archive, which is opened anew if a fork has made it unusable."""
        if self._native is None:
            if self.stamp is None or _stamp(self.path) != self.stamp:
                raise OSError(f"{fsdecode(self.path)}: it has changed, and a fork needs it again")
            self._native = self._load()
        return self._native

    def forget_if_busy(self) -> None:
        """Drop a native archive that another thread was using at a fork.

        Its locks may never be freed. An idle one stays, and shares its memory with the parent.
        """
        if self._native is not None and self._native.is_busy():
            self._native = None

    @cached_property
    def files(self) -> tuple[str, ...]:
        """The names of the files."""
        return tuple(map(fsdecode, self.native().files()))

    @cached_property
    def references(self) -> tuple[str, ...]:
        """`RECORD@FILE` for each record."""
        return tuple(map(fsdecode, self.native().references()))

    @cached_property
    def lengths(self) -> tuple[int, ...]:
        """The count of letters of each record."""
        return tuple(self.native().lengths())


_ALL: "weakref.WeakSet[Opened]" = weakref.WeakSet()
_KEPT: deque[Opened] = deque(maxlen=MOST_KEPT)


def for_pickle(path: bytes, max_memory: int | None) -> Opened:
    """Return the archive at `path` as this process has it open, unless the file has changed.

    It stays loaded when no `Archive` is left, since the next task of a worker brings another.
    """
    stamp = _stamp(path)
    for opened in [*_KEPT, *_ALL]:
        if stamp and (opened.path, opened.max_memory, opened.stamp) == (path, max_memory, stamp):
            break
    else:
        opened = Opened(path, max_memory)
    if opened not in _KEPT:
        _KEPT.append(opened)
    return opened


def _after_fork() -> None:
    for opened in _ALL:
        opened.forget_if_busy()


os.register_at_fork(after_in_child=_after_fork)
