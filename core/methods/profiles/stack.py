"""Makes a predictor in depth or time answer for places on the ground, with a band for each level."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...data.profiles.space import ProfileSpace
from ...estimates.predictor import Gaussian, GaussianPredictor, Targets


@dataclass(frozen=True)
class Stack:
    predictor: GaussianPredictor
    space: ProfileSpace
    levels: Array

    def predict(self, targets: Targets, *, spread: bool = True) -> Gaussian:
        """The estimate's arrays are (levels, m)."""
        shape = len(self.levels), len(targets)
        repeated = targets.take(np.tile(np.arange(len(targets)), len(self.levels)))
        points = self.space.points(repeated.coords, np.repeat(self.levels, len(targets)))
        edges = repeated.edges
        if edges is not None:  # a cell is flat
            edges = np.pad(edges, [(0, 0), (0, 0), (0, points.shape[1] - edges.shape[2])])
        estimate = self.predictor.predict(replace(repeated, coords=points, edges=edges), spread=spread)
        return replace(
            estimate,
            mean=estimate.mean.reshape(shape),
            variance=estimate.variance.reshape(shape),
            lagrange=np.broadcast_to(estimate.lagrange, len(points)).reshape(shape),
        )
