"""The parts of the ground that the barriers cut off from each other."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra
from shapely.geometry import Point
from shapely.prepared import prep

from ...base.arrays import Array
from ...base.threads import checkpoint
from ..graphs import components, graph_of
from .pieces import Pieces

SOLID = -1


def solid_pieces(pieces: Pieces, polygons: Any) -> Array:
    """Marks the pieces within the polygons, whose outlines were among the walls that cut them."""
    if polygons.is_empty:
        return np.zeros(len(pieces), bool)
    region = components(pieces.links, len(pieces))
    by_size = np.lexsort([-pieces.area, region])
    largest = by_size[np.unique(region[by_size], return_index=True)[1]]
    prepared = prep(polygons)
    is_solid = []
    for piece in largest:
        checkpoint()
        is_solid.append(pieces.area[piece] <= 0 or prepared.contains(Point(pieces.point_within(piece))))
    return np.array(is_solid)[region]


def number_parts(pieces: Pieces, is_solid: Array, sampled: Array, reach: Array) -> tuple[Array, int]:
    """Each piece's part or `SOLID`, and how many parts hold the `sampled` pieces. Those come first.

    In the open, a barrier that runs right through the box `reach` (2, 2) counts as endless.
    """
    region = components(pieces.links, len(pieces))
    column, row = pieces.column_and_row()
    corner = np.column_stack([pieces.xs[column], pieces.ys[row]])
    opposite = np.column_stack([pieces.xs[column + 1], pieces.ys[row + 1]])
    is_beyond = ((opposite < reach[0]) | (corner > reach[1])).any(axis=1)
    is_beyond &= region == region[pieces.cell.argmin()]
    part = components(pieces.links[:, ~is_beyond[pieces.links].any(axis=0)], len(pieces))
    graph = graph_of(pieces.links, len(pieces))
    within = np.flatnonzero(~is_beyond)
    nearest = dijkstra(graph, indices=within, unweighted=True, min_only=True, return_predecessors=True)[2]
    part = np.where(nearest >= 0, part[nearest.clip(0)], len(pieces))

    part = np.unique(part, return_inverse=True)[1]
    counts = np.bincount(part[sampled[~is_solid[sampled]]], minlength=part.max() + 1)
    rank = np.argsort(np.argsort(-counts, kind="stable"))
    return np.where(is_solid, SOLID, rank[part]), int(np.count_nonzero(counts))
