"""Solves the normal equations over a dissection, and finds the parts of their inverse that are needed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, TypeVar

import numpy as np
from scipy.linalg import lapack

from ...base.arrays import Array
from ...base.feedback import Feedback
from ...base.native import product
from ...base.threads import checkpoint, ordered_map
from .dissection import Dissection

Result = TypeVar("Result")


def inverse_factor(matrix: Array) -> tuple[Array, float]:
    """L⁻¹ for `matrix` = LLᵀ, and the log determinant of `matrix`."""
    if not len(matrix):
        return matrix, 0.0
    factor = np.linalg.cholesky(matrix)
    return lapack.dtrtri(factor, lower=True)[0], 2 * float(np.log(factor.diagonal()).sum())


@dataclass(frozen=True)
class Elimination:
    """A block Cholesky factorisation of the posterior precision, bordered by the values' column."""

    dissection: Dissection
    steps: dict[int, tuple[Array, Array]]  # of each piece: A⁻¹ for its own block, and −A⁻¹B for the others
    log_det: float
    misfit: float  # rᵀΣ⁻¹r of the generalised least-squares residuals

    @classmethod
    def of(
        cls, dissection: Dissection, add_own_part: Callable[[int, Array], None], feedback: Feedback
    ) -> Elimination:
        """`add_own_part(index, block)` adds what a piece itself contributes to the block of its columns."""
        pieces = dissection.pieces
        log_dets = np.zeros(len(dissection.pieces))
        steps: dict[int, tuple[Array, Array]] = {}
        remainders: dict[int, Array] = {}

        def eliminate(index: int) -> None:
            own = pieces[index].own
            width = len(pieces[index].columns)
            parts = [_spread(remainders.pop(c), pieces[c].in_parent, width) for c in pieces[index].children]
            block = np.add(parts[0], parts.pop(), out=parts[0]) if parts else np.zeros((width, width))
            add_own_part(index, block)
            checkpoint()
            inverse, log_dets[index] = inverse_factor(block[:own, :own])
            checkpoint()
            coupling = product(inverse, block[:own, own:])
            remainders[index] = remainder = np.empty((width - own + 1,) * 2)
            remainder[-1] = remainder[:, -1] = 0
            np.subtract(
                block[own:, own:], product(coupling.T, coupling) if own else 0, out=remainder[:-1, :-1]
            )
            steps[index] = product(inverse.T, inverse), -product(inverse.T, coupling)

        _in_waves(eliminate, dissection.waves(), feedback)
        return cls(dissection, steps, float(log_dets.sum()), float(remainders.popitem()[1][0, 0]))

    def visit(self, function: Callable[[int, Array, Array], Result], feedback: Feedback) -> list[Result]:
        """For each piece, `function(index, mean, covariance)` of its columns' coefficients.

        The coefficient of the values is −1, so a row times the mean is the fit less the value.
        """
        pieces = self.dissection.pieces
        parents = {len(pieces) - 1: (-np.ones(1), np.zeros((1, 1)))}
        results: dict[int, Result] = {}

        def descend(index: int) -> None:
            parent_mean, parent_covariance = parents.pop(index)
            piece = pieces[index]
            inverse, gain = self.steps[index]
            own = piece.own
            where = piece.in_parent
            mean = parent_mean[where]
            covariance = parent_covariance.take(where, axis=0).take(where, axis=1)
            if own:
                cross = product(gain, covariance)
                covariance = np.block([[inverse + product(cross, gain.T), cross], [cross.T, covariance]])
                mean = np.append(gain @ mean, mean)
            parents.update(dict.fromkeys(piece.children, (mean, covariance)))
            results[index] = function(index, mean, covariance)

        _in_waves(descend, [[run[::-1] for run in wave] for wave in self.dissection.waves()[::-1]], feedback)
        return [results[index] for index in range(len(pieces))]


def _in_waves(step: Callable[[int], None], waves: list[list[range]], feedback: Feedback) -> None:
    def work(run: range) -> None:
        for index in run:
            checkpoint()
            step(index)

    for wave in waves:
        list(ordered_map(work, wave, feedback))


def _spread(remainder: Array, where: Array, width: int) -> Array:
    """Puts `remainder` at `where`. Its last row and column are zeros, since gathering beats scattering."""
    source = np.full(width, len(where))
    source[where] = np.arange(len(where))
    return remainder.take(source, axis=1).take(source, axis=0)
