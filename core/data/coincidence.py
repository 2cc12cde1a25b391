"""Recognises points that lie at one place."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..base.arrays import Array
from .clouds import coincidence_distance, search_tree


def label_places(coords: Array, floor: float = 0.0) -> Array:
    """Numbers the distinct places, in an order that does not depend on the order of the rows."""
    order = np.lexsort(coords.T[::-1])
    ordered = coords[order]
    is_new = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    distinct, tolerance = ordered[is_new], coincidence_distance(coords) + floor
    # Only points that are as close in x can be that close at all.
    close = np.diff(distinct[:, 0]) <= tolerance
    suspects = np.flatnonzero(np.append(close, False) | np.append(False, close))
    pairs = suspects[search_tree(distinct[suspects]).query_pairs(tolerance, output_type="ndarray")]
    labels = np.arange(len(distinct))
    if len(pairs):
        links = sparse.coo_matrix((np.ones(len(pairs)), pairs.T), shape=(len(distinct),) * 2)
        labels = connected_components(links, directed=False)[1]
    place = np.empty(len(coords), int)
    place[order] = labels[is_new.cumsum() - 1]
    return place
