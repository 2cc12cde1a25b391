"""Covariances among stacked observations, as a table and its look-ups, and the exact factor."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np
from scipy.spatial.distance import pdist

from ...base.arrays import Array
from ...base.errors import KrigingError
from ...base.native import product
from ...solvers.dense import DenseFactor
from ...solvers.lookup import PADDING, Lookup, Pairs, lower_entries
from .observations import Stacking
from .specification import Parameters

SINGULAR = (
    "The covariance matrix is singular: the model is too smooth for points so close together. "
    "Fit it with MODEL=exponential, or with noise and a prior that keeps Psi away from 0."
)


def _covariance_table(parameters: Parameters, distances: Array) -> Array:
    """The padding, the covariance within a site, and then one between sites for each distance."""
    size = parameters.noise.size
    table = np.empty(len(PADDING) + size * (1 + len(distances)))
    table[: len(PADDING)] = PADDING
    blocks = table[len(PADDING) :].reshape(-1, size)
    blocks[0] = (parameters.spatial + parameters.noise).ravel()
    between = blocks[1:]
    correlations = parameters.correlations(distances)
    shares = parameters.shares().reshape(-1, size)
    if size == 1:
        np.multiply(correlations[0], shares[0, 0], out=between[:, 0])
    else:
        between[:] = product(np.array(correlations).T, shares)
    return table


def _table_index(pair: Array, first: Array, second: Array, responses: int) -> Array:
    """Where the table holds two responses' covariance; `pair` counts distances from 1, and 0 is one site."""
    return (pair * responses + first) * responses + second


class Factor(Protocol):
    """A square root W of the inverse covariance matrix: WᵀW = Σ⁻¹."""

    @property
    def log_determinant(self) -> float:
        """Of Σ."""

    def whiten(self, columns: Array) -> Array: ...

    def matrix(self) -> Any:
        """W, dense or sparse."""

    def extend(self, known: Array, shocks: Array) -> Array:
        """Draws of the last entries given the `known` first ones, from standard normal `shocks`."""


class Factoriser(Protocol):
    def factor(self, parameters: Parameters) -> Factor | None:
        """None where rounding leaves the matrix without a factor."""


def require_factor(factor: Factor | None) -> Factor:
    if factor is None:
        raise KrigingError(SINGULAR)
    return factor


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

    def matrices(self, parameters: Parameters, border: int = 0) -> Array:
        """A batch for `factorise`, in which the last `border` members are right-hand sides."""
        return self._lookup.batch(_covariance_table(parameters, self._distances), border)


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

    def factor(self, parameters: Parameters) -> DenseFactor | None:
        return DenseFactor.looked_up(_covariance_table(parameters, self._distances), self._index)
