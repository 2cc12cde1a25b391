"""Values that go round, such as wind directions: the sine and the cosine are kriged."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...base.arrays import Array, subsample
from ...base.feedback import Feedback
from ...data.bounds import Bounds
from ...estimates.predictor import Gaussian, Targets
from ...estimates.tabulated import Tabulated
from .evidence import Evidence
from .laws import error_shape
from .member import Member, Recipe
from .surroundings import MOST_WITNESSES, Surroundings, local_ratio, relative
from .warps import Warp

AS_IT_IS = Warp.through("sine and cosine", np.array([-1.0, 1.0]), np.array([-1.0, 1.0]))

_WIDEST = 2.5  # the deviation where the samples' arrows cancel, and any direction is as likely as another
_LARGEST_MISS = 0.95 * np.pi  # half a turn would be an infinite score


@dataclass(frozen=True)
class Dial:
    period: float
    start: float  # the lowest value that it shows

    def radians(self, values: Array) -> Array:
        return values * (2 * np.pi / self.period)

    def shown(self, values: Array | float) -> Array:
        return np.mod(values - self.start, self.period) + self.start

    def components(self, evidence: Evidence) -> list[Evidence]:
        """The sine and the cosine."""
        samples = evidence.samples
        errors = self.radians(np.sqrt(samples.errors)) ** 2 / 2
        parts = [function(self.radians(samples.values)) for function in (np.sin, np.cos)]
        return [
            Evidence(replace(samples, values=part, errors=errors), evidence.censored, Bounds())
            for part in parts
        ]


@dataclass(frozen=True)
class Directions:
    """The 95% limits are the ends of an arc, clockwise from the lower to the upper."""

    centre: Array
    turns: Tabulated  # away from the centre, by half a period at most
    dial: Dial
    extras: Mapping[str, Array] = field(default_factory=dict)
    tallies: Mapping[str, int] = field(default_factory=dict)

    @property
    def mean(self) -> Array:
        return self.dial.shown(self.centre)

    @property
    def variance(self) -> Array:
        return self.turns.variance

    def quantile(self, probability: float) -> Array:
        return self.dial.shown(self.centre + self.turns.quantile(probability))

    def exceedance(self, threshold: Array | float) -> Array:
        """The chance of the arc from `threshold` to the end of the dial."""
        end = self.dial.start + self.dial.period
        first = np.clip(threshold, self.dial.start, end) - self.mean
        last = end - self.mean
        laps = np.array([-1, 0, 1]) * self.dial.period
        return np.sum(
            [self.turns.exceedance(first + lap) - self.turns.exceedance(last + lap) for lap in laps], axis=0
        )


@dataclass(frozen=True)
class Compass:
    """The tangent of half an error is calibrated as any other error is, so no limit goes round twice."""

    members: Sequence[Member]
    dial: Dial
    shape: Array
    surroundings: Surroundings
    features: Array  # for each witness: its roughness, and 1

    @classmethod
    def of(cls, dial: Dial, recipes: Sequence[Recipe], evidence: Evidence, feedback: Feedback) -> Compass:
        """`recipes` are those of the sine and the cosine. Its members are quick ones."""
        members = [
            Member.of(recipe, part.samples, feedback, quick=True)
            for recipe, part in zip(recipes, dial.components(evidence))
        ]
        rows = subsample(len(evidence.samples), MOST_WITNESSES)
        witnesses = evidence.samples.take(rows)
        held_out = [member.leave_one_out(rows, feedback) for member in members]
        angle, deviation = _arrow(held_out, dial.radians(np.sqrt(witnesses.errors)))
        miss = np.mod(dial.radians(witnesses.values) - angle + np.pi, 2 * np.pi) - np.pi
        scores = 2 * np.tan(np.clip(miss, -_LARGEST_MISS, _LARGEST_MISS) / 2) / deviation
        surroundings = Surroundings.of(witnesses.coords)
        features = np.column_stack([relative(np.abs(miss) / deviation), np.ones(len(rows))])
        scores /= local_ratio(*surroundings.sums_without_self(features))
        shape = error_shape(np.concatenate([scores, -scores]))
        return cls(members, dial, shape, surroundings, features)

    def predict(self, targets: Targets, *, spread: bool = True) -> Directions:
        return self._directions(targets, 0.0)

    def judged_on(self, evidence: Evidence) -> Tabulated:
        """What it expects these other samples to read, unwound to lie within half a period of them."""
        samples = evidence.samples
        noise = self.dial.radians(np.sqrt(samples.errors))
        estimate = self._directions(Targets(samples.coords, samples.covariates), noise)
        laps = np.rint((samples.values - estimate.centre) / self.dial.period)
        return Tabulated(estimate.centre + laps * self.dial.period + estimate.turns.table)

    def _directions(self, targets: Targets, noise: Array | float) -> Directions:
        components = [member.predict(targets) for member in self.members]
        angle, deviation = _arrow(components, noise)
        deviation *= local_ratio(*self.surroundings.sums(self.features, targets.coords))
        unit = self.dial.period / (2 * np.pi)
        turns = 2 * np.arctan(self.shape[:, None] * deviation / 2)
        return Directions(unit * angle, Tabulated(unit * turns), self.dial, tallies=components[0].tallies)


def _arrow(components: Sequence[Gaussian], noise: Array | float) -> tuple[Array, Array]:
    """The direction of the kriged arrow, and its deviation, which grows as the arrow shortens."""
    sine, cosine = components
    variance = (sine.variance + cosine.variance) / 2 + noise**2
    length = sine.mean**2 + cosine.mean**2 + variance / _WIDEST**2
    return np.arctan2(sine.mean, cosine.mean), np.sqrt(variance / length)
