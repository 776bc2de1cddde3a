"""What the workflows share: their settings, and the memory that a job asks for."""

import math


def setting(key, default=None):
    """A value as it was typed. Snakemake would make the number 202401 of 2024_01."""
    value = config.get(key, default)
    if isinstance(value, str):
        return value
    typed = dict(entry.split("=", 1) for entry in workflow.config_settings.config_args or [])
    if key not in typed:
        raise WorkflowError(f"{key} must be given, and in a file of settings it must be in quotes")
    return typed[key]


def megabytes(reference_bytes, points, bytes_per_point):
    """The memory of a conversion, by the formula of docs/performance.md."""
    return math.ceil((7 * reference_bytes + bytes_per_point * points) / 1e6 + 16)
