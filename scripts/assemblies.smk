"""Keeps a collection of archives in step with assemblies, with a job for each batch, and searches it.

    snakemake -s scripts/assemblies.smk --cores all --resources mem_mb=60000 --config genomes=downloads out=collection
    snakemake -s scripts/assemblies.smk search --cores all --config out=collection patterns=primers.fa hits=hits.tsv

docs/collections.md has all settings. It needs rlz2lz77 on the PATH.

No archive is the output of a rule, because Snakemake deletes a job's outputs before it starts and after it fails. The first
process writes an *order* for each job that is needed, and a job's output only says that its order is done.
"""

import json
import shlex
import sys
from pathlib import Path


include: "workflow/settings.smk"


sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(workflow.basedir, "workflow")))
from genomes import InputError, find_genomes
from planning import WORK, order_batches, order_searches

OUT = Path(setting("out", "collection")).absolute()
ORDERS = f"{OUT}/{WORK}/orders"
JOB = [sys.executable, "-B", str(Path(workflow.basedir, "workflow/jobs.py"))]

# Diverse bacteria have up to one point of the index for this many bytes, once a batch is large.
BYTES_PER_POINT = 100
# What a small batch of diverse genomes needs beyond that, and Snakemake and Python around it.
SPARE_MB = 300

if "{" in str(OUT) or "}" in str(OUT):
    raise WorkflowError(f"{OUT}: Snakemake cannot work in a folder with braces in its path")


def number(key, default):
    try:
        if 0 < (value := float(config.get(key, default))) < math.inf:
            return value
    except ValueError:
        pass
    raise WorkflowError(f"{key} must be a number above 0")


def is_set(key):
    value = str(config.get(key, False)).lower()
    if value not in ("true", "yes", "1", "false", "no", "0"):
        raise WorkflowError(f"{key} must be yes or no")
    return value in ("true", "yes", "1")


def placed(order):
    """The names of the orders that `order` places. On a cluster, each job reads this file again, and must place none."""
    try:
        return order() if workflow.is_main_process else []
    except (InputError, OSError) as error:
        raise WorkflowError(str(error)) from None


def batches():
    genomes = find_genomes(Path(setting("genomes")), OUT)
    return order_batches(genomes, OUT, number("batch_mb", 2000) * 1e6, prune=is_set("prune"))


def shares():
    patterns = Path(setting("patterns")).resolve(strict=True)
    return order_searches(OUT, patterns, OPTIONS, math.ceil(number("shares", 8)))


OPTIONS = shlex.split(setting("options", ""))
if "patterns" in config and "genomes" in config:
    raise WorkflowError("build the collection with genomes, and then search it with patterns in a run of its own")
BATCHES, SHARES = ([], placed(shares)) if "patterns" in config else (placed(batches), [])


def order_of(wildcards):
    return json.loads(Path(f"{ORDERS}/{wildcards.order}.json").read_text())


def memory_for_batch(wildcards, attempt):
    """The reference is one genome, or up to 16 MB of small ones. Under --retries, each attempt gets that much more."""
    sizes = order_of(wildcards)["batch"]["sizes"].values()
    reference = max([*sizes, min(sum(sizes), 16e6)])
    return (megabytes(reference, sum(sizes) / BYTES_PER_POINT, bytes_per_point=60) + SPARE_MB) * attempt


def memory_for_share(wildcards, threads, attempt):
    """A loaded archive takes up to 20 times its bytes, two wait for each thread, and as much is left for hits."""
    largest = max(stamp[0] for stamp in order_of(wildcards)["stamps"])
    return (math.ceil(20 * largest * 4 * threads / 1e6) + SPARE_MB) * attempt


def hits_of_shares(wildcards):
    if "patterns" not in config:
        raise WorkflowError("patterns must be given")
    return [f"{ORDERS}/{order}.hits" for order in SHARES]


wildcard_constraints:
    order="[0-9a-f]+",


localrules:
    all,
    search,


rule all:
    input:
        [f"{ORDERS}/{order}.done" for order in BATCHES],


rule batch:
    output:
        temp(touch(ORDERS + "/{order}.done")),
    params:
        job=JOB,
        order=lambda wildcards: f"{ORDERS}/{wildcards.order}.json",
    log:
        ORDERS + "/{order}.log",
    threads: 4
    resources:
        mem_mb=memory_for_batch,
    shell:
        "{params.job:q} batch {params.order:q} {threads} > {log:q}"


rule share:
    output:
        ORDERS + "/{order}.hits",
    params:
        job=JOB,
        order=lambda wildcards: f"{ORDERS}/{wildcards.order}.json",
    threads: 4
    resources:
        mem_mb=memory_for_share,
    shell:
        "{params.job:q} search {params.order:q} {threads} > {output:q}"


# A rule with `run` would get a process of its own, which knows no shares.
rule search:
    input:
        hits_of_shares,
    output:
        setting("hits", "hits.tsv"),
    params:
        kept="1" if "--bed" in OPTIONS else "NR == 1 || FNR > 1",
    shell:
        "LC_ALL=C awk {params.kept:q} {input:q} > {output:q}"


onsuccess:
    for path in Path(ORDERS).glob("*"):
        if path.stem not in SHARES:
            path.unlink()
