"""Search trees over points: who is near whom."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Array, subsample
from ..base.feedback import Feedback
from ..base.threads import checkpoint, ordered_map, slices
from .distances import diagonal

_TREE_GROWTH = 1.5
_SMALLEST_TREE = 128
_ROWS_AT_ONCE = 16_384


def search_tree(coords: Array) -> cKDTree:
    """A k-d tree of the points."""
    # Midpoint splits build three times faster than median splits and answer as quickly.
    return cKDTree(coords, balanced_tree=False, compact_nodes=False)


def usual_spacing(coords: Array, most_asked: int = 2_000) -> float:
    """The median distance from a point to the nearest other one; infinite for a single point."""
    asked = coords[subsample(len(coords), most_asked)]
    return float(np.median(search_tree(coords).query(asked, 2)[0][:, 1]))


def compact_order(coords: Array) -> Array:
    """An order in which every run of points lies close together."""
    return cKDTree(coords, leafsize=64, compact_nodes=False).indices


def break_ties(coords: Array) -> Array:
    """Moves points by a hair, so that rounding does not choose among a lattice's equidistant neighbours."""
    return coords + np.random.default_rng(0).uniform(-1e-9, 1e-9, coords.shape) * diagonal(coords)


def earlier_neighbours(coords: Array, rows: Array, count: int, feedback: Feedback | None = None) -> Array:
    """For each of `rows`, the `count` nearest points that come before it; -1 where there are fewer.

    It works on several threads where `feedback` is given.
    """
    found = np.full((len(rows), count), -1, np.int32)
    start = 1
    while start < len(coords):
        # Most points of a tree then come before those that ask it.
        stop = min(max(int(_TREE_GROWTH * start), _SMALLEST_TREE), len(coords))
        asking = np.flatnonzero((rows >= start) & (rows < stop))
        start = stop
        if not len(asking):
            continue
        search = partial(_earlier_in, search_tree(coords[:stop]), count)
        parts = [asking[part] for part in slices(len(asking), _ROWS_AT_ONCE)]
        questions = (rows[part] for part in parts)
        answers = map(search, questions) if feedback is None else ordered_map(search, questions, feedback)
        for part, answer in zip(parts, answers):
            checkpoint()
            found[part] = answer
    return found


def _earlier_in(tree: cKDTree, count: int, rows: Array) -> Array:
    found = np.full((len(rows), count), -1)
    open_rows = np.arange(len(rows))
    asked = int(_TREE_GROWTH * count) + 2
    while len(open_rows):
        asked = min(asked, tree.n)
        nearest = tree.query(tree.data[rows[open_rows]], asked)[1]
        earlier = nearest < rows[open_rows, None]
        first = np.argsort(~earlier, axis=1, kind="stable")[:, :count]
        kept = np.take_along_axis(np.where(earlier, nearest, -1), first, axis=1)
        found[open_rows, : kept.shape[1]] = kept
        open_rows = open_rows[(earlier.sum(axis=1) < count) & (asked < tree.n)]
        asked *= 2
    return found
