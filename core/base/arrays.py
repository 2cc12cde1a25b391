"""The type of every array, and selections of their entries."""

from __future__ import annotations

import numpy as np

Array = np.ndarray


def subsample(count: int, size: int, seed: int = 0) -> Array:
    """At most `size` sorted indices below `count`, the same on every run."""
    if count <= size:
        return np.arange(count)
    return np.sort(np.random.default_rng(seed).choice(count, size, replace=False))


def lower_quantile(values: Array, share: float) -> float:
    """The largest value at or below that quantile. numpy's versions spell this option differently."""
    rank = int(share * (len(values) - 1))
    return float(np.partition(values, rank)[rank])
