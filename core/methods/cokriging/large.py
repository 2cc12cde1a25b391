"""Global cokriging of more values than one factorisation can take.

Conjugate gradients give the prediction. Small overlapping systems, smoothly blended, give its variance.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.errors import KrigingError
from ...base.feedback import Feedback
from ...base.limits import require_memory
from ...base.threads import ordered_map
from ...covariance.coregional_kernel import CoregionalKernel
from ...covariance.kernel import NO_COVARIANCE
from ...data.coincidence import Sites
from ...data.samples import Samples
from ...data.stacking import Stacking
from ...data.trend import Trend
from ...estimates.predictor import Gaussian, Targets
from ...solvers.drift import Drift, design_of
from ...solvers.gls import GlsFit
from ...solvers.iterative import IterativeSolver
from ...solvers.stacked.neighbours import NearestNeighbours, neighbour_count
from ...solvers.stacked.summation import StackedField, StackedSummation
from ...solvers.summation.levels import Unsuited
from ...solvers.summation.sums import Field
from ...solvers.vecchia import SparseFactor
from .patches import Patchwork

_BYTES_PER_VALUE = 6_000
_FLOOR = 1e-7  # of the sill, on the preconditioner's nugget


@dataclass(frozen=True)
class LargeCokriging:
    """Variances are in units of the kernel's scale."""

    kernel: CoregionalKernel
    samples: Samples
    drift: Drift
    patches: Patchwork
    sites: Sites
    field: Field | StackedField | None  # None where the patches predict
    nuggets: Array  # at each site, what the samples there add to a target on it

    @classmethod
    def of(
        cls, samples: Samples, kernel: CoregionalKernel, trend: Trend, stacking: Stacking, feedback: Feedback
    ) -> LargeCokriging:
        require_memory(
            _BYTES_PER_VALUE * len(samples), f"Cokriging {len(samples):,} values", "Set MAX_POINTS=32."
        )
        places = kernel.place(samples.coords)
        placed = np.empty(stacking.coords.shape)
        placed[stacking.site] = places[:, :-1]
        stacking_placed = replace(stacking, coords=placed)
        (factor,) = ordered_map(lambda each: _preconditioner(kernel, each), [stacking_placed], feedback)
        feedback.progress(0.3)
        design = design_of(trend, samples)
        fit = GlsFit.of(factor.whiten(np.column_stack([design, samples.values])))
        coefficients = fit.coefficients()
        basis = fit.spread()
        terms = design @ basis
        field = None
        nuggets = np.zeros(len(placed))
        try:
            summation = StackedSummation.of(kernel, stacking_placed, feedback)
            own = np.arange(len(samples))
            weighted = factor.matrix().T @ factor.whiten(terms)
            solver = IterativeSolver(summation, own, np.zeros(len(samples)), 0.0, factor, terms, weighted)
            deviation = min(float(samples.values.std()), kernel.scale**0.5)
            solution = solver.solve(
                samples.values - design @ coefficients, deviation, feedback, information=False
            )
            feedback.info(f"Conjugate gradients found the weights in {solution.steps} steps.")
            coefficients = coefficients + basis @ solution.coefficients
            field = solution.field
            shared = kernel.coregionalisation.nugget[0, stacking.response]
            nuggets = np.bincount(stacking.site, shared * solution.weights)
        except Unsuited as failure:
            feedback.warn(
                f"The global solver {failure.reason}, so the prediction is blended from overlapping local "
                "systems. It is smooth, but only close to the global one. MODEL=exponential may help."
            )
        patches = Patchwork.of(
            kernel, places, np.column_stack([samples.values - design @ coefficients, terms])
        )
        sites = Sites.of(stacking.coords, kernel.tolerance)
        return cls(kernel, samples, Drift(trend, coefficients, basis), patches, sites, field, nuggets)

    def predict(self, targets: Targets, spread: bool) -> Gaussian:
        if self.field is not None and not spread:
            return self.drift.complete(targets, self._kriged(self.field, targets)[None], None)
        sums = self.patches.blend(targets)
        if self.field is not None:
            sums[0] = self._kriged(self.field, targets)
        return self.drift.complete(targets, sums[:-1], 1 - sums[-1])

    def leave_out(self, hidden: Array) -> Gaussian:
        """The first sample of each row of `hidden`, from its neighbours that are not in that row."""
        held_out = self.samples.take(hidden[:, 0])
        sums = self.patches.without(hidden)
        return self.drift.complete(Targets(held_out.coords, held_out.covariates), sums[:-1], 1 - sums[-1])

    def _kriged(self, field: Field | StackedField, targets: Targets) -> Array:
        """cᵀC⁻¹(z − Xβ)."""
        total = field.at(self.kernel.place(targets.coords)[:, :-1])
        if targets.meet_the_nugget:
            rows, sites = self.sites.met_by(targets.coords[:, :-1])
            total[rows] += self.nuggets[sites]
        return total


def _preconditioner(kernel: CoregionalKernel, stacking: Stacking) -> SparseFactor:
    model = kernel.coregionalisation
    matrices = model.matrices.copy()
    matrices[0] += _FLOOR * np.eye(model.size)
    factor = NearestNeighbours(stacking, neighbour_count(model.size)).factor(
        replace(model, matrices=matrices)
    )
    if factor is None:
        raise KrigingError(NO_COVARIANCE)
    return factor
