"""The nearest-neighbour likelihood: each observation is conditioned on a few that come before it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...base.arrays import Array
from ...base.threads import checkpoint, slices
from ...data.trees import break_ties, compact_order, earlier_neighbours, search_tree
from .batches import Batch, solve_transposed
from .observations import Stacking
from .specification import Parameters


def neighbour_count(responses: int) -> int:
    return min(10 + 10 * responses, 50)


@dataclass(frozen=True)
class SparseFactor:
    weights: Any  # a row of W for each conditioned entry
    log_determinant: float
    order: Array | None = None  # the entry of each row, where they are not in sequence

    def whiten(self, columns: Array) -> Array:
        return self.weights @ columns

    def matrix(self) -> Any:
        return self.weights

    def extend(self, known: Array, shocks: Array) -> Array:
        columns = self.weights[-len(shocks) :].tocsc()
        # In the order of the rows the system is triangular, so its factor has no fill.
        drawn = np.arange(len(shocks)) if self.order is None else self.order - len(known)
        system = splu(columns[:, len(known) + drawn], permc_spec="NATURAL", diag_pivot_thresh=0.0)
        result = np.empty(shocks.shape)
        result[drawn] = system.solve(shocks - columns[:, : len(known)] @ known)
        return result


class Vecchia:
    def __init__(self, layout: Stacking, neighbours: int, known: int = 0) -> None:
        """The first `known` entries only serve as neighbours: the factor is that of the rest given them."""
        # In a random order the early sites span the area, and so carry the long range.
        turn = np.random.default_rng(0).permutation(len(layout.coords))[layout.site]
        order = np.lexsort([turn, np.arange(len(layout)) >= known])
        coords = break_ties(layout.coords)[layout.site[order]]
        members = _members(coords, layout.response[order], neighbours, known)
        members = np.where(members < 0, -1, order[members])
        # Close rows share their pairs of sites, so a batch needs fewer correlations.
        rows = compact_order(coords[known:])
        self._batches = []
        for part in slices(len(members), 250_000 // (neighbours + 1) ** 2 + 64):
            checkpoint()
            self._batches.append((rows[part], Batch(layout, members[rows[part]].T)))
        self._columns = np.where(members < 0, members[:, -1:], members).astype(np.int32)
        self._size = len(layout)

    def factor(self, parameters: Parameters) -> SparseFactor | None:
        count, width = self._columns.shape
        weights = np.empty((count, width))
        for rows, batch in self._batches:
            checkpoint()
            lower = batch.cholesky(parameters)
            if not np.isfinite(lower[-1, -1]).all():
                return None
            last = np.zeros(lower.shape[1:])
            last[-1] = 1.0
            weights[rows] = solve_transposed(lower, last).T
        starts = np.arange(0, weights.size + 1, width, dtype=np.int32)
        # The copy keeps scipy from sorting the shared columns in place.
        matrix = sparse.csr_matrix((weights.ravel(), self._columns.flatten(), starts), (count, self._size))
        return SparseFactor(matrix, -2 * float(np.log(weights[:, -1]).sum()), self._columns[:, -1])


def _members(coords: Array, response: Array, count: int, known: int) -> Array:
    """For each entry after the `known` ones, `count` earlier entries (or -1) and then itself."""
    rows, share = np.arange(known, len(coords)), max(count // 3, 1)
    # A rare response would otherwise never meet itself, and dense targets never an observation.
    reserved = np.full((len(rows), 2 * share), -1)
    for index in np.unique(response[rows]):
        own = np.flatnonzero(response == index)
        given, asking = own[own < known], own[own >= known]
        found = _earlier(coords[own], np.arange(len(given), len(own)), share)
        reserved[asking - known, :share] = np.where(found < 0, -1, own[found])
        if len(given):
            ranks = np.arange(1, min(share, len(given)) + 1)
            nearest = search_tree(coords[given]).query(coords[asking], ranks)[1]
            reserved[asking - known, share : share + len(ranks)] = given[nearest]
    candidates = np.hstack([reserved, _earlier(coords, rows, count)])
    chosen = []
    for part in slices(len(rows), 20_000):
        checkpoint()
        chosen.append(_first_distinct(candidates[part], count))
    return np.column_stack([np.vstack(chosen), rows])


def _earlier(coords: Array, rows: Array, count: int) -> Array:
    found = []
    for part in slices(len(rows), 20_000):
        checkpoint()
        found.append(earlier_neighbours(coords[: rows[part][-1] + 1], rows[part], count))
    return np.vstack(found)


def _first_distinct(candidates: Array, count: int) -> Array:
    order = np.argsort(candidates, axis=1, kind="stable")
    ordered = np.take_along_axis(candidates, order, axis=1)
    ordered[:, 1:][ordered[:, 1:] == ordered[:, :-1]] = -1
    np.put_along_axis(candidates, order, ordered, axis=1)
    return np.take_along_axis(
        candidates, np.argsort(candidates < 0, axis=1, kind="stable")[:, :count], axis=1
    )
