"""What a fit minimises: weighted squares on the bins, or a likelihood with or without priors."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..base.arrays import Array
from ..covariance.model import Variogram, stretch_along
from .descent import Misfit
from .empirical import Empirical
from .likelihood import Likelihood

_USUAL_RANGE = 0.35  # effective, in diagonals of the data
_USUAL_NUGGET = 0.1  # over the partial sills
_USUAL_SILL = 1.1  # over the variance of the samples
_SILL_SPREAD = 0.25  # of its logarithm
_SHAPE_SPREAD = 0.6  # of the logarithm, about a Matérn shape of 1
_RATIO_SPREAD = 0.8  # of the logarithm, about isotropy


class Objective(Protocol):
    @property
    def tolerance(self) -> float:
        """A gain too small to go on for."""

    @property
    def starts(self) -> int:
        """From how many of the best starting points a search sets out."""

    @property
    def steps(self) -> int:
        """The most steps of one search."""

    @property
    def floor(self) -> float:
        """The least nugget of a smooth model, as a share of its partial sills."""

    def __call__(self, model: Variogram, free_scale: bool) -> Misfit: ...


@dataclass(frozen=True)
class LeastSquares:
    empirical: Empirical
    weighting: str
    error: float  # the mean variance of a measurement, which the bins include and the model does not
    tolerance: float = 1e-10
    starts: int = 5
    steps: int = 40
    floor: float = 1e-4  # bins cannot see the closest pairs, which a smooth model is most sensitive to

    def __call__(self, model: Variogram, free_scale: bool) -> Misfit:
        bins = self.empirical
        expected = model.gamma(bins.lag * stretch_along(model, bins.azimuth)) + self.error
        weights = np.ones(len(bins.lag)) if self.weighting == "ols" else bins.pairs.astype(float)
        if self.weighting == "distance":
            weights /= bins.lag**2
        level = bins.gamma.mean()
        unit = np.maximum(expected, 1e-12 * level) if self.weighting == "cressie" else level
        terms = np.sqrt(weights / weights.sum()) * (bins.gamma - expected) / unit
        return Misfit(float(terms @ terms), terms)


@dataclass(frozen=True)
class MaximumLikelihood:
    likelihood: Likelihood
    restricted: bool
    floor: float = 1e-7

    @property
    def tolerance(self) -> float:
        return 1e-4 if self.likelihood.exact else 0.02

    @property
    def starts(self) -> int:
        return 3 if self.likelihood.count <= 500 else 1

    @property
    def steps(self) -> int:
        return 40

    def __call__(self, model: Variogram, free_scale: bool) -> Misfit:
        return self.likelihood.misfit(model, restricted=self.restricted, free_scale=free_scale)


@dataclass(frozen=True)
class PenalisedLikelihood:
    """REML with weak priors. They steady a fit to a few dozen samples, and fade beside a few hundred."""

    likelihood: Likelihood
    starts: int = 1
    steps: int = 12
    floor: float = 1e-7

    @property
    def tolerance(self) -> float:
        return 0.05 + self.likelihood.count / 5_000

    def __call__(self, model: Variogram, free_scale: bool) -> Misfit:
        misfit = self.likelihood.misfit(model, free_scale=free_scale)
        priors = self._prior_scores(model, misfit.scale)
        return Misfit(misfit.value + float(priors @ priors), np.append(misfit.terms, priors), misfit.scale)

    def _prior_scores(self, model: Variogram, scale: float) -> Array:
        """How many prior standard deviations the logarithm of each number lies from the usual."""
        scores = []
        for each in model.structures:
            if each.effective_range is not None:
                reach = each.effective_range * math.sqrt(model.ratio) / self.likelihood.span
                spread = 1.0 if len(model.structures) == 1 else 2.5  # nested ranges lie far apart
                scores.append(math.log(reach / _USUAL_RANGE) / spread)
            if each.family == "matern":
                scores.append(math.log(each.shape or 1.0) / _SHAPE_SPREAD)
        if model.sill is not None:
            signal = sum(each.partial_sill for each in model.structures)
            share = model.nugget / signal if signal else _USUAL_NUGGET
            # Heavy tails: data without noise, or of nothing else, overrule it at little cost.
            scores.append(math.asinh(math.log((share + 1e-4) / _USUAL_NUGGET)))
            # The likelihood hardly tells a long range with a high sill from a shorter one with a lower.
            total = (scale * model.sill + self.likelihood.errors.mean()) / self.likelihood.variance
            scores.append(2 * math.asinh(math.log(total / _USUAL_SILL + 1e-12) / _SILL_SPREAD / 2))
        angle = math.radians(2 * model.azimuth)
        strength = math.log(model.ratio) / _RATIO_SPREAD
        return np.array([*scores, strength * math.cos(angle), strength * math.sin(angle)])
