"""Covariances as the kriging systems need them: in units of the sill, at points or over cells."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from ..base.arrays import Array
from ..base.threads import slices
from ..data.coincidence import coincidence_distance
from ..data.distances import diagonal, distances_within
from ..data.samples import Samples
from ..data.space import Space
from ..estimates.predictor import Targets
from .model import Variogram, covariance, covariance_offset, rescale, stretch

# A sample that the others explain to within this share of the sill leaves too few digits to solve with.
SMALLEST_PIVOT = 1e-11
FLOORS = (0.0, 1e-9, 1e-7, 1e-5, 1e-3)
NO_COVARIANCE = "The model gives these samples no valid covariance. Give a NUGGET, or another MODEL."

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_CELL_NODES = np.stack(np.meshgrid(_NODES / 2, _NODES / 2), axis=-1).reshape(-1, 2)
_CELL_WEIGHTS = np.outer(_WEIGHTS / 2, _WEIGHTS / 2).ravel()


def support(targets: Targets) -> list[tuple[float, Array]]:
    """Weights and places (m, d) whose sum stands for each target: itself, or 4 × 4 Gauss points."""
    edges = targets.edges
    if edges is None:
        return [(1.0, targets.coords)]
    return [
        (weight, targets.coords + across * edges[:, 0] + down * edges[:, 1])
        for weight, (across, down) in zip(_CELL_WEIGHTS, _CELL_NODES)
    ]


@dataclass(frozen=True)
class Kernel:
    model: Variogram  # divided by `scale`
    scale: float  # the sill, or what stands in for it
    origin: Array
    tolerance: float  # places closer than this share their nugget
    space: Space

    @classmethod
    def of(cls, samples: Samples, model: Variogram) -> Kernel:
        if model.ratio != 1:
            samples.space.require_directions("RATIO", model.ratio)
        origin = samples.coords.mean(axis=0)
        scale = model.sill
        if scale is None:
            scale = float(model.gamma(diagonal(stretch(model, samples.coords - origin)) or 1.0)[0])
        scale = scale or float(samples.errors.max())
        # Without any variance, every weighting is as good as another.
        unit = rescale(model, variance=1 / scale) if scale else replace(model, nugget=1.0)
        return cls(unit, scale, origin, coincidence_distance(samples.coords), samples.space)

    def place(self, coords: Array) -> Array:
        """Coordinates in which the model is isotropic. The other methods take these."""
        return stretch(self.model, coords - self.origin)

    def noise(self, samples: Samples) -> Array:
        return samples.errors / (self.scale or 1.0)

    @property
    def at_zero(self) -> float:
        bounded = (each.partial_sill for each in self.model.structures if each.range is not None)
        return self.model.nugget + sum(bounded)

    def offset(self, span: Array) -> Array:
        """What makes a model without a sill a covariance among samples up to `span` apart."""
        total = np.zeros_like(span)
        for each in self.model.structures:
            if each.range is None:
                total += covariance_offset(Variogram(0.0, (each,)), 1.0) * span ** (each.shape or 1.0)
        return np.where((total > 0) | (self.model.sill is not None), total, 1.0)

    def at(self, distances: Array, *, nugget: bool = True) -> Array:
        """Covariances at `distances`, which it overwrites."""
        if not (nugget and self.model.nugget and distances.min(initial=np.inf) <= self.tolerance):
            return covariance(self.model, distances)
        together = distances <= self.tolerance
        result = covariance(self.model, distances)
        return np.add(result, self.model.nugget, out=result, where=together)

    def between(self, places: Array, others: Array, *, nugget: bool = True) -> Array:
        return self.at(cdist(places, others), nugget=nugget)

    def towards(self, places: Array, targets: Targets) -> Array:
        """Covariances (n, m) with points or cells. The nugget averages out over a cell."""
        if targets.edges is None:
            return self.between(places, self.place(targets.coords))
        total = np.zeros((len(places), len(targets)))
        for weight, coords in support(targets):
            total += weight * self.between(places, self.place(coords), nugget=False)
        return total

    def own_variance(self, targets: Targets) -> Array:
        """The variance (m,) of each target before any sample is known."""
        edges = targets.edges
        if edges is None or not len(edges):
            return np.full(len(targets), self.at_zero)
        if np.ptp(edges, axis=0).max() <= 1e-9 * np.abs(edges[0]).max():
            edges = edges[:1]
        result = np.empty(len(edges))
        for rows in slices(len(edges), 256):
            within = covariance(self.model, distances_within(stretch(self.model, _CELL_NODES @ edges[rows])))
            result[rows] = within @ _CELL_WEIGHTS @ _CELL_WEIGHTS
        return np.broadcast_to(result, len(targets))


def floor_warning(floor: float, kernel: Kernel) -> str:
    return (
        "The kriging system is ill-conditioned: some samples are too close together for a model this "
        f"smooth. A nugget floor of {floor * kernel.scale:.3g} ({floor:g} of the sill) was added. "
        "Give a NUGGET or a MEASUREMENT_ERROR, or choose a rougher MODEL."
    )
