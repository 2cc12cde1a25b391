"""Joint draws of new measurements at targets, by composition: covariance parameters, then β, then values."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.errors import KrigingError
from ...base.feedback import Feedback
from ...base.limits import MAX_BAYES_OBSERVATIONS, MAX_JOINT_VALUES, require_memory
from ...base.threads import abandonable, ordered_map
from ...estimates.predictor import Targets
from ...solvers.stacked.matrices import Exact
from ...solvers.stacked.neighbours import NearestNeighbours, neighbour_count
from .covariance import Factoriser, require_factor
from .independent import Independent
from .likelihood import MOST_EXACT
from .posterior import Posterior

_MOST_PARAMETER_DRAWS = 250  # each costs a factorisation; further draws share them


def require_joint_size(targets: int, responses: int, count: int) -> None:
    if targets * responses > MAX_BAYES_OBSERVATIONS:
        raise KrigingError(
            f"Joint draws at {targets:,} targets are too many; with {responses} responses the limit is "
            f"{MAX_BAYES_OBSERVATIONS // responses:,}. Use fewer TARGETS."
        )
    most = MAX_JOINT_VALUES // max(targets * responses, 100)
    if not 1 <= count <= most:
        raise KrigingError(f"DRAWS is {count:,}; at {targets:,} targets it must be from 1 to {most:,}.")


def joint_draws(
    posterior: Posterior, targets: Targets, count: int, seed: int, feedback: Feedback
) -> Iterator[Array]:
    """`count` arrays (targets, responses); NaN where a target lacks its place or a covariate."""
    size = posterior.observations.responses
    require_joint_size(len(targets), size, count)
    usable = targets.is_known
    if not usable.any():
        raise KrigingError(
            f"None of the {len(targets):,} TARGETS has a geometry and all covariates. Check the layer."
        )
    if not usable.all():
        feedback.warn(f"{(~usable).sum():,} targets lack a geometry or a covariate, and get no joint draws.")
    for draw in _simulate(posterior, targets.take(usable), count, seed, feedback):
        values = np.full((len(targets), size), np.nan)
        values[usable] = draw
        yield values


def _simulate(
    posterior: Posterior, targets: Targets, count: int, seed: int, feedback: Feedback
) -> Iterator[Array]:
    observations = posterior.observations
    pooled = posterior.pooled
    size = observations.responses
    columns = observations.columns
    factoriser = _factoriser(posterior, targets.coords, feedback)
    likelihood = abandonable(feedback, posterior.likelihood)
    design = observations.design(targets).reshape(len(targets) * size, -1)
    groups = min(count, max(_MOST_PARAMETER_DRAWS, count * len(design) // 1_000_000))

    def simulate(group: int) -> Array:
        generator = np.random.default_rng([seed, group])
        share = len(range(group, count, groups))
        parameters = posterior.parameters(pooled[int((group + generator.random()) * len(pooled) / groups)])
        fit = likelihood.solve(parameters)[1].fit
        betas = fit.coefficients(generator.standard_normal((share, design.shape[1]))).T
        # Without noise, a target on a sample or on another target would make the matrix singular.
        noise = parameters.noise + 1e-10 * np.diag(parameters.spatial.diagonal())
        factor = require_factor(factoriser.factor(replace(parameters, noise=noise)))
        residuals: Array = columns[:, -1:] - columns[:, :-1] @ betas
        values = design @ betas + factor.extend(residuals, generator.standard_normal((len(design), share)))
        centred = values.T.reshape(share, -1, size)
        return np.where(observations.is_constant, 0.0, centred) + observations.levels

    for done, draws in enumerate(ordered_map(simulate, range(groups), feedback), 1):
        yield from draws
        feedback.progress(done / groups)


def _factoriser(posterior: Posterior, coords: Array, feedback: Feedback) -> Factoriser:
    known = posterior.observations.stacking
    stacking = known.extended(coords)
    if posterior.specification.spatial == "none":
        return Independent(stacking)
    if len(stacking) <= 1.25 * MOST_EXACT:
        return Exact(stacking)
    neighbours = 10 + neighbour_count(stacking.responses)
    require_memory(
        8 * coords.size * stacking.responses * neighbours**2, "Drawing jointly", "Use fewer TARGETS."
    )
    feedback.info(f"The joint draws are sequential: each value is conditioned on {neighbours} near ones.")
    return abandonable(feedback, NearestNeighbours, stacking, neighbours, len(known))
