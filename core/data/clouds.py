"""Small facts about clouds of points. Coordinates are (n, 2) on a plane and (n, 3) on the globe."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Array


def diagonal(coords: Array) -> float:
    return float(np.linalg.norm([np.ptp(column) for column in coords.T])) if len(coords) else 0.0


def coincidence_distance(coords: Array) -> float:
    """Points closer than this differ by rounding alone."""
    return 1e-8 * diagonal(coords) + 2e-15 * float(np.abs(coords).max(initial=0.0))


def search_tree(coords: Array) -> cKDTree:
    # Midpoint splits build three times faster than median splits and answer as quickly.
    return cKDTree(coords, balanced_tree=False, compact_nodes=False)


def compact_order(coords: Array) -> Array:
    """An order in which every run of points lies close together."""
    return cKDTree(coords, leafsize=64, compact_nodes=False).indices


def break_ties(coords: Array) -> Array:
    """Moves points by a hair, so that rounding does not choose among a lattice's equidistant neighbours."""
    return coords + np.random.default_rng(0).uniform(-1e-9, 1e-9, coords.shape) * diagonal(coords)


def plane_offsets(points: Array, origins: Array) -> Array:
    """Offsets (m, k, 2) of `points` (m, k, d) from `origins` (m, d); on the globe, in the tangent plane."""
    offsets = points - origins[:, None]
    if points.shape[-1] == 2:
        return offsets
    up = origins / np.linalg.norm(origins, axis=1, keepdims=True)
    first = np.cross(np.where(np.abs(up[:, 1:2]) < 0.99, [0.0, 1, 0], [1.0, 0, 0]), up)
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    return offsets @ np.stack([first, np.cross(up, first)], axis=2)


def distances_within(groups: Array) -> Array:
    """Distances (m, k, k) among the points of each group (m, k, d)."""
    return distances_between(groups, groups)


def distances_between(first: Array, second: Array) -> Array:
    """Distances (m, a, b) from points (m, a, d) to points (m, b, d)."""
    total: Any = None
    for axis in range(first.shape[-1]):
        step = first[:, :, None, axis] - second[:, None, :, axis]
        step *= step
        total = step if total is None else np.add(total, step, out=total)
    return np.sqrt(total, out=total)


def earlier_neighbours(coords: Array, rows: Array, count: int) -> Array:
    """For each of `rows`, the `count` nearest points that come before it; -1 where there are fewer."""
    found = np.full((len(rows), count), -1)
    start = 1
    while start < len(coords):
        stop = min(2 * start, len(coords))
        open_rows = np.flatnonzero((rows >= start) & (rows < stop))
        tree, asked = search_tree(coords[:stop]), 2 * count + 8
        while len(open_rows):
            asked = min(asked, stop)
            nearest = tree.query(coords[rows[open_rows]], asked)[1]
            earlier = nearest < rows[open_rows, None]
            first = np.argsort(~earlier, axis=1, kind="stable")[:, :count]
            kept = np.take_along_axis(np.where(earlier, nearest, -1), first, axis=1)
            found[open_rows, : kept.shape[1]] = kept
            open_rows = open_rows[(earlier.sum(axis=1) < count) & (asked < stop)]
            asked *= 2
        start = stop
    return found
