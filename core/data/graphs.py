"""Graphs that are given as pairs of numbered nodes."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..base.arrays import Array


def graph_of(links: Array, size: int, weights: Array | None = None) -> sparse.csr_matrix:
    """The symmetric matrix of `links` (2, n). The weights of repeated links add up."""
    weights = np.ones(links.shape[1]) if weights is None else weights
    one_way = sparse.csr_matrix((weights, (links[0], links[1])), shape=(size, size))
    return one_way + one_way.T


def components(links: Array, size: int) -> Array:
    """Numbers the groups that `links` (2, n) join."""
    return connected_components(graph_of(links, size), directed=False)[1]
