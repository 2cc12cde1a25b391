"""The trend's coefficients by generalised least squares."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array, subsample
from ..base.feedback import Feedback
from ..covariance.kernel import FLOORS, Kernel
from ..covariance.sums import Model
from ..data.distances import diagonal
from ..data.samples import Samples
from ..data.trend import Trend
from .global_system import GlobalSystem
from .gls import GlsFit
from .vecchia import kernel_factor, nearest_groups

_EXACT_UP_TO = 5_000
_MOST_SAMPLES = 50_000
_NEIGHBOURS = 30


def gls_coefficients(samples: Samples, model: Model, trend: Trend, feedback: Feedback) -> tuple[Array, Array]:
    """β for the columns of `trend.design`, and its covariance.

    A model without a sill leaves the intercept's variance undefined; only the other terms' mean anything.
    """
    kernel = Kernel.of(samples, model)
    level = samples.values.mean()
    centred = replace(samples, values=samples.values - level)
    if len(samples) <= _EXACT_UP_TO:
        system = GlobalSystem.of(centred, kernel, trend, feedback)
        coefficients = system.drift.coefficients.copy()
        basis = system.drift.basis
    else:
        fit = GlsFit.of(_whitened(_selection(centred, feedback), kernel, trend, feedback))
        coefficients = fit.coefficients()
        basis = fit.spread()
    coefficients[0] += level
    return coefficients, kernel.scale * basis @ basis.T


def _selection(samples: Samples, feedback: Feedback) -> Samples:
    """A shuffled subsample. It keeps each covariate's extremes, lest a rare class vanish from it."""
    extremes = [samples.covariates.argmin(axis=0), samples.covariates.argmax(axis=0)]
    rows = np.union1d(subsample(len(samples), _MOST_SAMPLES), np.concatenate(extremes))
    feedback.detail(
        f"The trend's coefficients come from {len(rows):,} of {len(samples):,} samples, "
        f"each conditioned on {_NEIGHBOURS} neighbours (Vecchia's approximation)."
    )
    return samples.take(np.random.default_rng(0).permutation(rows))


def _whitened(samples: Samples, kernel: Kernel, trend: Trend, feedback: Feedback) -> Array:
    """Drift and values (n, p + 1), each row freed of what its nearest earlier samples explain."""
    places = kernel.place(samples.coords)
    groups = nearest_groups(places, np.arange(len(samples)), _NEIGHBOURS, feedback)
    noise = kernel.noise(samples) + max(FLOORS[1] - kernel.nugget, 0.0)
    offset = float(kernel.offset(np.array(diagonal(places))))
    factor, _ = kernel_factor(kernel, places, noise, offset, groups, feedback)
    return factor.whiten(np.column_stack([trend.design(samples.coords, samples.covariates), samples.values]))
