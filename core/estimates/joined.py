"""One estimate from several that each hold some of the places."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Callable

import numpy as np

from ..base.arrays import Array
from .predictor import Estimate, Gaussian

Part = tuple[Array, Estimate]  # positions among all places, and the estimate there


def join(parts: Sequence[Part]) -> Estimate:
    """The parts must cover every position once. Gaussian parts give a Gaussian."""
    tallies: Counter[str] = Counter()
    for _, part in parts:
        tallies.update(part.tallies)
    whole = _Joined(parts, tallies)
    first = parts[0][1]
    if not isinstance(first, Gaussian):
        return whole
    lagrange = whole.gather(lambda part, _: part.lagrange)
    return Gaussian(whole.mean, whole.variance, lagrange, first.degrees_of_freedom, tallies=tallies)


@dataclass(frozen=True)
class _Joined:
    parts: Sequence[Part]
    tallies: Mapping[str, int]
    extras: Mapping[str, Array] = field(default_factory=dict)

    @cached_property
    def mean(self) -> Array:
        return self.gather(lambda part, _: part.mean)

    @cached_property
    def variance(self) -> Array:
        return self.gather(lambda part, _: part.variance)

    def quantile(self, probability: float) -> Array:
        return self.gather(lambda part, _: part.quantile(probability))

    def exceedance(self, threshold: Array | float) -> Array:
        thresholds = np.broadcast_to(threshold, self.mean.shape)
        return self.gather(lambda part, positions: part.exceedance(thresholds[positions]))

    def gather(self, read: Callable[[Any, Array], Array]) -> Array:
        values = np.empty(sum(len(positions) for positions, _ in self.parts))
        for positions, part in self.parts:
            values[positions] = read(part, positions)
        return values
