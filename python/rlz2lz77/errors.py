"""The exceptions that the package adds to Python's own."""

import os
from collections.abc import Iterable


class DamageError(Exception):
    """A file is damaged or cut short, or is not in the format that was expected."""


class NameLookupError(KeyError):
    """A name means nothing in an archive, or several things.

    `candidates` has all that an ambiguous name could mean, or the nearest to an unknown one.
    """

    def __init__(self, message: str, candidates: Iterable[str | bytes] = ()) -> None:
        super().__init__(message)
        self.candidates = tuple(map(os.fsdecode, candidates))

    def __str__(self) -> str:
        # A KeyError would show the message in quotes, as if it were the key.
        return str(self.args[0])
