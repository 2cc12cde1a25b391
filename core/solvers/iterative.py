"""The global kriging weights of any number of samples, by conjugate gradients.

Each step takes one fast sum over the samples. Vecchia's factor, as preconditioner, keeps the steps few.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Callable, NamedTuple

import numpy as np

from ..base.arrays import Array, subsample
from ..base.feedback import Feedback
from ..base.threads import checkpoint, ordered_map
from ..covariance.kernel import Kernel
from ..data.coincidence import label_places
from .summation.levels import SIZES, Unsuited
from .summation.sums import Field, Summation
from .vecchia import SparseFactor

# Both are in standard deviations of the values.
_TOLERANCE = 3e-3  # of the error's norm, which bounds the error of every prediction
_WORST_SUM = 0.02  # of a fast sum at a sample

_TERM_TOLERANCE = 0.1  # of a trend term's norm; the error of its information is about the square of this
_MOST_STEPS = 500
_CHECKED = 48
_ROUGHER = "A larger NUGGET or MEASUREMENT_ERROR helps, and so does MODEL=exponential."

Operator = Callable[[Array], Array]


class Iterate(NamedTuple):
    weights: Array
    residuals: Array
    steps: int


class Solution(NamedTuple):
    weights: Array  # (n,), C⁻¹(z − Xβ)
    shared_weights: Array  # (n,), summed over the samples at each one's place
    coefficients: Array  # (p,), β
    field: Field  # cᵀC⁻¹(z − Xβ) anywhere
    steps: int
    information: Array | None = None  # XᵀC⁻¹X


@dataclass(frozen=True)
class IterativeSolver:
    """Holds what serves every set of values at the same samples. Its methods may raise `Unsuited`."""

    summation: Summation
    place: Array  # (n,): each sample's row among the distinct places
    noise: Array  # (n,)
    offset: float
    factor: SparseFactor
    terms: Array  # (n, p): the trend's, orthonormal under the preconditioner
    weighted_terms: Array  # (n, p): the preconditioner times them

    @staticmethod
    def takes(kernel: Kernel) -> bool:
        """Whether meshes can carry this kernel."""
        return kernel.is_radial and kernel.space.dimensions in SIZES

    @classmethod
    def of(
        cls,
        kernel: Kernel,
        places: Array,
        noise: Array,
        offset: float,
        factor: SparseFactor,
        terms: Array,
        feedback: Feedback,
    ) -> IterativeSolver:
        """Quickest where close `places` have close rows."""
        _, first, label = np.unique(label_places(places), return_index=True, return_inverse=True)
        distinct = np.sort(first)
        summation = Summation.of(kernel, places[distinct], feedback)
        place = np.searchsorted(distinct, first)[label]
        return cls(summation, place, noise, offset, factor, terms, factor.matrix().T @ factor.whiten(terms))

    def solve(self, values: Array, deviation: float, feedback: Feedback, *, information: bool) -> Solution:
        """Its errors are small beside `deviation`. The `information` takes a rough solve for each term."""
        tasks = [partial(self._solve_values, values, deviation)]
        if information:
            tasks += [partial(self._solve_term, term) for term in self.terms.T]
        (weights, residuals, steps), *of_terms = ordered_map(lambda task: task(), tasks, feedback)
        field = self.summation.field(np.bincount(self.place, weights), feedback)
        _require_accurate(field, deviation, feedback)
        solution = Solution(weights, field.weights[self.place], residuals @ self.weighted_terms, field, steps)
        if not information:
            return solution
        # In this form the errors of the rough solves count only squared.
        entries = [
            [row.weights @ (term + each.residuals) for term, each in zip(self.terms.T, of_terms)]
            for row in of_terms
        ]
        return solution._replace(information=np.reshape(entries, (len(of_terms),) * 2))

    def _solve_values(self, values: Array, deviation: float) -> Iterate:
        def precondition(residuals: Array) -> Array:
            # Every direction is free of the trend, as the weights must be.
            direction = self._precondition(residuals - self.terms @ (residuals @ self.weighted_terms))
            return direction - self.weighted_terms @ (direction @ self.terms)

        return conjugate_gradients(self._times, precondition, values, lambda _: (_TOLERANCE * deviation) ** 2)

    def _solve_term(self, term: Array) -> Iterate:
        return conjugate_gradients(
            self._times, self._precondition, term, lambda weights: _TERM_TOLERANCE**2 * float(weights @ term)
        )

    def _times(self, weights: Array) -> Array:
        merged = np.bincount(self.place, weights)
        total = self.summation.times(merged) + self.summation.kernel.nugget * merged
        return total[self.place] + self.noise * weights + self.offset * weights.sum()

    def _precondition(self, residuals: Array) -> Array:
        return self.factor.matrix().T @ self.factor.whiten(residuals)


def conjugate_gradients(
    times: Operator, precondition: Operator, side: Array, enough: Callable[[Array], float]
) -> Iterate:
    """Steps until the squared error is about `enough(weights)`. scipy's knows no such rule."""
    weights = np.zeros(len(side))
    residuals = side.copy()
    direction = precondition(residuals)
    error = float(residuals @ direction)
    for step in range(_MOST_STEPS):
        checkpoint()
        if error <= enough(weights):
            return Iterate(weights, residuals, step)
        image = times(direction)
        curvature = float(direction @ image)
        if not curvature > 0:
            break
        weights += error / curvature * direction
        residuals -= error / curvature * image
        steepest = precondition(residuals)
        previous = error
        error = float(residuals @ steepest)
        direction = steepest + error / previous * direction
    raise Unsuited("does not converge", _ROUGHER)


def _require_accurate(field: Field, deviation: float, feedback: Feedback) -> None:
    points = field.places[subsample(len(field.places), _CHECKED)]
    fast, plain = ordered_map(lambda way: way(points), [field.at, field.directly], feedback)
    if not np.abs(fast - plain).max() <= _WORST_SUM * deviation:
        raise Unsuited("missed its accuracy check", _ROUGHER)
