"""Exact LZ77 parses from RLZ, and archives of genomes that are read without expanding them.

`Archive` reads and searches an archive, `pack` makes one, and `update` keeps it in step with its
files. `parse` turns an RLZ parse into the LZ77 parse, and `phrases` reads one from a file.
"""

from ._hits import GeneHit, Hit
from ._native import VERSION
from .archive import Archive, Novelty
from .errors import DamageError, NameLookupError
from .packing import Change, pack, update
from .parsing import Triples, parse, phrases

__version__ = VERSION
__all__ = [
    "Archive",
    "Change",
    "DamageError",
    "GeneHit",
    "Hit",
    "NameLookupError",
    "Novelty",
    "Triples",
    "pack",
    "parse",
    "phrases",
    "update",
]
