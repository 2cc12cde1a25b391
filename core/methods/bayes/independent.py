"""The exact factor where sites are independent, for any number of them."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...base.arrays import Array
from ...data.stacking import Stacking
from ...solvers.vecchia import SparseFactor
from .specification import Parameters


class Independent:
    """Sites that observed the same responses share one small factor of Ψ."""

    def __init__(self, stacking: Stacking) -> None:
        entries = np.full((len(stacking.coords), stacking.responses), -1)
        entries[stacking.site, stacking.response] = np.arange(len(stacking))
        patterns, pattern, self._counts = np.unique(
            entries >= 0, axis=0, return_inverse=True, return_counts=True
        )
        self._seen = patterns[:, :, None] & patterns[:, None, :]
        self._pattern = pattern.ravel()[stacking.site]
        self._response = stacking.response
        self._columns = np.maximum(entries, 0)[stacking.site]

    def _roots(self, noise: Array) -> Array:
        """Factors (..., patterns, responses, responses), with the identity for what is missing."""
        return np.linalg.cholesky(np.where(self._seen, noise[..., None, :, :], np.eye(noise.shape[-1])))

    def log_determinant(self, noise: Array) -> Array:
        """For one Ψ or a stack of them."""
        return 2 * np.log(np.diagonal(self._roots(noise), axis1=-2, axis2=-1)).sum(axis=-1) @ self._counts

    def spread(self, noise: Array) -> sparse.csr_matrix:
        """The lower Cholesky factor of the noise's covariance matrix."""
        return self._assemble(self._roots(noise))

    def factor(self, parameters: Parameters) -> SparseFactor | None:
        try:
            roots = self._roots(parameters.noise)
        except np.linalg.LinAlgError:
            return None
        deviations = np.diagonal(roots, axis1=1, axis2=2)[self._pattern, self._response]
        return SparseFactor(self._assemble(np.linalg.inv(roots)), deviations)

    def _assemble(self, blocks: Array) -> sparse.csr_matrix:
        count, width = self._columns.shape
        values = blocks[self._pattern, self._response].ravel()
        starts = np.arange(count + 1) * width
        return sparse.csr_matrix((values, self._columns.flatten(), starts), (count, count))
