"""The jobs of the workflow for assemblies: `jobs.py batch|search ORDER THREADS`."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from genomes import key_of
from planning import Batch, list_files, stamp_of, write_json


def run(*arguments: str | Path, cwd: str | None = None) -> None:
    """Run the program, and end the job if it fails."""
    if status := subprocess.run(["rlz2lz77", *arguments], cwd=cwd).returncode:
        sys.exit(status if status > 0 else 1)


def link(path: Path, target: str) -> None:
    """Make a symbolic link at `path`, and the folders above it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.symlink_to(target)


def update_batch(batch: Batch, threads: str) -> None:
    """Update a copy of the archive. It takes the archive's place only once it has been verified."""
    archive, copy = Path(batch.archive), Path(batch.record).with_suffix(".part")
    before = stamp_of(archive)
    stamps = {key_of(name): stamp_of(Path(path)) for name, path in batch.paths.items()}
    if not batch.sizes:
        archive.unlink(missing_ok=True)
        return
    for folder in (archive.parent, copy.parent):
        folder.mkdir(parents=True, exist_ok=True)
    copy.unlink(missing_ok=True)
    if before is not None:
        shutil.copy(archive, copy)
    # Links give each file its name in the archive, wherever it lies. A broken one is not pruned.
    with tempfile.TemporaryDirectory() as files:
        for name, path in batch.paths.items():
            link(Path(files, name), path)
        run("update", copy, ".", "-t", threads, *(["--prune"] if batch.dropped else []), cwd=files)
        run("verify", copy, "--against", ".", "-t", threads, cwd=files)
    sizes = list_files(copy)
    if lacking := set(stamps) - set(map(key_of, sizes)):
        sys.exit(
            f"{min(lacking)}: it is no file that can be packed, or has gone since the run began"
        )
    if stamp_of(archive) != before:
        sys.exit(f"{archive}: another program has changed it meanwhile, so it is left as it is")
    with copy.open("rb") as written:
        os.fsync(written.fileno())
    copy.replace(archive)
    verified = {name: stamp for name, stamp in (batch.verified | stamps).items() if stamp}
    verified = {key_of(name): verified[key_of(name)] for name in sizes if key_of(name) in verified}
    record = {"archive": stamp_of(archive), "sizes": sizes, "verified": verified}
    write_json(Path(batch.record), record)


def search_share(out: Path, archives: list[str], arguments: list[str]) -> None:
    """Search some `archives` of the collection `out` as a directory that has only those."""
    with tempfile.TemporaryDirectory() as scratch:
        for archive in archives:
            link(Path(scratch, out.name) / Path(archive).relative_to(out), archive)
        run("locate", Path(scratch, out.name), *arguments)


def main(kind: str, order_path: str, threads: str) -> None:
    """Carry out one order."""
    order = json.loads(Path(order_path).read_text())
    if kind == "batch":
        update_batch(Batch(**order["batch"]), threads)
    else:
        search_share(Path(order["out"]), order["archives"], [*order["arguments"], "-t", threads])


if __name__ == "__main__":
    main(*sys.argv[1:])
