"""Smooth sums over the samples around a place."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ...base.arrays import Array
from ...base.native import product
from ...base.threads import checkpoint
from ...data.trees import search_tree

MOST_WITNESSES = 40_000  # samples that are left out and judged

_NEIGHBOURS = 20
_REACH = 1.5  # in distances to the last of those neighbours
_PAIRS_AT_ONCE = 100_000
_OWN_WEIGHT = 2.0  # of a sample at its own place
_USUAL_WEIGHT = 5.0  # of the whole map's mean, beside the samples nearby
_TINY = 1e-300


def relative(sizes: Array) -> Array:
    """Sizes (..., n) over their mean."""
    return (sizes + _TINY) / (sizes.mean(axis=-1, keepdims=True) + _TINY)


def local_ratio(sums: Array | float, weight: Array) -> Array:
    """The mean nearby of something whose usual value is 1, to which it fades in a gap."""
    return (_USUAL_WEIGHT + sums) / (_USUAL_WEIGHT + weight)


@dataclass(frozen=True)
class Surroundings:
    """Each sample has a bell of its own width: narrow in a cluster, wide where samples are sparse.

    A bell ends without a kink, so the sums have no seams. In a wide gap they are 0.
    """

    coords: Array
    radii: Array

    @classmethod
    def of(cls, coords: Array) -> Surroundings:
        last = min(_NEIGHBOURS + 1, len(coords))
        return cls(coords, _REACH * search_tree(coords).query(coords, [last])[0][:, 0])

    def sums(self, features: Array, places: Array) -> Array:
        """The weighted sums (f, m) of the samples' `features` (n, f) at `places`."""
        result = np.empty((features.shape[1], len(places)))
        pending = [(np.arange(len(places)), np.arange(len(self.coords)))]
        while pending:
            checkpoint()
            rows, near = pending.pop()
            points = places[rows]
            low, high = points.min(axis=0), points.max(axis=0)
            gaps = self.coords[near] - np.clip(self.coords[near], low, high)
            near = near[np.linalg.norm(gaps, axis=1) < self.radii[near]]
            if len(rows) > 1 and len(rows) * len(near) > _PAIRS_AT_ONCE:
                order = np.argpartition(points[:, (high - low).argmax()], len(rows) // 2)
                pending += [(half, near) for half in np.array_split(rows[order], 2)]
            else:
                result[:, rows] = product(features[near].T, self._weights(near, points))
        return result

    def sums_without_self(self, features: Array) -> Array:
        """At the samples, each of which is left out of its own sums."""
        return np.maximum(self.sums(features, self.coords) - _OWN_WEIGHT * features.T, 0.0)

    def _weights(self, near: Array, points: Array) -> Array:
        """A broad bell, with a narrow one on top for the closest samples."""
        bell = cdist(self.coords[near], points, "sqeuclidean")
        bell *= -1 / self.radii[near, None] ** 2
        bell += 1
        np.maximum(bell, 0, out=bell)
        for _ in range(2):
            bell *= bell
        peak = bell * bell
        for _ in range(2):
            peak *= peak
        return np.add(bell, peak, out=bell)
