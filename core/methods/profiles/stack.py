"""Makes a predictor in depth or time answer for places on the ground, with a band for each level."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...base.arrays import Array
from ...data.profiles.space import ProfileSpace
from ...estimates.predictor import Estimate, Predictor, Targets


@dataclass(frozen=True)
class Stack:
    predictor: Predictor
    space: ProfileSpace
    levels: Array

    def predict(self, targets: Targets, *, spread: bool = True) -> Estimate:
        """The estimate's arrays are (levels, m)."""
        shape = len(self.levels), len(targets)
        repeated = targets.take(np.tile(np.arange(len(targets)), len(self.levels)))
        points = self.space.points(repeated.coords, np.repeat(self.levels, len(targets)))
        edges = repeated.edges
        if edges is not None:  # a cell is flat
            edges = np.pad(edges, [(0, 0), (0, 0), (0, points.shape[1] - edges.shape[2])])
        return _Banded(
            self.predictor.predict(replace(repeated, coords=points, edges=edges), spread=spread), shape
        )


@dataclass(frozen=True)
class _Banded:
    """An estimate of all places at the first level, then at the second, with a row for each level."""

    source: Estimate
    shape: tuple[int, int]
    extras: Mapping[str, Array] = field(default_factory=dict)

    @property
    def mean(self) -> Array:
        return self.source.mean.reshape(self.shape)

    @property
    def variance(self) -> Array:
        return self.source.variance.reshape(self.shape)

    @property
    def tallies(self) -> Mapping[str, int]:
        return self.source.tallies

    def quantile(self, probability: float) -> Array:
        return self.source.quantile(probability).reshape(self.shape)

    def exceedance(self, threshold: Array | float) -> Array:
        return self.source.exceedance(np.broadcast_to(threshold, self.shape).ravel()).reshape(self.shape)
