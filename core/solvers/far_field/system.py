"""Speeds up global kriging of many close targets, and checks itself against the exact answer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array, subsample
from ...base.threads import checkpoint
from ...covariance.kernel import Kernel
from ...data.samples import Samples
from ...estimates.predictor import Gaussian, Targets
from ..global_system import GlobalSystem
from .chebyshev import TERMS, Patch
from .expansion import Budget, Expansion

TOLERANCE = 1e-5  # of the sill for a variance, of the samples' standard deviation for a prediction
FELL_BACK = "targets missed the far field's accuracy check, and were solved exactly instead, which is slower."

_BUDGET_SHARE = 0.05  # of the tolerance, for each level of boxes
_CHECK_SHARE = 0.5  # of the tolerance, since only some targets are checked
_MOST_CHECKED = 64
_MOST_EXACT = 2_500  # bounds the size of a quadratic form; a third of the samples is allowed too
_FEWEST_TARGETS = 600


@dataclass(frozen=True)
class FarField:
    """A global system that treats far samples as polynomials wherever that is quicker."""

    system: GlobalSystem

    @property
    def kernel(self) -> Kernel:
        return self.system.kernel

    @property
    def samples(self) -> Samples:
        return self.system.samples

    def leave_one_out(self, rows: Array) -> Gaussian:
        return self.system.leave_one_out(rows)

    def predict(self, targets: Targets, spread: bool) -> Gaussian:
        system, whole = self.system, Expansion.whole(self.system, spread)
        plane_points = targets.edges is None and self.samples.space.is_plane
        if not (plane_points and self._has_digits_to_spare() and _gains(whole, len(targets), 1)):
            return system.predict(targets, spread)
        points = np.ascontiguousarray(self.kernel.place(targets.coords).T)
        sums, suspects = np.empty((len(system.weights) + 1, len(targets))), []
        for rows, some, expansion in self._boxes(
            whole, np.arange(len(targets)), points, self._budget(targets)
        ):
            if expansion.box is None:
                linear, explained = system.sums(targets.take(rows), spread)
                sums[:-1, rows], sums[-1, rows] = linear, 0.0 if explained is None else explained
                continue
            sums[:, rows] = values = expansion.sums(some)
            # Polynomials stray most in a corner, and far samples weigh most where near ones explain least.
            suspects += [rows[(some[0] + some[1]).argmax()], rows[values[-1].argmin()]]
        estimate = system.finish(targets, sums[:-1], sums[-1] if spread else None)
        if self._holds(estimate, targets, np.array(suspects, int), spread):
            return estimate
        return replace(system.predict(targets, spread), tallies={FELL_BACK: len(targets)})

    def _tolerances(self) -> tuple[float, float]:
        deviation = float(self.samples.values.std())
        # A sill far above the samples' variance, or none at all, would be too lax a measure.
        strictness = np.clip(deviation**2 / (self.kernel.scale or 1.0), 1e-3, 1.0)
        return TOLERANCE * deviation, TOLERANCE * float(strictness)

    def _has_digits_to_spare(self) -> bool:
        """False where the weights are so large that rounding alone would use up the tolerance."""
        rounding = np.finfo(float).eps * (1 + self.system.offset) * np.abs(self.system.weights[0]).sum()
        return bool(rounding < _CHECK_SHARE * self._tolerances()[0])

    def _budget(self, targets: Targets) -> Budget:
        drift = np.abs(self.system.drift_basis.T @ self.system.design(targets)).max(axis=1)
        mean, variance = self._tolerances()
        return Budget(_BUDGET_SHARE * mean, _BUDGET_SHARE * variance, drift @ np.abs(self.system.weights[1:]))

    def _boxes(
        self, outer: Expansion, rows: Array, points: Array, budget: Budget
    ) -> Iterator[tuple[Array, Array, Expansion]]:
        """Splits the targets while that pays: rows, their points (2, m), and the expansion to use."""
        checkpoint()
        most_exact = max(_MOST_EXACT, len(self.samples) // 3)
        if outer.box is None:
            # The first form is built from the whole factor, which few targets would not repay.
            most_exact = min(most_exact, int(0.6 * (len(self.samples) * len(rows)) ** 0.5))
        least = self.kernel.tolerance or 1e-100
        box, spread = Patch.around(points, least), outer.form is not None or outer.exact > 0
        inner = (
            outer.narrowed(box, budget, spread, most_exact) if _gains(outer, len(rows), 1) else None
        ) or outer
        if box.half.max() <= least or not _gains(inner, len(rows), 4):
            yield rows, points, inner
            return
        for part in box.quarters(points):
            yield from self._boxes(inner, rows[part], points.take(part, axis=1), budget)

    def _holds(self, estimate: Gaussian, targets: Targets, suspects: Array, spread: bool) -> bool:
        rows = suspects[subsample(len(suspects), _MOST_CHECKED)]
        exact, (mean, variance) = self.system.predict(targets.take(rows), spread), self._tolerances()
        close = np.abs(exact.mean - estimate.mean[rows]) <= _CHECK_SHARE * mean
        if spread:
            close &= np.abs(exact.variance - estimate.variance[rows]) <= _CHECK_SHARE * variance
        return bool(close.all())


def _gains(expansion: Expansion, targets: int, boxes: int) -> bool:
    """Whether narrowing to so many boxes is likely to save work, counted in covariances evaluated."""
    near, exact = len(expansion.near), expansion.exact
    each = near + exact * (exact + 2 * TERMS) / 100
    if expansion.box is None:
        return targets >= boxes * _FEWEST_TARGETS and each > 150
    return 0.55 * targets * each > boxes * (120_000 + 600 * near + 1.6 * exact**2)
