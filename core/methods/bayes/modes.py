"""Finds the posterior's modes. They give the first proposal, and the chains start far around them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy import optimize

from ...base.arrays import Array
from ...base.errors import KrigingError
from ...base.feedback import Feedback
from ...base.threads import ordered_map
from .chain import Density, State
from .proposal import Proposal

_WIDEST = 2.0  # a standard deviation in the sampler's space, for directions in which the mode is flat


def first_proposal(density: Density, starts: Sequence[Array], feedback: Feedback) -> Proposal:
    """Laplace's approximation at each distinct mode that the starts lead to."""
    found = []
    for index, state in enumerate(ordered_map(lambda start: _climb(density, start), starts, feedback), 1):
        found += [state] if state else []
        feedback.progress(0.8 * index / len(starts))
    if not found:
        raise KrigingError(
            "The posterior density is nil wherever the sampler tried to start. Check that the priors are in "
            "the data's units, or try MODEL=exponential with NOISE=diagonal."
        )
    found.sort(key=lambda state: -state.log_density)
    modes: list[tuple[State, Array]] = []
    for state in found:
        offsets = [(state.point - mode.point, covariance) for mode, covariance in modes]
        is_new = all(offset @ np.linalg.solve(covariance, offset) > 1 for offset, covariance in offsets)
        if is_new and found[0].log_density - state.log_density < 10:
            modes.append((state, _covariance(density, state, feedback)))
    masses = np.array([mode.log_density + np.linalg.slogdet(spread)[1] / 2 for mode, spread in modes])
    return Proposal(
        np.maximum(np.exp(masses - masses.max()), 0.05),
        np.array([mode.point for mode, _ in modes]),
        np.array([spread for _, spread in modes]),
    )


def dispersed_start(
    density: Density, proposal: Proposal, index: int, generator: np.random.Generator
) -> State:
    """About twice as far out as the posterior reaches, with the modes taken in turn."""
    mode = index % len(proposal.weights)
    normals = generator.standard_normal(proposal.centres.shape[1])
    offset = 2 * np.linalg.cholesky(proposal.covariances[mode]) @ normals
    while (state := density.at(proposal.centres[mode] + offset)) is None:
        offset /= 2  # ends at the mode, which has a density
    return state


def _climb(density: Density, start: Array) -> State | None:
    first = density.at(start)
    if first is None:
        return None
    best = [first]

    def depth(point: Array) -> float:
        state = density.at(point.copy())
        if state is None:
            return 1e3
        best[0] = max(best[0], state, key=lambda each: each.log_density)
        return first.log_density - state.log_density

    options = {"eps": 1e-5, "ftol": 1e-7, "gtol": 0.02, "maxiter": 60 + 5 * len(start), "maxcor": 30}
    optimize.minimize(depth, start, method="L-BFGS-B", options=options)
    return best[0]


def _covariance(density: Density, mode: State, feedback: Feedback) -> Array:
    """The inverse curvature, by differences."""
    size = len(mode.point)
    step = 0.02
    axes = step * np.eye(size)
    pairs = list(combinations(range(size), 2))

    def bend(offset: Array) -> float:
        states = density.at(mode.point + offset), density.at(mode.point - offset)
        return sum(mode.log_density - state.log_density if state else 1.0 for state in states) / step**2

    bends = list(ordered_map(bend, [*axes, *(axes[row] + axes[column] for row, column in pairs)], feedback))
    curvature = np.diag(bends[:size])
    for (row, column), both in zip(pairs, bends[size:]):
        curvature[row, column] = curvature[column, row] = (both - bends[row] - bends[column]) / 2
    values, vectors = np.linalg.eigh(curvature)
    return vectors / np.clip(np.abs(values), _WIDEST**-2, 1e10) @ vectors.T
