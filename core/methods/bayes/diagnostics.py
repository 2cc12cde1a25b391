"""Split R-hat and the effective sample size, both on ranks (Vehtari et al. 2021).

Ranks, because variances often have posteriors without a variance of their own. Draws are (chains, n).
"""

from __future__ import annotations

import numpy as np
from scipy import fft, special

from ...base.arrays import Array


def _split_scores(draws: Array) -> Array:
    half = draws.shape[1] // 2
    halves = np.vstack([draws[:, :half], draws[:, -half:]])
    _, position, ties = np.unique(halves.ravel(), return_inverse=True, return_counts=True)
    ranks = ties.cumsum() - (ties - 1) / 2
    return special.ndtri((ranks - 0.375) / (halves.size + 0.25))[position].reshape(halves.shape)


def _variances(scores: Array) -> tuple[float, float]:
    """Within chains, and overall."""
    within = float(scores.var(axis=1, ddof=1).mean())
    return within, within * (1 - 1 / scores.shape[1]) + float(scores.mean(axis=1).var(ddof=1))


def split_rhat(draws: Array) -> float:
    """The worse of the values for location and for spread; at most 99, which stands for stuck chains."""
    pairs = [_variances(_split_scores(each)) for each in (draws, np.abs(draws - np.median(draws)))]
    return max(min(float(np.sqrt(total / within)), 99.0) if within > 0 else 99.0 for within, total in pairs)


def effective_size(draws: Array) -> float:
    scores = _split_scores(draws)
    length = scores.shape[1]
    within, total = _variances(scores)
    if not within > 1e-20:
        return 1.0
    padded = fft.next_fast_len(2 * length)
    spectrum = fft.rfft(scores - scores.mean(axis=1, keepdims=True), padded)
    autocovariance = fft.irfft((np.abs(spectrum) ** 2).mean(axis=0), padded)[:length] / length
    correlation = 1 - (within - autocovariance) / total
    correlation[0] = 1.0
    # Geyer: sums of neighbouring lags are positive and falling; beyond that there is only noise.
    pairs = np.minimum.accumulate(correlation[: length // 2 * 2].reshape(-1, 2).sum(axis=1))
    return scores.size / max(2 * float(pairs[pairs > 0].sum()) - 1, 1.0)
