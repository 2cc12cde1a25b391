"""A global system as seen from one box: the near samples exactly, all others as one polynomial.

Over the box, the covariances with all samples are c ≈ Mφ, where the features φ are Chebyshev's terms
and then the covariances with the near samples. So cᵀC⁻¹c = φᵀ(MᵀC⁻¹M)φ, a small quadratic form. A box
inside this one turns more of the near samples into polynomials, and so has a smaller form still.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.native import product
from ...base.threads import checkpoint, slices
from ...covariance.families import FAMILIES
from ..global_system import GlobalSystem
from .chebyshev import AT_NODES, FIT, SIDE, TERMS, Patch

# Kriging weights are costly, and only their size matters: every other node lends its own to those beside it.
_COARSE = (np.arange(0, SIDE, 2)[:, None] * SIDE + np.arange(0, SIDE, 2)).ravel()
_LENDER = (np.arange(SIDE)[:, None] // 2 * (SIDE // 2 + 1) + np.arange(SIDE) // 2).ravel()
_ROWS_AT_ONCE = 32  # of a form; they stay in the cache


@dataclass(frozen=True)
class Budget:
    """The error that each narrowing may add."""

    mean: float
    variance: float
    drift_weights: Array  # (n,), about the most that the trend adds to each sample's kriging weight


@dataclass(frozen=True)
class Expansion:
    system: GlobalSystem
    nugget: bool  # whether a target on a sample shares its nugget
    box: Patch | None  # None: everywhere, with every sample near
    near: Array  # samples that are exact in the mean
    base: Array  # their covariance amid the box, which the polynomial carries lest rounding swamp the form
    exact: int  # how many of them, from the first, are exact in the variance too
    mean: Array  # (TERMS,)
    drift: Array  # (p, TERMS + exact)
    form: Array | None  # MᵀC⁻¹M, square, of TERMS + exact rows

    @classmethod
    def whole(cls, system: GlobalSystem, spread: bool, nugget: bool, form: Array | None) -> Expansion:
        """Without a `form`, the system's factor does its work."""
        size = len(system.places)
        exact = size if spread else 0
        drift = np.hstack([np.zeros((len(system.weights) - 1, TERMS)), system.weights[1:, :exact]])
        base = np.full(size, -system.offset)
        return cls(system, nugget, None, np.arange(size), base, exact, np.zeros(TERMS), drift, form)

    def features(self, points: Array, count: int) -> Array:
        """Terms, then covariances with the first `count` near samples, at `points` (2, m)."""
        result = np.zeros((TERMS + count, points.shape[1]))
        if self.box is not None:
            self.box.terms(points, result[:TERMS])
        result[TERMS:] = self._covariances(slice(count), points)
        return result

    def rough(self, box: Patch) -> Array:
        """Which near samples have a peak or a kink that could slip between the box's nodes."""
        closest, farthest = box.distances(self.system.places[self.near, :2])
        reach = box.half.max()
        kernel = self.system.kernel
        rough = closest < 0.5 * reach + kernel.tolerance
        for each in kernel.model.structures:
            if FAMILIES[each.family].edge and each.range is not None and each.range < 8 * reach:
                rough |= (closest < each.range) & (farthest > each.range)
        return rough

    def narrowed(self, box: Patch, budget: Budget, spread: bool, most_exact: int) -> Expansion | None:
        """The expansion for a box within this one; None if over `most_exact` samples must stay exact."""
        system = self.system
        near = self.near
        exact = self.exact
        rough = self.rough(box)
        if rough[:exact].sum() > most_exact:
            return None
        values = self.features(box.nodes, len(near))
        coefficients = product(values, FIT)
        misfit = (values - product(coefficients, AT_NODES))[TERMS:]
        in_variance = np.zeros(len(near), bool)
        if spread:
            weights = self._kriging_weights(values[: TERMS + exact, _COARSE])
            weights += budget.drift_weights[near[:exact], None]
            errors = 2 * weights[:, _LENDER] + system.precision[near[:exact], None] * misfit[:exact]
            in_variance[:exact] = _needed(errors * misfit[:exact], rough[:exact], budget.variance)
            if in_variance.sum() > most_exact:
                return None
        mean_weights = system.weights[0, near]
        in_mean = _needed(mean_weights[:, None] * misfit, rough | in_variance, budget.mean)
        mean = self.mean @ coefficients[:TERMS] + (mean_weights * ~in_mean) @ coefficients[TERMS:]
        levels = coefficients[TERMS:, 0]
        mean[0] += mean_weights[in_mean] @ levels[in_mean]
        kept = np.flatnonzero(in_variance)
        drift = self.drift
        form = None
        if spread:
            change = coefficients[: TERMS + exact]
            change[TERMS + kept, 1:] = 0
            drift = np.hstack([product(drift, change), drift[:, TERMS + kept]])
            form = self._reduced(change, kept)
        order = np.concatenate([kept, np.flatnonzero(in_mean & ~in_variance)])
        base = (self.base + levels)[order]
        return Expansion(system, self.nugget, box, near[order], base, len(kept), mean, drift, form)

    def sums(self, points: Array) -> Array:
        """At `points` (2, m): the rows of `GlobalSystem.sums`, stacked; only the first without a form."""
        result = np.zeros((len(self.drift) + 2, points.shape[1]))
        weights = self.system.weights[0, self.near]
        inner = np.concatenate([self.mean, weights[: self.exact]])
        for part in slices(points.shape[1], max(120_000 // len(inner), 128)):
            checkpoint()
            features = self.features(points[:, part], self.exact)
            result[0, part] = inner @ features
            if self.form is not None:
                result[1:-1, part] = product(self.drift, features)
                result[-1, part] = np.einsum("ij,ij->j", product(self.form, features), features)
        others = slice(self.exact, None)
        if count := len(weights[others]):
            for part in slices(points.shape[1], max(50_000 // count, 16)):
                checkpoint()
                result[0, part] += weights[others] @ self._covariances(others, points[:, part])
        return result

    def _covariances(self, some: slice, points: Array) -> Array:
        places = self.system.places.take(self.near[some], axis=0)
        targets = np.zeros((points.shape[1], places.shape[1]))  # in cokriging, a last 0 names the variable
        targets[:, :2] = points.T
        result = self.system.kernel.between(places, targets, nugget=self.nugget)
        return np.subtract(result, self.base[some, None], out=result)

    def _kriging_weights(self, features: Array) -> Array:
        if self.form is not None:
            return product(self.form[TERMS:], features)
        return self.system.factor.transposed_times(self.system.factor.times(features[TERMS:]))

    def _reduced(self, change: Array, kept: Array) -> Array:
        """The form in new features: the polynomials that `change` gives, and the `kept` samples."""
        if self.form is None:
            return self.system.factor.gram(change[TERMS:], kept)
        half = product(self.form, change)
        rows = TERMS + kept
        form = np.empty((TERMS + len(kept),) * 2)
        form[:TERMS, :TERMS] = product(change.T, half)
        form[TERMS:, :TERMS] = half[rows]
        form[:TERMS, TERMS:] = half[rows].T
        for block in slices(len(rows), _ROWS_AT_ONCE):
            form[TERMS:][block, TERMS:] = self.form[rows[block]].take(rows, axis=1)
        return form


def _needed(errors: Array, forced: Array, budget: float) -> Array:
    """Which samples stay exact, so that the `errors` (n, nodes) of the rest add up to under `budget`."""
    free = np.flatnonzero(~forced)
    errors = errors[free]
    order = np.argsort(np.einsum("ij,ij->i", errors, errors))
    total = np.cumsum(errors[order], axis=0)
    needed = forced.copy()
    needed[free[order]] = np.maximum.accumulate(np.abs(total, out=total).max(axis=1)) > budget
    return needed
