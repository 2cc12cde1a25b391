"""Straight distances among points of any dimension."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import Array


def diagonal(coords: Array) -> float:
    """The length of the diagonal of the points' bounding box."""
    return float(np.linalg.norm([np.ptp(column) for column in coords.T])) if len(coords) else 0.0


def distances_between(first: Array, second: Array) -> Array:
    """Distances (m, a, b) from points (m, a, d) to points (m, b, d)."""
    total: Any = None
    for axis in range(first.shape[-1]):
        step = first[:, :, None, axis] - second[:, None, :, axis]
        step *= step
        total = step if total is None else np.add(total, step, out=total)
    return np.sqrt(total, out=total)
