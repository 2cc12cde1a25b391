"""The type of every array, and small questions about their entries."""

from __future__ import annotations

import numpy as np

Array = np.ndarray


def subsample(count: int, size: int, seed: int = 0) -> Array:
    """At most `size` sorted indices below `count`, the same on every run."""
    if count <= size:
        return np.arange(count)
    return np.sort(np.random.default_rng(seed).choice(count, size, replace=False))


def is_constant(values: Array) -> bool:
    """Whether the values differ by rounding alone."""
    return bool(np.ptp(values) <= 1e-14 * np.abs(values).max())


def numbered_by_appearance(keys: Array) -> Array:
    """Numbers the distinct keys in the order in which they first appear."""
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse].astype(np.int64)


def lower_quantile(values: Array, share: float) -> float:
    """The largest value at or below that quantile. numpy's versions spell this option differently."""
    rank = int(share * (len(values) - 1))
    return float(np.partition(values, rank)[rank])
