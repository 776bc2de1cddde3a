"""The LZ77 parse as NumPy arrays."""

from typing import NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Name, path_bytes, thread_count
from .errors import DamageError


class Triples(NamedTuple):
    """An LZ77 parse: phrase `i` copies `lengths[i]` bytes from `sources[i]`, and adds `last[i]`.

    Each copy is the longest that starts earlier in the text, and has its leftmost source.
    """

    lengths: NDArray[np.int64]
    sources: NDArray[np.int64]
    last: NDArray[np.uint8]


def parse(
    reference: bytes | bytearray | memoryview | ArrayLike,
    rlz_sources: ArrayLike,
    rlz_lengths: ArrayLike,
    *,
    threads: SupportsIndex | None = None,
) -> Triples:
    """Return the exact LZ77 parse of a reference and the text of an RLZ parse after it.

    RLZ phrase `i` copies `rlz_lengths[i]` bytes from position `rlz_sources[i]` of the reference.
    A phrase of length 0 is a literal, and its source is the byte. The parse need not be greedy,
    and the text is not expanded. The reference is bytes, ASCII text, or an array of byte values.
    """
    sources, lengths = _integers(rlz_sources, "rlz_sources"), _integers(rlz_lengths, "rlz_lengths")
    if len(sources) != len(lengths):
        raise ValueError(f"there are {len(sources)} sources, but {len(lengths)} lengths")
    pairs = np.empty((len(sources), 2), "<u8")
    pairs[:, 0], pairs[:, 1] = sources, lengths
    try:
        return _triples(_native.parse(_bytes(reference), pairs.tobytes(), thread_count(threads)))
    except DamageError as error:
        raise ValueError(f"{error}; phrases are numbered from 1") from None


def phrases(path: Name) -> Triples:
    """Return the triples of an archive, or of any other native LZ77 file.

    A file that holds pairs is converted to triples.
    """
    return _triples(_native.phrases(path_bytes(path)))


def _integers(values: ArrayLike, name: str) -> NDArray[np.integer]:
    array = np.asarray(values)
    if array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, and has {array.ndim}")
    if array.size and array.dtype.kind not in "iu":
        raise TypeError(f"{name} must hold integers of up to 64 bits, and holds {array.dtype}")
    if array.size and array.min() < 0:
        raise ValueError(f"{name}[{array.argmin()}] is negative")
    return array


def _bytes(reference: bytes | bytearray | memoryview | ArrayLike) -> bytes:
    if isinstance(reference, str):
        return reference.encode("ascii")
    if isinstance(reference, bytes):
        return reference
    array = _integers(reference, "reference")
    if array.size and array.max() > 255:
        raise ValueError(f"reference[{array.argmax()}] is over 255")
    return array.astype(np.uint8, copy=False).tobytes()


def _triples(columns: list[bytearray]) -> Triples:
    lengths, sources, last = columns
    return Triples(
        np.frombuffer(lengths, "<i8"), np.frombuffer(sources, "<i8"), np.frombuffer(last, np.uint8)
    )
