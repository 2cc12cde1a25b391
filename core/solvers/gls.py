"""The trend's coefficients by generalised least squares."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array, subsample
from ..base.feedback import Feedback
from ..base.threads import ordered_map, slices
from ..covariance.kernel import FLOORS, Kernel
from ..covariance.model import Variogram
from ..data.distances import diagonal
from ..data.samples import Samples
from ..data.trees import break_ties, earlier_neighbours
from ..data.trend import Trend
from .batched import pair_covariances, whiten
from .global_system import GlobalSystem

_EXACT_UP_TO = 5_000
_MOST_SAMPLES = 50_000
_NEIGHBOURS = 30


def gls_coefficients(
    samples: Samples, model: Variogram, trend: Trend, feedback: Feedback
) -> tuple[Array, Array]:
    """β for the columns of `trend.design`, and its covariance.

    A model without a sill leaves the intercept's variance undefined; only the other terms' mean anything.
    """
    kernel, level = Kernel.of(samples, model), samples.values.mean()
    centred = replace(samples, values=samples.values - level)
    if len(samples) <= _EXACT_UP_TO:
        system = GlobalSystem.of(centred, kernel, trend, feedback)
        coefficients, basis = system.coefficients.copy(), system.drift_basis
    else:
        white = _whitened(_selection(centred, feedback), kernel, trend, feedback)
        drift, triangle = np.linalg.qr(white[:, 1:])
        basis = np.linalg.inv(triangle)
        coefficients = basis @ (drift.T @ white[:, 0])
    coefficients[0] += level
    return coefficients, kernel.scale * basis @ basis.T


def _selection(samples: Samples, feedback: Feedback) -> Samples:
    """A shuffled subsample. It keeps each covariate's extremes, lest a rare class vanish from it."""
    extremes = [samples.covariates.argmin(axis=0), samples.covariates.argmax(axis=0)]
    rows = np.union1d(subsample(len(samples), _MOST_SAMPLES), np.concatenate(extremes))
    feedback.info(
        f"The trend's coefficients come from {len(rows):,} of {len(samples):,} samples, "
        f"each conditioned on {_NEIGHBOURS} neighbours (Vecchia's approximation)."
    )
    return samples.take(np.random.default_rng(0).permutation(rows))


def _whitened(samples: Samples, kernel: Kernel, trend: Trend, feedback: Feedback) -> Array:
    """Values and drift (n, 1 + p), each row freed of what its nearest earlier samples explain."""
    places, rows = kernel.place(samples.coords), np.arange(len(samples))
    columns = np.column_stack([samples.values, trend.design(samples.coords, samples.covariates)])
    sets = np.column_stack([earlier_neighbours(break_ties(places), rows, _NEIGHBOURS), rows])
    noise = kernel.noise(samples) + max(FLOORS[1] - kernel.model.nugget, 0.0)
    offset = kernel.offset(np.array([diagonal(places)]))

    def whiten_part(part: slice) -> Array:
        absent, members = sets[part] < 0, sets[part]
        pairs = pair_covariances(kernel, places[members], absent, offset)
        sides = (columns[members] * ~absent[:, :, None]).transpose(0, 2, 1)
        return whiten(pairs, noise[members] + kernel.at_zero + offset, sides)[0][:, :, -1].copy()

    return np.vstack(list(ordered_map(whiten_part, slices(len(samples), 255), feedback)))
