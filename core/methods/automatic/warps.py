"""The scales on which the automatic map kriges. Each is a rising curve from values to scores."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy import ndimage, special

from ...base.arrays import Array

_KNOTS = 801
_FAR = 1e6  # scores; a curve goes straight on so far, so that a wide error does not explode on the way back
_SHIFT_QUANTILE = 0.1  # of the values above the lowest; the shift keeps the lowest from becoming an outlier
_SMOOTHING = 0.15  # in normal scores; it irons out the kinks, which would show as terraces
_EXTREMES = 6  # so many samples at each end, or so large a share, do not shape the normal scores
_EXTREME_SHARE = 0.01
_LEAST_SLOPE = 1e-7  # of the values' range for each score


@dataclass(frozen=True)
class Warp:
    name: str
    values: Array
    scores: Array
    largest_score: float = np.inf  # of a sample

    @classmethod
    def through(cls, name: str, values: Array, scores: Array, largest_score: float = np.inf) -> Warp:
        """The curve through these knots, which goes on in a straight line beyond them."""
        slopes = np.diff(values) / np.diff(scores)
        values = np.concatenate([[values[0] - _FAR * slopes[0]], values, [values[-1] + _FAR * slopes[-1]]])
        scores = np.concatenate([[scores[0] - _FAR], scores, [scores[-1] + _FAR]])
        return cls(name, values, scores, largest_score)

    def forward(self, values: Array | float) -> Array:
        return np.interp(values, self.values, self.scores)

    def inverse(self, scores: Array) -> Array:
        return np.interp(scores, self.scores, self.values)

    def of_samples(self, values: Array) -> Array:
        """The scores that are kriged."""
        return np.clip(self.forward(values), -self.largest_score, self.largest_score)


def make_warps(values: Array) -> list[Warp]:
    """From the strongest scale to none. The `values` must differ; their scores have a spread near 1."""
    ends = np.array([values.min(), values.max()])
    return [
        _normal_scores(values),
        _compressed("logarithm", values, np.log, np.exp),
        _compressed("square root", values, np.sqrt, np.square),
        Warp.through("values as they are", ends, (ends - values.mean()) / values.std()),
    ]


def without_extremes(values: Array) -> Array:
    """The values, with the few highest and lowest moved in to the next."""
    share = min(_EXTREMES / len(values), _EXTREME_SHARE)
    moved = int(share * len(values))
    low, high = np.sort(values)[[moved, -1 - moved]]
    return np.clip(values, low, high) if low < high else values


def _compressed(name: str, values: Array, forward: Callable, inverse: Callable) -> Warp:
    """Shortens the longer tail, be it the high one or the low."""
    sign = 1 if np.mean((values - values.mean()) ** 3) >= 0 else -1
    origin = (sign * values).min()
    distances = sign * values - origin
    shift = np.quantile(distances[distances > 0], _SHIFT_QUANTILE)
    shift = max(shift, _LEAST_SLOPE * distances.max())
    compressed = forward(distances + shift)
    knots = np.linspace(compressed.min(), compressed.max(), _KNOTS)
    knot_values = sign * (origin + (inverse(knots) - shift))
    knot_scores = sign * (knots - compressed.mean()) / compressed.std()
    return Warp.through(name, knot_values[::sign], knot_scores[::sign])


def _normal_scores(values: Array) -> Warp:
    distinct, counts = np.unique(without_extremes(values), return_counts=True)
    scores = special.ndtri((counts.cumsum() - counts / 2) / len(values))
    knots, step = np.linspace(scores[0], scores[-1], _KNOTS, retstep=True)
    broken = np.interp(knots, scores, distinct - distinct[0])
    # Mirrored about its ends, the line keeps them under the smoothing.
    mirrored = np.pad(broken, _KNOTS - 1, mode="reflect", reflect_type="odd")
    smooth = ndimage.gaussian_filter1d(mirrored, _SMOOTHING / step)[_KNOTS - 1 : 2 * _KNOTS - 1]
    smooth += _LEAST_SLOPE * broken[-1] * (knots - knots[0])
    return Warp.through("normal scores", distinct[0] + smooth, knots, -special.ndtri(0.5 / len(values)))
