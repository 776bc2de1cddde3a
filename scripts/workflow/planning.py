"""Which file goes to which batch, and which batches need a job.

The archives themselves say which files they have. A *record* beside each only saves reading it:
it has the files as they were when the archive was last verified.
"""

import hashlib
import json
import os
import subprocess
from collections import defaultdict
from dataclasses import asdict, dataclass, field
from pathlib import Path

from genomes import PACKED, Genome, InputError, folder_of, key_of

# The folder in a collection that has the records and the orders of jobs.
WORK = ".workflow"

# A compressed genome is taken to have this many times its bytes.
PACKING_RATIO = 3.4

# A file's size, and the times of its last write and its last change.
Stamp = list[int]


def stamp_of(path: Path) -> Stamp | None:
    """Return what shows that a file has changed, or None if there is no such file."""
    try:
        file = path.stat()
    except FileNotFoundError:
        return None
    return [file.st_size, file.st_mtime_ns, file.st_ctime_ns]


def write_json(path: Path, content: object) -> None:
    """Write a file that appears only when it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f"{path.name}.{os.getpid()}")
    part.write_text(json.dumps(content))
    part.replace(path)


def list_files(archive: Path) -> dict[str, int]:
    """Return the name and the bytes of each file in `archive`."""
    listed = subprocess.run(["rlz2lz77", "list", archive, "--json"], capture_output=True)
    if listed.returncode != 0:
        raise InputError(listed.stderr.decode(errors="replace").strip())
    return {file["name"]: file["bytes"] for file in json.loads(listed.stdout)}


@dataclass
class Batch:
    """One archive of the collection, and what a job is to make of it."""

    archive: str
    record: str
    # For each file that the archive is to have: its bytes, and its stamp when it was verified.
    sizes: dict[str, int] = field(default_factory=dict)
    verified: dict[str, Stamp] = field(default_factory=dict)
    # The paths of the files that are to be read, by their names.
    paths: dict[str, str] = field(default_factory=dict)
    dropped: list[str] = field(default_factory=list)


def _batch(out: Path, archive: Path) -> Batch:
    record = out / WORK / "records" / archive.relative_to(out).with_suffix(".json")
    batch = Batch(str(archive), str(record))
    if archive.exists():
        known = json.loads(record.read_text()) if record.exists() else {}
        if known.get("archive") == stamp_of(archive):
            batch.sizes, batch.verified = known["sizes"], known["verified"]
        else:
            batch.sizes = list_files(archive)
    return batch


def _estimated_bytes(genome: Genome) -> int:
    return int(genome.path.stat().st_size * (PACKING_RATIO if PACKED.search(genome.name) else 1))


def plan(genomes: list[Genome], out: Path, batch_bytes: float, *, prune: bool) -> list[Batch]:
    """Return the batches of the collection `out` that need a job in order to have `genomes`."""
    groups: dict[str, dict[int, Batch]] = defaultdict(dict)
    for archive in sorted(out.glob("*/[0-9][0-9][0-9][0-9][0-9].lz77")):
        groups[archive.parent.name][int(archive.stem)] = _batch(out, archive)
    old = [batch for group in groups.values() for batch in group.values()]
    homes = {key_of(name): batch for batch in old for name in batch.sizes}
    if prune:
        _prune(genomes, groups)

    filled = {batch.archive: sum(batch.sizes.values()) for batch in old}
    for genome in genomes:
        stamp, batch = stamp_of(genome.path), homes.get(genome.key)
        if batch is None:
            if stamp is None:
                raise InputError(f"{genome.path}: there is no such file, and no archive has it")
            size, group = _estimated_bytes(genome), groups[folder_of(genome.group)]
            last = max(group, default=0)
            if not group or 0 < filled[group[last].archive] > batch_bytes - size:
                last += 1
                group[last] = _batch(out, out / folder_of(genome.group) / f"{last:05}.lz77")
            batch = group[last]
            batch.sizes[genome.key] = size
            filled[batch.archive] = filled.get(batch.archive, 0) + size
        # Pruning keeps only the files that it is shown.
        if batch.dropped or (stamp is not None and stamp != batch.verified.get(genome.key)):
            batch.paths[genome.name] = str(genome.path)
    batches = [batch for group in groups.values() for batch in group.values()]
    return [batch for batch in batches if batch.paths or batch.dropped]


def _prune(genomes: list[Genome], groups: dict[str, dict[int, Batch]]) -> None:
    """Have each batch drop its files that are not among `genomes`."""
    wanted = {genome.key for genome in genomes}
    for folder, group in groups.items():
        for batch in group.values():
            batch.dropped = [name for name in batch.sizes if key_of(name) not in wanted]
            batch.sizes = {
                name: size for name, size in batch.sizes.items() if key_of(name) in wanted
            }
        if not any(batch.sizes for batch in group.values()):
            raise InputError(
                f"no file of the group {folder} is left, as when its disk is not mounted, so"
                " nothing is pruned; to drop the group, delete its archives"
            )


def place_order(out: Path, order: object) -> str:
    """Write the `order` for a job, and return the name under which the job finds it."""
    name = hashlib.sha256(json.dumps(order).encode()).hexdigest()[:16]
    if not (path := out / WORK / "orders" / f"{name}.json").exists():
        write_json(path, order)
    return name


def order_batches(
    genomes: list[Genome], out: Path, batch_bytes: float, *, prune: bool
) -> list[str]:
    """Place an order for each batch that needs a job, and return their names."""
    orders = []
    for batch in plan(genomes, out, batch_bytes, prune=prune):
        # With the stamps in it, an order is never taken for one that has been done before.
        stamps = [stamp_of(Path(path)) for path in [batch.archive, *batch.paths.values()]]
        orders.append(place_order(out, {"batch": asdict(batch), "stamps": stamps}))
    return orders


def order_searches(out: Path, patterns: Path, options: list[str], shares: int) -> list[str]:
    """Place an order for each of up to `shares` runs of archives, and return their names."""
    archives = sorted(path for path in out.rglob("*.lz77") if not path.name.startswith("._"))
    archives = [path for path in archives if not path.is_dir()]
    if not archives:
        raise InputError(f"{out}: it has no archives; build the collection first")
    parts: list[list[Path]] = [[] for _ in range(shares)]
    done, total = 0, sum(archive.stat().st_size for archive in archives) + 1
    for archive in archives:
        size = archive.stat().st_size
        parts[(done + size // 2) * shares // total].append(archive)
        done += size
    orders = (
        {
            "out": str(out),
            "archives": [str(archive) for archive in part],
            "arguments": ["--pattern-file", str(patterns), *options],
            "stamps": [stamp_of(path) for path in [patterns, *part]],
        }
        for part in parts
        if part
    )
    return [place_order(out, order) for order in orders]
