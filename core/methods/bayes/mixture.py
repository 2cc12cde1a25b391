"""The predictive distribution: an equal mixture of normals, one for each posterior draw."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import special

from ...base.arrays import Array
from ...base.threads import checkpoint, slices
from ...estimates.predictor import Gaussian


@dataclass(frozen=True)
class Mixture:
    means: Array  # (draws, responses, m)
    variances: Array
    extras: Mapping[str, Array] = field(default_factory=dict)
    tallies: Mapping[str, int] = field(default_factory=dict)

    @cached_property
    def mean(self) -> Array:
        return self.means[0] + sum(each - self.means[0] for each in self.means) / len(self.means)

    @cached_property
    def variance(self) -> Array:
        total = sum(variance + (mean - self.mean) ** 2 for mean, variance in zip(self.means, self.variances))
        # Where every draw is certain the place is a sample, and the means differ by rounding alone.
        return np.where(self.variances.any(axis=0), total / len(self.means), 0.0)

    def exceedance(self, threshold: Array | float) -> Array:
        total = np.zeros(self.mean.shape)
        for mean, variance in zip(self.means, self.variances):
            checkpoint()
            total += Gaussian(mean, variance).exceedance(threshold)
        return total / len(self.means)

    def quantile(self, probability: float) -> Array:
        centre = self.mean.ravel()
        spread = np.sqrt(self.variance).ravel()
        means, variances = (each.reshape(len(each), -1) for each in (self.means, self.variances))
        result = centre.copy()
        uncertain = np.flatnonzero(spread > 0)
        for part in slices(len(uncertain), 512):
            checkpoint()
            cells = uncertain[part]
            offsets = (means[:, cells] - centre[cells]) / spread[cells]
            widths = np.maximum(np.sqrt(variances[:, cells]) / spread[cells], 1e-9)
            result[cells] += spread[cells] * _standard_quantile(offsets, widths, probability)
        return result.reshape(self.mean.shape)


def _standard_quantile(offsets: Array, widths: Array, probability: float) -> Array:
    """Of mixtures with mean 0 and variance 1: Newton's method on the normal score, which is almost linear.

    A cell stops on its own step, so its answer does not depend on its company.
    """
    goal = special.ndtri(probability)
    own = offsets + goal * widths
    low, high = own.min(axis=0), own.max(axis=0)
    answer = np.clip(goal, low, high)
    active = np.arange(len(low))
    for step in range(70):
        guess = answer[active]
        scores = (guess - offsets) / widths
        score = special.ndtri(special.ndtr(scores).mean(axis=0))
        with np.errstate(all="ignore"):
            slope = (np.exp(-(scores**2) / 2) / widths).mean(axis=0) * np.exp(score**2 / 2)
            better = guess - (score - goal) / slope
        low, high = np.where(score < goal, guess, low), np.where(score < goal, high, guess)
        # Newton's method can circle on a ragged mixture, so every other late step bisects.
        is_inside = (better >= low) & (better <= high) & (step < 5 or step % 2 == 0)
        answer[active] = np.where(is_inside, better, (low + high) / 2)
        is_close = (np.abs(score - goal) < 2e-4) & (np.abs(better - guess) < 2e-4)
        going = ~(is_inside & is_close) & (high - low > 1e-7)
        if not going.any():
            break
        active, low, high, offsets, widths = (
            each[..., going] for each in (active, low, high, offsets, widths)
        )
    return answer
