"""What every method ends in: an immutable, picklable object that turns targets into an estimate."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from scipy import special

from ..base.arrays import Array

LOWER_LIMIT, UPPER_LIMIT = 0.025, 0.975  # the probabilities of the 95% limits


@dataclass(frozen=True)
class Targets:
    coords: Array  # (m, d), in the metric frame
    covariates: Array  # (m, p)
    edges: Array | None = None  # (m, 2, d): the sides of each cell, where its average is wanted
    continuous: bool = False  # a target on a sample is then answered like one just beside it

    @classmethod
    def plain(cls, coords: Array) -> Targets:
        return cls(coords, np.empty((len(coords), 0)))

    @classmethod
    def joined(cls, parts: Sequence[Targets]) -> Targets:
        """Targets of one kind, one part after another."""
        edges = [part.edges for part in parts if part.edges is not None]
        return cls(
            np.vstack([part.coords for part in parts]),
            np.vstack([part.covariates for part in parts]),
            np.vstack(edges) if edges else None,
            parts[0].continuous,
        )

    def __len__(self) -> int:
        return len(self.coords)

    @property
    def is_known(self) -> Array:
        """Which targets have a position and every covariate."""
        return np.isfinite(self.coords).all(axis=1) & np.isfinite(self.covariates).all(axis=1)

    @property
    def meet_the_nugget(self) -> bool:
        """Whether a target on a sample shares that sample's nugget, as in the textbook."""
        return self.edges is None and not self.continuous

    def take(self, rows: Array | slice) -> Targets:
        edges = None if self.edges is None else self.edges[rows]
        return Targets(self.coords[rows], self.covariates[rows], edges, self.continuous)


class Estimate(Protocol):
    """Arrays are (m,), or (responses, m) for several responses; NaN where there is no answer."""

    @property
    def mean(self) -> Array: ...

    @property
    def variance(self) -> Array: ...

    @property
    def extras(self) -> Mapping[str, Array]:
        """Further layers that only this method has, each with any number of bands."""

    @property
    def tallies(self) -> Mapping[str, int]:
        """Counts of targets that needed an intervention, keyed by the warning that follows the count."""

    def quantile(self, probability: float) -> Array: ...

    def exceedance(self, threshold: Array | float) -> Array:
        """The probability of a value above `threshold`, which may differ from place to place."""


class Predictor(Protocol):
    def predict(self, targets: Targets, *, spread: bool = True) -> Estimate:
        """With `spread` off only the mean is read, so the rest may be skipped. Must be thread-safe."""


@dataclass(frozen=True)
class Gaussian:
    """A normal estimate, or Student's where the variance rests on few `degrees_of_freedom`."""

    mean: Array
    variance: Array
    lagrange: Array | float = 0.0  # xᵀ(XᵀC⁻¹X)⁻¹u, which keeps lognormal kriging unbiased
    degrees_of_freedom: float | None = None
    extras: Mapping[str, Array] = field(default_factory=dict)
    tallies: Mapping[str, int] = field(default_factory=dict)

    def quantile(self, probability: float) -> Array:
        freedom = self.degrees_of_freedom
        score = special.ndtri(probability) if freedom is None else special.stdtrit(freedom, probability)
        return self.mean + score * np.sqrt(self.variance)

    def exceedance(self, threshold: Array | float) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            score = (self.mean - threshold) / np.sqrt(self.variance)
        score[(self.variance == 0) & (self.mean == threshold)] = -np.inf
        freedom = self.degrees_of_freedom
        return special.ndtr(score) if freedom is None else special.stdtr(freedom, score)


class GaussianPredictor(Protocol):
    def predict(self, targets: Targets, *, spread: bool = True) -> Gaussian: ...


@dataclass(frozen=True)
class Constant:
    """Stands in for any method where all samples have one value, so that a batch goes on."""

    value: float

    def predict(self, targets: Targets, *, spread: bool = True) -> Gaussian:
        return Gaussian(np.full(len(targets), self.value), np.zeros(len(targets)))

    def leave_one_out(self, rows: Array) -> Gaussian:
        return Gaussian(np.full(len(rows), self.value), np.zeros(len(rows)))
