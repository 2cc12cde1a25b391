"""Recognises targets that lie on a sample."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array
from ...data.clouds import search_tree

# No lattice has rows across this direction, so few targets line up with a sample that they are not on.
_SLANT = np.array([0.7548776662466927, 0.5698402909980532, 0.3247179572447460])


@dataclass(frozen=True)
class Sites:
    tree: cKDTree
    shadows: Array  # the samples along one direction, sorted, then infinity
    tolerance: float

    @classmethod
    def of(cls, coords: Array, tolerance: float) -> Sites:
        return cls(
            search_tree(coords), np.append(np.sort(coords @ _SLANT[: coords.shape[1]]), np.inf), tolerance
        )

    def met_by(self, coords: Array) -> tuple[Array, Array]:
        """The rows of `coords` that lie on a sample, and those samples."""
        shadows = coords @ _SLANT[: coords.shape[1]]
        following = self.shadows[np.searchsorted(self.shadows, shadows - 2 * self.tolerance)]
        rows = np.flatnonzero(following <= shadows + 2 * self.tolerance)
        distances, samples = self.tree.query(coords[rows])
        return rows[distances <= self.tolerance], samples[distances <= self.tolerance]
