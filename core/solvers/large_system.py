"""Global kriging of more samples than one factorisation can take.

The prediction comes from the iterative solver, and the variance from blended patches. Where the solver
cannot do the work, the patches give the prediction too.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..base.arrays import Array, subsample
from ..base.feedback import Feedback
from ..base.limits import require_memory
from ..base.threads import ordered_map
from ..covariance.kernel import Kernel, floor_warning, support
from ..data.coincidence import Sites
from ..data.distances import diagonal
from ..data.samples import Samples
from ..data.trend import Trend
from ..estimates.predictor import Gaussian, Targets
from .drift import Drift, design_of
from .gls import GlsFit
from .iterative import IterativeSolver, Solution
from .patches.hierarchy import curve_keys
from .patches.system import PatchSystem
from .summation.levels import Unsuited
from .vecchia import kernel_factor, nearest_groups

_BLENDED = "blended from overlapping local systems. It is smooth, but only close to the global one."

_NEIGHBOURS = 20
_PROBES = 24
_PROBE_STEP = 3
_LEAST_SHARE = 0.1  # of a sample's precision; where the trend leaves less, the patches cannot tell how much
_BYTES_PER_SAMPLE = 1_500


@dataclass(frozen=True)
class LargeSystem:
    """Variances are in units of the kernel's scale. Without a trend, the mean is 0."""

    kernel: Kernel
    samples: Samples
    sites: Sites
    position: Array  # (n,): of each sample along the curve
    drift: Drift
    patches: PatchSystem
    floor: float
    solution: Solution | None  # along the curve; None where the patches predict

    @classmethod
    def of(
        cls, samples: Samples, kernel: Kernel, trend: Trend | None, sites: Sites, feedback: Feedback
    ) -> LargeSystem:
        size = len(samples)
        require_memory(_BYTES_PER_SAMPLE * size, f"Kriging from all {size:,} samples", "Set MAX_POINTS=64.")
        order = np.argsort(curve_keys(kernel.place(samples.coords)), kind="stable")
        ordered = samples.take(order)
        places = kernel.place(ordered.coords)
        offset = float(kernel.offset(np.array(diagonal(places))))
        drift, floor, solution = _solve(ordered, kernel, trend, places, offset, feedback)
        design = design_of(trend, ordered)
        columns = np.column_stack([ordered.values - design @ drift.coefficients, design @ drift.basis])
        noise = kernel.noise(ordered) + floor
        build = partial(PatchSystem.of, kernel, places, noise, offset, columns, for_mean=solution is None)
        (patches,) = ordered_map(lambda _: build().tuned(_probes(ordered)), [None], feedback)
        return cls(kernel, samples, sites, np.argsort(order), drift, patches, floor, solution)

    def predict(self, targets: Targets, spread: bool) -> Gaussian:
        if self.solution is not None and not spread:
            return self.drift.complete(targets, self._kriged(self.solution, targets)[None], None)
        sums = self.patches.sums(targets)
        if targets.meet_the_nugget and self.kernel.nugget:
            rows, samples = self._met_with_doubt(targets)
            sums[:, rows] = self.patches.sums_on_samples(targets.take(rows), self.position[samples], False)
        if self.solution is not None:
            sums[0] = self._kriged(self.solution, targets)
        return self.drift.complete(targets, sums[:-1], self._unexplained(targets, sums))

    def leave_one_out(self, rows: Array) -> Gaussian:
        held_out = self.samples.take(rows)
        targets = Targets(held_out.coords, held_out.covariates)
        position = self.position[rows]
        sums = self.patches.sums_on_samples(targets, position, True)
        noise = self.kernel.noise(held_out)
        precision = 1 / (self._unexplained(targets, sums) + noise + self.floor)
        weights = precision * (self.patches.tree.columns[position].T - sums[:-1])
        if self.solution is not None:
            weights[0] = self.solution.weights[position]
        return self.drift.leave_out(held_out, noise, precision, weights, _LEAST_SHARE)

    def _kriged(self, solution: Solution, targets: Targets) -> Array:
        """cᵀC⁻¹(z − Xβ)."""
        total = np.zeros(len(targets))
        for weight, coords in support(targets):
            total += weight * solution.field.at(self.kernel.place(coords))
        if targets.meet_the_nugget and self.kernel.nugget:
            rows, samples = self.sites.met_by(targets.coords)
            total[rows] += self.kernel.nugget * solution.shared_weights[self.position[samples]]
        return total

    def _unexplained(self, targets: Targets, sums: Array) -> Array:
        return self.kernel.own_variance(targets) + self.patches.offset - sums[-1]

    def _met_with_doubt(self, targets: Targets) -> tuple[Array, Array]:
        """Targets on samples, and those samples, unless the answer is plainly the sample itself."""
        rows, samples = self.sites.met_by(targets.coords)
        met = self.samples.take(samples)
        doubtful = (met.errors > 0) | (met.covariates != targets.covariates[rows]).any(axis=1)
        return rows[doubtful], samples[doubtful]


def _solve(
    samples: Samples, kernel: Kernel, trend: Trend | None, places: Array, offset: float, feedback: Feedback
) -> tuple[Drift, float, Solution | None]:
    """The trend, the nugget floor that the samples need, and the global weights where they can be had."""
    noise = kernel.noise(samples)
    factor, floor = kernel_factor(kernel, places, noise, offset, _groups(places, feedback), feedback)
    if floor:
        feedback.warn(floor_warning(floor, kernel))
    feedback.progress(0.3)
    design = design_of(trend, samples)
    fit = GlsFit.of(factor.whiten(np.column_stack([design, samples.values])))
    rough = Drift(trend, fit.coefficients(), fit.spread())
    if not IterativeSolver.takes(kernel):
        feedback.info(f"In this space the prediction is {_BLENDED}")
        return rough, floor, None
    residuals = samples.values - design @ rough.coefficients
    deviation = min(float(samples.values.std()), kernel.scale**0.5) or kernel.scale**0.5
    try:
        solver = IterativeSolver.of(
            kernel, places, noise + floor, offset, factor, design @ rough.basis, feedback
        )
        feedback.progress(0.4)
        solution = solver.solve(residuals, deviation, feedback, information=True)
    except Unsuited as failure:
        feedback.warn(f"The global solver {failure.reason}, so the prediction is {_BLENDED} {failure.cure}")
        return rough, floor, None
    feedback.info(f"Conjugate gradients found the weights in {solution.steps} steps.")
    coefficients = rough.coefficients + rough.basis @ solution.coefficients
    basis = rough.basis @ np.linalg.cholesky(np.linalg.inv(solution.information))
    return Drift(trend, coefficients, basis), floor, solution


def _probes(ordered: Samples) -> Targets:
    """Places between samples that are near each other on the curve."""
    rows = subsample(len(ordered) - _PROBE_STEP, _PROBES)
    return Targets.plain((ordered.coords[rows] + ordered.coords[rows + _PROBE_STEP]) / 2)


def _groups(places: Array, feedback: Feedback) -> Array:
    """Each sample's neighbours among those before it in a random order, and then itself."""
    turn = np.random.default_rng(0).permutation(len(places)).astype(np.int32)
    groups = nearest_groups(places[turn], np.argsort(turn), _NEIGHBOURS, feedback)
    return np.append(turn, np.int32(-1))[groups]
