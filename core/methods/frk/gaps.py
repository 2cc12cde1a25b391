"""The prior variance of functions that were dropped or never laid out, where no sample is near.

Without it the variance would fall in wide gaps and beyond the samples, where it must rise.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array
from ...base.feedback import Feedback
from ...base.native import product
from ...base.threads import abandonable
from .basis import Basis, bisquare
from .latent import Variances
from .sums import DesignMatrix

_RIPPLE = 0.85  # between centres, the squares of a complete level sum to more than this share of its fullness


@dataclass(frozen=True)
class GapVariance:
    basis: Basis
    level_variances: Array
    fullness: Array
    landmarks: cKDTree  # a few places for each cell; among all, a search from within a gap is slow

    @classmethod
    def of(cls, design: DesignMatrix, variances: Variances, places: Array, feedback: Feedback) -> GapVariance:
        basis = design.basis
        levels = variances.coefficients
        if variances.is_full:
            levels = np.bincount(basis.level_of, levels.diagonal()) / np.bincount(basis.level_of)
        finer = replace(design.cells, size=design.cells.size / 2)
        landmarks = abandonable(feedback, finer.one_in_each, places)
        return cls(basis, levels, basis.fullness(), cKDTree(places[landmarks]))

    def at(self, coords: Array, values: Array, functions: Array) -> Array:
        """The variance (m,) at `coords`, where the `functions` that exist have `values` (m, k)."""
        variance = np.zeros(len(coords))
        sums = product(np.square(values), np.eye(len(self.fullness))[self.basis.level_of[functions]])
        missing = np.maximum(self.fullness - sums / _RIPPLE, 0)
        rows = np.flatnonzero(missing.any(axis=1))
        if len(rows):
            radii = np.array([level.radius for level in self.basis.levels])
            distance = self.landmarks.query(coords[rows], distance_upper_bound=radii.max())[0]
            correlation = bisquare(np.square(distance[:, None] / radii), 1.0)
            variance[rows] = (missing[rows] * (1 - correlation**2) ** 2) @ self.level_variances
        return variance
