"""Exact LZ77 parses from RLZ, and archives of genomes that are read without expanding them.

`Archive` reads and searches an archive, and `pack` makes one. `parse` turns an RLZ parse into the
LZ77 parse, and `phrases` reads one from a file.
"""

from ._native import VERSION
from .archive import Archive, Hit
from .errors import DamageError, NameLookupError
from .packing import pack
from .parsing import Triples, parse, phrases

__version__ = VERSION
__all__ = [
    "Archive",
    "DamageError",
    "Hit",
    "NameLookupError",
    "Triples",
    "pack",
    "parse",
    "phrases",
]
