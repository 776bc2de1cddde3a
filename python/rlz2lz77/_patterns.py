"""The patterns of a search, from the objects that people have them in.

Many objects can be iterated over without being a list of patterns: a sequence gives its letters,
and a mapping or a data frame its keys. So each kind is known by its type, and no other is guessed.
"""

import sys
from collections.abc import Iterable, Mapping
from os import fsdecode, fsencode
from typing import IO, Any, NamedTuple, Protocol

from . import _native


class BiopythonSequence(Protocol):
    """Biopython's `Seq` or `SeqRecord`, for type checkers. The package does not need Biopython."""

    def reverse_complement(self) -> object:
        """Return the other strand."""


Sequence = str | bytes | BiopythonSequence
Patterns = Sequence | Iterable[Sequence] | Mapping[Any, Sequence] | IO[str] | IO[bytes]


class Pattern(NamedTuple):
    """What is searched for, what warnings call it, and what its hits have as their `pattern`."""

    letters: bytes
    name: bytes | None
    label: Any


def _is_a(value: object, module: str, *classes: str) -> bool:
    """Return whether a value is of one of `classes`. If `module` is not imported, it is not."""
    kinds = (getattr(sys.modules.get(module), name, None) for name in classes)
    return any(kind is not None and isinstance(value, kind) for kind in kinds)


def _one(value: object) -> Pattern | None:
    """Return the pattern that a value is, if it is one."""
    if isinstance(value, str | bytes):
        return Pattern(fsencode(value), None, value)
    if _is_a(value, "Bio.Seq", "Seq", "MutableSeq"):
        return Pattern(fsencode(str(value)), None, str(value))
    letters, name = getattr(value, "seq", None), getattr(value, "id", None)
    if _is_a(value, "Bio.SeqRecord", "SeqRecord") and letters is not None:
        return Pattern(fsencode(str(letters)), fsencode(str(name)), name)
    return None


def _required(value: object) -> Pattern:
    pattern = _one(value)
    if pattern is None:
        kind = type(value).__name__
        raise TypeError(f"a pattern must be str, bytes, Seq or SeqRecord, and not {kind}")
    return pattern


def _of_file(text: object, file_name: object) -> list[Pattern]:
    if not isinstance(text, str | bytes):
        raise TypeError(f"a file of patterns must give str or bytes, not {type(text).__name__}")
    rows = _native.read_patterns(ascii(file_name), fsencode(text))
    is_text = isinstance(text, str)
    return [Pattern(letters, name, fsdecode(name) if is_text else name) for name, letters in rows]


def named_patterns(given: object) -> list[Pattern]:
    """Return the patterns that the argument of a search has."""
    only = _one(given)
    if only is not None:
        return [only]
    if isinstance(given, Mapping):
        return [
            Pattern(_required(value).letters, fsencode(str(name)), name)
            for name, value in given.items()
        ]
    if hasattr(given, "readline") and hasattr(given, "read"):
        return _of_file(given.read(), getattr(given, "name", "patterns"))
    # These give names when they are iterated over, or the letters of one sequence.
    is_no_list = any(hasattr(given, name) for name in ("columns", "references", "upper", "seq"))
    if is_no_list or not isinstance(given, Iterable):
        kind = type(given).__name__
        raise TypeError(
            f"patterns must be a sequence, or a list, a mapping or an open file of them, not {kind}"
        )
    return [_required(value) for value in given]
