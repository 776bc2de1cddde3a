"""Checks of the arguments that several functions take."""

import operator
import os
from typing import SupportsIndex

Name = str | bytes | os.PathLike[str] | os.PathLike[bytes]

# No position or size is greater.
LARGEST = 2**63 - 1


def count(value: SupportsIndex, name: str, least: int = 0) -> int:
    """Return an integer that is no less than `least`, cut down to what 64 bits can hold."""
    number = operator.index(value)
    if number < least:
        raise ValueError(f"{name} must be at least {least}, and is {number}")
    return min(number, LARGEST)


def thread_count(threads: SupportsIndex | None) -> int | None:
    """Return a count of threads, where None means all cores."""
    return None if threads is None else count(threads, "threads", 1)


def path_bytes(path: Name) -> bytes:
    """Return a path as the system has it."""
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise ValueError(f"the path {path!r} has a zero byte")
    return encoded
