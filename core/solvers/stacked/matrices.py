"""The covariance matrices of stacked observations, filled from a table of the pairs of sites."""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import pdist

from ...base.arrays import Array
from ...covariance.coregionalisation import LinearModel
from ...data.stacking import Stacking
from ..dense import DenseFactor
from ..lookup import PADDING, Lookup, Pairs, lower_entries


def _covariance_table(model: LinearModel, distances: Array) -> Array:
    """The padding, the covariance within a site, and then one between sites for each distance."""
    within = model.within_site.ravel()
    table = np.empty(len(PADDING) + len(within) * (1 + len(distances)))
    table[: len(PADDING)] = PADDING
    blocks = table[len(PADDING) :].reshape(-1, len(within))
    blocks[0] = within
    model.between_sites(distances, out=blocks[1:])
    return table


def _table_index(pair: Array, first: Array, second: Array, responses: int) -> Array:
    """Where the table holds two responses' covariance; `pair` counts distances from 1, and 0 is one site."""
    return (pair * responses + first) * responses + second


class Batch:
    """The covariance matrices of many small groups of entries."""

    def __init__(self, stacking: Stacking, members: Array) -> None:
        """`members` (k, g) are entries of the stacking; -1 pads with an independent dummy."""
        pairs = Pairs.within(stacking.site[members])
        apart = slice(pairs.site_count, None)
        steps = stacking.coords[pairs.first[apart]] - stacking.coords[pairs.second[apart]]
        self._distances = np.linalg.norm(steps, axis=1)
        pair = np.maximum(pairs.of_entry + 1 - pairs.site_count, 0)
        rows, columns = lower_entries(len(members))
        response = stacking.response[members]
        index = _table_index(pair, response[rows], response[columns], stacking.responses)
        self._lookup = Lookup.of(index, members < 0)

    def matrices(self, model: LinearModel, border: int = 0) -> Array:
        """A batch for `factorise`, in which the last `border` members are right-hand sides."""
        return self._lookup.batch(_covariance_table(model, self._distances), border)


class Exact:
    def __init__(self, stacking: Stacking) -> None:
        """The stacking runs site after site."""
        count = len(stacking.coords)
        self._distances = pdist(stacking.coords)
        pair = np.zeros((count, count), np.intp)
        pair[np.triu_indices(count, 1)] = np.arange(1, len(self._distances) + 1)
        pair = pair[np.ix_(stacking.site, stacking.site)]
        index = _table_index(pair, stacking.response[:, None], stacking.response, stacking.responses)
        self._index = np.triu(index + len(PADDING))

    def factor(self, model: LinearModel) -> DenseFactor | None:
        return DenseFactor.looked_up(_covariance_table(model, self._distances), self._index)
