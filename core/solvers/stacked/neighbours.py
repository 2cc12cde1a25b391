"""The neighbours on which Vecchia's approximation conditions the observations of several responses."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from ...base.threads import checkpoint, slices
from ...covariance.coregionalisation import LinearModel
from ...data.stacking import Stacking
from ...data.trees import break_ties, compact_order, earlier_neighbours, search_tree
from ..search.neighbours import first_distinct
from ..vecchia import SparseFactor, Vecchia, batch_slices
from .matrices import Batch

_ROWS_AT_ONCE = 20_000


def neighbour_count(responses: int) -> int:
    return min(10 + 10 * responses, 50)


class NearestNeighbours:
    def __init__(self, stacking: Stacking, neighbours: int, known: int = 0) -> None:
        """The first `known` entries only serve as neighbours: the factor is that of the rest given them."""
        turn = np.random.default_rng(0).permutation(len(stacking.coords))[stacking.site]
        order = np.lexsort([turn, np.arange(len(stacking)) >= known])
        coords = break_ties(stacking.coords)[stacking.site[order]]
        members = _members(coords, stacking.response[order], neighbours, known)
        members = np.where(members < 0, -1, order[members])
        # Close rows share their pairs of sites, so a batch needs fewer correlations.
        rows = compact_order(coords[known:])
        self._batches = []
        for part in batch_slices(members):
            checkpoint()
            self._batches.append((rows[part], Batch(stacking, members[rows[part]].T)))
        self._vecchia = Vecchia(members, len(stacking))

    def factor(self, model: LinearModel) -> SparseFactor | None:
        return self._vecchia.factor((rows, batch.matrices(model)) for rows, batch in self._batches)


def _members(coords: Array, response: Array, count: int, known: int) -> Array:
    """For each entry after the `known` ones, `count` earlier entries (or -1) and then itself."""
    rows = np.arange(known, len(coords))
    share = max(count // 3, 1)
    # A rare response would otherwise never meet itself, and dense targets never an observation.
    reserved = np.full((len(rows), 2 * share), -1)
    for index in np.unique(response[rows]):
        own = np.flatnonzero(response == index)
        given = own[own < known]
        asking = own[own >= known]
        found = earlier_neighbours(coords[own], np.arange(len(given), len(own)), share)
        reserved[asking - known, :share] = np.where(found < 0, -1, own[found])
        if len(given):
            ranks = np.arange(1, min(share, len(given)) + 1)
            nearest = search_tree(coords[given]).query(coords[asking], ranks)[1]
            reserved[asking - known, share : share + len(ranks)] = given[nearest]
    candidates = np.hstack([reserved, earlier_neighbours(coords, rows, count)])
    chosen = []
    for part in slices(len(rows), _ROWS_AT_ONCE):
        checkpoint()
        chosen.append(first_distinct(candidates[part], count))
    return np.column_stack([np.vstack(chosen), rows])
