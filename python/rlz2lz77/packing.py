"""Making an archive."""

import errno
import os
import warnings
from collections.abc import Iterable
from typing import SupportsIndex

from . import _native
from ._arguments import Name, flag, path_bytes, thread_count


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
    given = [paths] if isinstance(paths, str | bytes | os.PathLike) else paths
    inputs = [path_bytes(path) for path in given]
    target = os.path.realpath(path_bytes(output))
    is_special = os.path.exists(target) and not os.path.isfile(target)
    if is_special or path_bytes(output).endswith(b"/"):
        raise OSError(f"{os.fsdecode(output)}: the output must be a regular file")
    if os.path.exists(target) and not force:
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), os.fsdecode(output))
    options = {
        "reference": None if reference is None else path_bytes(reference),
        "force": flag(force, "force"),
        "members": flag(members, "members"),
        "raw": flag(raw, "raw"),
        "keep_strand": flag(keep_strand, "keep_strand"),
        "threads": thread_count(threads),
    }
    for warning in _native.pack(inputs, target, options):
        warnings.warn(warning, stacklevel=2)
