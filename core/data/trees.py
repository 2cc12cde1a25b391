"""Search trees over points: who is near whom."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Array
from .distances import diagonal


def search_tree(coords: Array) -> cKDTree:
    """A k-d tree of the points."""
    # Midpoint splits build three times faster than median splits and answer as quickly.
    return cKDTree(coords, balanced_tree=False, compact_nodes=False)


def compact_order(coords: Array) -> Array:
    """An order in which every run of points lies close together."""
    return cKDTree(coords, leafsize=64, compact_nodes=False).indices


def break_ties(coords: Array) -> Array:
    """Moves points by a hair, so that rounding does not choose among a lattice's equidistant neighbours."""
    return coords + np.random.default_rng(0).uniform(-1e-9, 1e-9, coords.shape) * diagonal(coords)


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
