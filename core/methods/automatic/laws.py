"""The two kinds of distribution that the automatic map pools."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from ...base.arrays import Array
from ...data.bounds import Bounds
from ...estimates.tabulated import SCORES, WEIGHTS
from .warps import Warp, without_extremes

_LEVELS = special.ndtr(SCORES)
_NODE_WEIGHTS = WEIGHTS[::2] / WEIGHTS[::2].sum()  # every other score is enough for a mean
_USUAL_FREEDOM = 8  # real errors have heavier tails than normal ones
_TRUSTED_FROM = 6  # residuals beyond a quantile; with so many, they count as much as the usual shape
_SMOOTHING = 1.0  # in steps of the scores
_SPENT_SAMPLES = 3  # on the model's own numbers
_LEAST_SLOPE = 1e-6


def error_shape(residuals: Array) -> Array:
    """The quantiles of a standardised error at `SCORES`: the residuals' own, as far as they can tell."""
    count = len(residuals)
    usual = special.stdtrit(_USUAL_FREEDOM, _LEVELS)
    usual *= np.sqrt(np.mean(residuals**2) / (WEIGHTS @ usual**2))
    own = np.interp(_LEVELS * (count + 1), np.arange(1, count + 1), np.sort(residuals))
    beyond = count * np.minimum(_LEVELS, 1 - _LEVELS)
    departure = ndimage.gaussian_filter1d((own - usual) * beyond / (beyond + _TRUSTED_FROM), _SMOOTHING)
    shape = np.maximum.accumulate(usual + departure) + _LEAST_SLOPE * SCORES
    return shape * allowance(count)


def allowance(count: int) -> float:
    """How much larger new errors are than the residuals of the samples that the model was fitted to."""
    return 1 + _SPENT_SAMPLES / count


@dataclass(frozen=True)
class Kriged:
    """A kriged score with an error of any shape, taken back to the data's unit."""

    centre: Array
    deviation: Array
    shape: Array
    warp: Warp

    def moments(self, bounds: Bounds) -> tuple[Array, Array]:
        median = np.clip(self.quantile(0.5), *bounds)
        shift, squares = np.zeros((2, len(median)))
        for error, weight in zip(self.shape[::2], _NODE_WEIGHTS):
            offset = np.clip(self.warp.inverse(self.centre + error * self.deviation), *bounds) - median
            shift += weight * offset
            squares += weight * offset**2
        return median + shift, np.maximum(squares - shift**2, 0)

    def quantile(self, probability: Array | float) -> Array:
        error = np.interp(special.ndtri(probability), SCORES, self.shape)
        return self.warp.inverse(self.centre + error * self.deviation)

    def exceedance(self, threshold: Array | float) -> Array:
        error = (self.warp.forward(threshold) - self.centre) / self.deviation
        return special.ndtr(-np.interp(error, self.shape, SCORES, left=-np.inf, right=np.inf))


def histogram_columns(values: Array) -> tuple[Array, Array]:
    """The edges of bins that follow the values, and for each value (n, edges) those that lie above it."""
    values = without_extremes(values)
    edges = np.quantile(values, [0, *_LEVELS[1:-1], 1])
    # A value that many share, such as 0, is several edges at once, and falls into a bin of no width.
    upper = (np.searchsorted(edges, values, "left") + np.searchsorted(edges, values, "right")) // 2
    return edges, np.clip(upper, 1, len(edges) - 1)[:, None] <= np.arange(len(edges))


@dataclass(frozen=True)
class Histogram:
    """The values of the samples nearby. It knows what no kriging does: a patch of zeros, or two levels."""

    edges: Array
    below: Array  # (edges, m), the probability below each edge

    def moments(self, bounds: Bounds) -> tuple[Array, Array]:
        """The edges lie within any bounds."""
        shares = np.diff(self.below, axis=0)
        widths = np.diff(self.edges)
        middles = self.edges[:-1] - self.edges[0] + widths / 2
        shift = np.einsum("k,km->m", middles, shares)
        squares = np.einsum("k,km->m", middles**2 + widths**2 / 12, shares)
        return self.edges[0] + shift, np.maximum(squares - shift**2, 0)

    def quantile(self, probability: Array | float) -> Array:
        passed = sum(below < probability for below in self.below[1:-1])
        low, high = self._around(passed)
        share = (probability - low) / np.where(high > low, high - low, np.inf)
        return self.edges[passed] + share * np.diff(self.edges)[passed]

    def exceedance(self, threshold: Array | float) -> Array:
        passed = np.searchsorted(self.edges[1:-1], threshold, "right")
        low, high = self._around(passed)
        width = np.diff(self.edges)[passed]
        offset = threshold - self.edges[passed]
        share = np.where(offset >= width, 1.0, np.maximum(offset, 0) / np.where(width > 0, width, np.inf))
        return 1 - low - share * (high - low)

    def _around(self, bins: Array) -> tuple[Array, Array]:
        places = np.arange(self.below.shape[1])
        return self.below[bins, places], self.below[bins + 1, places]
