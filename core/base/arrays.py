"""The type of every array, and seeded selections of rows."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def subsample(count: int, size: int, seed: int = 0) -> Array:
    """At most `size` sorted indices below `count`, the same on every run."""
    if count <= size:
        return np.arange(count)
    return np.sort(np.random.default_rng(seed).choice(count, size, replace=False))
