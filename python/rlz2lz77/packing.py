"""Making an archive, and keeping it in step with its files."""

import errno
import fcntl
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Literal, NamedTuple, SupportsIndex

from . import _native
from ._arguments import Name, flag, path_bytes, thread_count


class Change(NamedTuple):
    """What `update` does to one file, and that file's name in the archive."""

    action: Literal["added", "replaced", "dropped"]
    file: str


def pack(
    paths: Name | Iterable[Name],
    output: Name,
    *,
    reference: Name | None = None,
    force: bool = False,
    members: bool = False,
    raw: bool = False,
    keep_strand: bool = False,
    threads: SupportsIndex | None = None,
) -> None:
    """Pack files and directories into an archive, as the command `rlz2lz77 pack` does.

    The archive appears at `output` only once it is complete, and replaces a file only with
    `force`. `reference` names the file that the others are parsed against, which is otherwise the
    first. Compressed files are stored unpacked, unless `raw` is set. With `members`, a tar or zip
    file gives the files in it. With `keep_strand`, no record is turned to the reference's strand,
    which makes no difference to what is read back. What is left out, such as a link to a
    directory, causes a warning.
    """
    inputs, target = _inputs(paths), _target(output)
    if os.path.exists(target) and not force:
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), os.fsdecode(output))
    options = _options(reference, raw, keep_strand, threads)
    options |= {"force": flag(force, "force"), "members": flag(members, "members")}
    for warning in _native.pack(inputs, target, options):
        warnings.warn(warning, stacklevel=2)


def update(
    archive: Name,
    paths: Name | Iterable[Name],
    *,
    prune: bool = False,
    dry_run: bool = False,
    reference: Name | None = None,
    raw: bool = False,
    keep_strand: bool = False,
    threads: SupportsIndex | None = None,
) -> list[Change]:
    """Make an archive hold files as they are now, as `rlz2lz77 update` does. Return the changes.

    The archive is created if there is none, and is not written if nothing has changed. `prune`
    also drops the files that are gone from the given directories, and refuses a directory without
    files. `dry_run` only finds the changes. The other arguments are those of `pack`. It waits for
    any other run that is changing the archive.
    """
    inputs, target = _inputs(paths), _target(archive)
    options = _options(reference, raw, keep_strand, threads) | {"force": False, "members": False}
    with _turn_at(target):
        changes, messages = _native.update(
            inputs, target, options, flag(prune, "prune"), flag(dry_run, "dry_run")
        )
    for warning in messages:
        warnings.warn(warning, stacklevel=2)
    return [Change(action, os.fsdecode(name)) for action, name in changes]


def _inputs(paths: Name | Iterable[Name]) -> list[bytes]:
    given = [paths] if isinstance(paths, str | bytes | os.PathLike) else paths
    return [path_bytes(path) for path in given]


def _target(output: Name) -> bytes:
    """The file that `output` leads to, behind any links."""
    target = os.path.realpath(path_bytes(output))
    is_special = os.path.exists(target) and not os.path.isfile(target)
    if is_special or path_bytes(output).endswith(b"/"):
        raise OSError(f"{os.fsdecode(output)}: the output must be a regular file")
    return target


def _options(
    reference: Name | None, raw: bool, keep_strand: bool, threads: SupportsIndex | None
) -> dict[str, object]:
    return {
        "reference": None if reference is None else path_bytes(reference),
        "raw": flag(raw, "raw"),
        "keep_strand": flag(keep_strand, "keep_strand"),
        "threads": thread_count(threads),
    }


@contextmanager
def _turn_at(path: bytes) -> Iterator[None]:
    """Hold the lock that the program takes on an archive which it changes, if there is one yet."""
    while os.path.exists(path):
        with open(path, "r+b" if os.access(path, os.W_OK) else "rb") as file:
            # Where there are no locks, the last step of the update notices another run.
            with suppress(OSError):
                fcntl.flock(file, fcntl.LOCK_EX)
            if os.path.samestat(os.fstat(file.fileno()), os.stat(path)):
                yield
                return
    yield
