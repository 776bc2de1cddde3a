"""The genomes that a collection is to have, from a folder of groups or from a table."""

import csv
import io
import os
import re
from pathlib import Path
from typing import NamedTuple

# An archive has a compressed file under its name without such a suffix.
PACKED = re.compile(r"\.(gz|bgz|xz|zst|bz2)$", re.IGNORECASE)

PATH_WORDS = {"path", "file", "filename", "fasta", "assembly", "genome"}
GROUP_WORDS = {"group", "species", "taxon", "organism", "cluster"}


class InputError(Exception):
    """The genomes or the settings cannot be used as they are."""


class Genome(NamedTuple):
    """A file. `name` is what it is packed under, and `path` may lead to nothing any more."""

    name: str
    group: str
    path: Path

    @property
    def key(self) -> str:
        """Its name, whether it is compressed or not."""
        return key_of(self.name)


def key_of(name: str) -> str:
    """Return `name` without the suffix of a compressor."""
    return PACKED.sub("", name)


def find_genomes(source: Path, out: Path) -> list[Genome]:
    """Return the genomes of a folder or a table, in order. Nothing below `out` is one."""
    if not source.exists():
        raise InputError(f"{source}: there is no such folder or table")
    genomes = _in_folder(source, out.resolve()) if source.is_dir() else _in_table(source)
    if not genomes:
        raise InputError(f"{source}: it has no genomes, as when its disk is not mounted")
    seen: dict[str, Genome] = {}
    for genome in genomes:
        if (other := seen.setdefault(genome.key, genome)) is not genome:
            raise InputError(f"{other.path} and {genome.path} would both be called {genome.key}")
    return genomes


def _in_folder(top: Path, out: Path) -> list[Genome]:
    """Each subfolder of `top` is a group, and the files beside those are one more."""
    own_name = Path(os.path.abspath(top)).name

    def below(path: Path, above: frozenset[Path]) -> list[Path]:
        if not path.is_dir():
            return [path]
        real = path.resolve()
        if real == out or real in above:
            return []
        entries = sorted(entry for entry in path.iterdir() if entry.name != ".snakemake")
        return [file for entry in entries for file in below(entry, above | {real})]

    genomes = []
    for path in below(top, frozenset()):
        parts = path.relative_to(top).parts
        group = parts[0] if len(parts) > 1 else own_name
        genomes.append(Genome("/".join([own_name, *parts]), group, path.absolute()))
    return genomes


def _rows(table: Path) -> list[tuple[int, list[str]]]:
    """Return the rows that are not empty, with their lines, as any spreadsheet may save them."""
    data = table.read_bytes()
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        text = data.decode("utf-16", "replace")
    elif b"\0" in data:
        raise InputError(f"{table}: it is no text; save the table as CSV")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", "replace")

    def split(separator: str) -> list[tuple[int, list[str]]]:
        lines = io.StringIO(text, newline=None)
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        rows = ((reader.line_num, [cell.strip() for cell in row]) for row in reader)
        return [
            (line, row) for line, row in rows if any(row) and not row[0].startswith(("#", "sep="))
        ]

    return max(map(split, "\t;,"), key=lambda rows: sum(len(row) > 1 for _, row in rows))


def _in_table(table: Path) -> list[Genome]:
    """A table has paths and groups: in the columns that are headed so, or else in its first two."""
    rows, columns = _rows(table), (0, 1)

    def locate(typed: str) -> Path:
        beside_table = table.parent / os.path.expanduser(typed)
        return (beside_table if beside_table.exists() else Path(typed)).absolute()

    for index, (_, row) in enumerate(rows[:3]):
        if any(cell and locate(cell).is_file() for cell in row):
            break
        words = [
            set(re.findall("[a-z]+", cell.lower())) if "." not in cell else set() for cell in row
        ]
        groups = [column for column, cell in enumerate(words) if cell & GROUP_WORDS]
        paths = [column for column, cell in enumerate(words) if cell & PATH_WORDS]
        if paths and groups and paths[0] != groups[0]:
            rows, columns = rows[index + 1 :], (paths[0], groups[0])
            break

    genomes = []
    for line, row in rows:
        typed, group = (row[column] if column < len(row) else "" for column in columns)
        if not typed or not group:
            raise InputError(f"{table}: line {line}: expected a path and a group")
        if locate(typed).is_dir():
            raise InputError(f"{table}: line {line}: {typed} is a folder, and not a file")
        path = Path(typed)
        is_own_name = not path.is_absolute() and ".." not in path.parts and typed[0] != "~"
        name = str(path) if is_own_name else f"{folder_of(group)}/{path.name}"
        genomes.append(Genome(name, group, locate(typed)))
    return genomes


def folder_of(group: str) -> str:
    """Return the name of the folder for the archives of `group`."""
    return re.sub(r"^\.|[/%\x00-\x1f]", lambda found: f"%{ord(found[0]):02X}", group)
