"""Checks of the arguments that several functions take."""

import numbers
import operator
import os
from collections.abc import Sized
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


def position(value: SupportsIndex | float, name: str, least: int = 0) -> int:
    """Return a position as `count` does. A whole float is one too, as pandas gives them."""
    if isinstance(value, SupportsIndex):
        return count(value, name, least)
    if isinstance(value, numbers.Real) and float(value).is_integer():
        return count(int(value), name, least)
    raise TypeError(f"{name} must be a whole number, and is {value!r}")


def percentage(value: float, name: str) -> float:
    """Return a number, whose range the library checks. Text and truth values are refused."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, and is {value!r}")
    return float(value)


def flag(value: object, name: str) -> bool:
    """Return a truth value. Text is refused, since even "no" would be true."""
    if isinstance(value, Sized):
        raise TypeError(f"{name} must be True or False, and is {value!r}")
    return bool(value)


def thread_count(threads: SupportsIndex | None) -> int | None:
    """Return a count of threads, where None means all cores."""
    return None if threads is None else count(threads, "threads", 1)


def path_bytes(path: Name) -> bytes:
    """Return a path as the system has it."""
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise ValueError(f"the path {path!r} has a zero byte")
    return encoded
