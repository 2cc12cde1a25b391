"""Covariances among stacked observations, and the exact factor of their matrix.

A correlation function is dear and a look-up is cheap. So each pair of sites is evaluated once, into a
table, and every matrix is filled through an index that is built before the sampler starts.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy.linalg import lapack
from scipy.spatial.distance import pdist

from ...base.arrays import Array
from ...base.errors import KrigingError
from ...base.native import cholesky, product
from .observations import Stacking
from .specification import Parameters

ZERO, ONE = 0, 1  # the table's first entries, which pad a matrix
SINGULAR = (
    "The covariance matrix is singular: the model is too smooth for points so close together. "
    "Fit it with MODEL=exponential, or with noise and a prior that keeps Psi away from 0."
)


def covariance_table(parameters: Parameters, distances: Array) -> Array:
    """0, 1, the covariance within a site, and then one between sites for each distance."""
    size = parameters.noise.size
    table = np.empty(2 + size * (1 + len(distances)))
    table[:2] = 0.0, 1.0
    table[2 : 2 + size] = (parameters.spatial + parameters.noise).ravel()
    between = table[2 + size :].reshape(len(distances), size)
    correlations, shares = parameters.correlations(distances), parameters.shares().reshape(-1, size)
    if size == 1:
        np.multiply(correlations[0], shares[0, 0], out=between[:, 0])
    else:
        between[:] = product(np.array(correlations).T, shares)
    return table


def table_index(pair: Array, first: Array, second: Array, responses: int) -> Array:
    """Where the table holds two responses' covariance; `pair` counts distances from 1, and 0 is one site."""
    return 2 + (pair * responses + first) * responses + second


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


@dataclass(frozen=True)
class DenseFactor:
    lower: Array

    @property
    def log_determinant(self) -> float:
        return 2 * float(np.log(self.lower.diagonal()).sum())

    def whiten(self, columns: Array) -> Array:
        return lapack.dtrtrs(self.lower, columns, lower=1)[0]

    def matrix(self) -> Array:
        return lapack.dtrtri(self.lower, lower=1)[0]

    def extend(self, known: Array, shocks: Array) -> Array:
        count = len(known)
        whitened = DenseFactor(self.lower[:count, :count]).whiten(known)
        return product(self.lower[count:], np.vstack([whitened, shocks]))


class Exact:
    def __init__(self, layout: Stacking) -> None:
        """The layout runs site after site."""
        count, site, response = len(layout.coords), layout.site, layout.response
        self._distances = pdist(layout.coords)
        pair = np.zeros((count, count), np.intp)
        pair[np.triu_indices(count, 1)] = np.arange(1, len(self._distances) + 1)
        # The upper triangle in numpy's order is the lower one in LAPACK's.
        self._index = np.triu(
            table_index(pair[np.ix_(site, site)], response[:, None], response, layout.responses)
        )

    def factor(self, parameters: Parameters) -> DenseFactor | None:
        matrix = covariance_table(parameters, self._distances).take(self._index, mode="clip").T
        lower = cholesky(matrix)
        return None if lower is None else DenseFactor(lower)
