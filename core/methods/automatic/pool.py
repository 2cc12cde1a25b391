"""A mixture of distributions, and the weights under which it predicts best."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Union

import numpy as np
from scipy import optimize, special

from ...base.arrays import Array
from ...base.threads import checkpoint
from ...data.bounds import Bounds
from .laws import Histogram, Kriged

Law = Union[Kriged, Histogram]

_MOST_BISECTIONS = 50
_PRECISION = 1e-5  # of a quantile, in standard deviations
_NODES = np.linspace(-2.4, 2.4, 9)  # the normal scores that stand for a distribution while it is judged
_NODE_WEIGHTS = special.softmax(-(_NODES**2) / 2)


@dataclass(frozen=True)
class Pool:
    """What lies beyond a bound counts as lying on it."""

    laws: Sequence[Law]
    weights: Array  # (laws, m), which sum to 1 at each place
    bounds: Bounds
    extras: Mapping[str, Array] = field(default_factory=dict)
    tallies: Mapping[str, int] = field(default_factory=dict)

    @cached_property
    def _moments(self) -> Array:
        return np.stack([law.moments(self.bounds) for law in self.laws], axis=1)

    @cached_property
    def mean(self) -> Array:
        return np.clip((self.weights * self._moments[0]).sum(axis=0), *self.bounds)

    @cached_property
    def variance(self) -> Array:
        means, variances = self._moments
        return (self.weights * (variances + (means - self.mean) ** 2)).sum(axis=0)

    def exceedance(self, threshold: Array | float) -> Array:
        chance = sum(weight * law.exceedance(threshold) for weight, law in zip(self.weights, self.laws))
        chance = np.where(threshold < self.bounds.minimum, 1.0, np.clip(chance, 0, 1))
        return np.where(threshold >= self.bounds.maximum, 0.0, chance)

    def quantile(self, probability: Array | float) -> Array:
        """It lies among the laws' own quantiles. A column of probabilities gives a row for each."""
        own = np.clip([law.quantile(probability) for law in self.laws], *self.bounds)
        low, high = own.min(axis=0), own.max(axis=0)
        for _ in range(_MOST_BISECTIONS):
            checkpoint()
            is_open = high - low > _PRECISION * np.sqrt(self.variance)
            if not is_open.any():
                break
            middle = (low + high) / 2
            is_short = self.exceedance(middle) > 1 - probability
            low = np.where(is_open & is_short, middle, low)
            high = np.where(is_open & ~is_short, middle, high)
        return np.where(high == self.bounds.maximum, high, low)


def node_errors(laws: Sequence[Law], values: Array, censored: Array, bounds: Bounds) -> Array:
    """Each law's quantiles less the values, (laws, nodes, n). Nothing below a detection limit is wrong."""
    quantiles = np.clip([law.quantile(special.ndtr(_NODES)[:, None]) for law in laws], *bounds)
    return np.where(censored, np.maximum(quantiles - values, 0), quantiles - values)


def pair_losses(errors: Array) -> Array:
    """L (laws, laws, n), such that wᵀLw is the CRPS of the mixture with the weights w at each sample."""
    distances = np.einsum("k,lkn->ln", _NODE_WEIGHTS, np.abs(errors))
    losses = np.empty((len(errors), *distances.shape))
    for first, second in combinations_with_replacement(range(len(errors)), 2):
        checkpoint()
        apart = sum(
            weight * np.einsum("k,kn->n", _NODE_WEIGHTS, np.abs(errors[second] - node))
            for weight, node in zip(_NODE_WEIGHTS, errors[first])
        )
        losses[first, second] = losses[second, first] = (distances[first] + distances[second] - apart) / 2
    return losses


def best_weights(errors: Array, losses: Array) -> Array:
    """They lower the CRPS and the RMSE alike. One sample's worth of doubt draws them towards equal ones."""
    misses = np.einsum("k,lkn->ln", _NODE_WEIGHTS, errors)
    crps = losses.sum(axis=2)
    squares = misses @ misses.T
    if not crps.diagonal().min() > 0:
        return special.softmax(np.where(crps.diagonal() > 0, -np.inf, 0.0))
    form = misses.shape[1] * (crps / crps.diagonal().min() + squares / squares.diagonal().min() / 2)

    def loss(logits: Array) -> tuple[float, Array]:
        weights = special.softmax(logits)
        slope = 2 * form @ weights
        value = weights @ form @ weights + special.logsumexp(logits) - logits.mean()
        return value, weights * (slope - weights @ slope) + weights - 1 / len(weights)

    return special.softmax(optimize.minimize(loss, np.zeros(len(form)), jac=True, method="L-BFGS-B").x)
