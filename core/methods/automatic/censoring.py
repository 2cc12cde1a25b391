"""Non-detects, by expectation propagation.

Each one becomes a value with a measurement error, chosen so that kriging learns as much from it as from
"below this limit". Any solver can then take it.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np
from scipy import special

from ...base.arrays import Array
from ...data.samples import Samples
from ...estimates.predictor import Gaussian

_ROUNDS = 8
_DAMPING = 0.6  # all non-detects are updated at once, and neighbours would overshoot together
_LEAST_SHRINKAGE = 0.02  # of a variance by a limit that is no news; it keeps the error finite
_GOLDEN = (5**0.5 - 1) / 2


def stand_ins(
    samples: Samples, limits: Array, censored: Array, leave_one_out: Callable[[Samples, Array], Gaussian]
) -> Samples:
    """`samples` hold a first guess at the `censored` rows, and `limits` their limits on the same scale."""
    rows = np.flatnonzero(censored)
    values = samples.values.copy()
    errors = samples.errors.copy()
    errors[rows] = values.var()
    for _ in range(_ROUNDS):
        others = leave_one_out(replace(samples, values=values, errors=errors), rows)
        deviation = np.sqrt(others.variance)
        score = (limits[rows] - others.mean) / deviation
        hazard = np.exp(-(score**2) / 2 - special.log_ndtr(score)) / np.sqrt(2 * np.pi)
        shrinkage = np.clip(hazard * (hazard + score), _LEAST_SHRINKAGE, 1 - _LEAST_SHRINKAGE)
        wanted = others.mean - deviation * hazard / shrinkage
        new_precision = _DAMPING * shrinkage / (1 - shrinkage) / others.variance
        old_precision = (1 - _DAMPING) / errors[rows]
        errors[rows] = 1 / (new_precision + old_precision)
        values[rows] = (new_precision * wanted + old_precision * values[rows]) * errors[rows]
    return replace(samples, values=values, errors=errors)


def scores_below(scores: Array, censored: Array) -> Array:
    """Where a z-score is that of a limit, one that the truth below it might have."""
    drawn = special.ndtri(special.ndtr(scores) * even_shares(len(scores)))
    return np.where(censored & np.isfinite(drawn), drawn, scores)


def even_shares(count: int) -> Array:
    """Numbers between 0 and 1, of which any run is spread evenly."""
    return (0.5 + _GOLDEN * np.arange(count)) % 1
