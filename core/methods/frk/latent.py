"""The E step: the likelihood of given variances, and the posterior of all that is hidden.

Z = Tα + Sη + ξ + δ + ε. The fine scale has a part ξ that a cell shares, and a part δ of one place.
α has a flat prior, so the likelihood is the restricted one and α's uncertainty is part of every variance.

With ξ, the likelihood sees S averaged over each cell's samples. Otherwise dense data bend the basis to the
slopes within cells, which belong to the fine scale, and the map swings wildly in the gaps.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.feedback import Feedback
from ...base.native import product
from .elimination import Elimination, inverse_factor
from .sums import Sums


@dataclass(frozen=True)
class Variances:
    coefficients: Array  # K itself (r, r), or one variance for each level
    cell: float  # of ξ
    point: float  # of δ

    @property
    def is_full(self) -> bool:
        return self.coefficients.ndim == 2


@dataclass(frozen=True)
class VarianceEvidence:
    """What the posterior says of each level's η, then of ξ, then of δ + ε in units of its variance."""

    counts: Array
    squares: Array  # the sums of the squared means
    spreads: Array  # the sums of the variances
    second_moment: Array | None  # V + mmᵀ, for a full K


@dataclass(frozen=True)
class LatentMoments:
    sums: Sums
    variances: Variances
    elimination: Elimination
    log_likelihood: float

    @classmethod
    def of(cls, sums: Sums, variances: Variances, feedback: Feedback) -> LatentMoments:
        sums = sums.reweighted(variances.point, feedback)
        basis = sums.design.basis
        dissection = sums.design.dissection
        places = sums.places
        if variances.is_full:
            inverse, log_det = inverse_factor(variances.coefficients)
        else:
            precision = 1 / variances.coefficients[basis.level_of]
            log_det = -np.log(precision).sum()

        def add_own_part(index: int, block: Array) -> None:
            piece = dissection.pieces[index]
            found = sums.pieces.get(index)
            if found is not None:
                scaled = found.means / np.sqrt(variances.cell + 1 / (sums.factor * found.weights))[:, None]
                block += product(scaled.T, scaled)
                sharp = _sharp_columns(sums, variances)
                block[sharp, sharp] += sums.factor * found.within[sharp, sharp]
            functions = sums.design.functions(index)[: piece.own]
            if not variances.is_full:
                block[np.diag_indices(len(functions))] += precision[functions]
            if index == len(dissection.pieces) - 1:
                block[len(functions) :, len(functions) :] += places.scatter
                if variances.is_full:
                    block[: len(basis), : len(basis)] += product(inverse.T, inverse)

        elimination = Elimination.of(dissection, add_own_part, feedback)
        log_det += elimination.log_det + places.scatter_log_det + len(places) * np.log(sums.noise).mean()
        log_det += sum(
            np.log1p(variances.cell * sums.factor * part.weights).sum() for part in sums.pieces.values()
        )
        freedom = places.readings - (places.columns.shape[1] - 1)
        return cls(
            sums,
            variances,
            elimination,
            -float(log_det + elimination.misfit + freedom * np.log(2 * np.pi)) / 2,
        )

    def cell_shares(self, piece: int) -> Array:
        """How much of each cell's mean residual is its ξ."""
        signal = self.variances.cell * self.sums.factor * self.sums.pieces[piece].weights
        return signal / (1 + signal)

    def evidence(self, feedback: Feedback) -> VarianceEvidence:
        design = self.sums.design
        second_moments = []
        basis = design.basis
        levels = len(design.basis.levels)

        def of_piece(index: int, mean: Array, covariance: Array) -> Array:
            functions = design.functions(index)[: design.dissection.pieces[index].own]
            own = slice(len(functions))
            totals = np.zeros((3, levels + 2))
            for total, amounts in zip(totals, (None, mean[own] ** 2, covariance.diagonal()[own])):
                total[:levels] = np.bincount(basis.level_of[functions], amounts, levels)
            if self.variances.is_full and len(functions):
                second_moments.append(covariance[own, own] + np.outer(mean[own], mean[own]))
            if index in self.sums.pieces:
                totals[:, levels:] = self._fine_evidence(index, mean, covariance)
            return totals

        counts, squares, spreads = np.sum(self.elimination.visit(of_piece, feedback), axis=0)
        counts[-1] = len(self.sums.places)
        return VarianceEvidence(counts, squares, spreads, second_moments[0] if second_moments else None)

    def point_variance_left(self, feedback: Feedback) -> float:
        """δ's variance less what the surface explains within cells, since a map does not average S."""
        sums = self.sums
        sharp = _sharp_columns(self.sums, self.variances)

        def explained_in(index: int, mean: Array, covariance: Array) -> float:
            if index not in sums.pieces:
                return 0.0
            # The surface's own error adds to the residuals, but a prediction's variance has it already.
            squares = sums.pieces[index].within * (np.outer(mean, mean) - covariance)
            return sums.factor * (squares[sharp, sharp].sum() - squares.sum())

        explained = max(sum(self.elimination.visit(explained_in, feedback)), 0)
        # The 10 keeps a few chance pairs from deciding it, where most cells hold one place.
        freedom = len(sums.places) - sum(len(part.keys) for part in sums.pieces.values()) + 10
        return self.variances.point - explained / (freedom * float(np.mean(1 / sums.noise)))

    def _fine_evidence(self, piece: int, mean: Array, covariance: Array) -> Array:
        found = self.sums.pieces[piece]
        factor = self.sums.factor
        share = self.cell_shares(piece)
        squares = (found.means @ mean) ** 2
        spreads = np.einsum("ij,ij->i", product(found.means, covariance), found.means)
        rest = factor * found.weights * (1 - share) ** 2
        sharp = _sharp_columns(self.sums, self.variances)
        within = factor * found.within[sharp, sharp]
        return np.array(
            [
                [len(share), 0],
                [share**2 @ squares, rest @ squares + mean[sharp] @ within @ mean[sharp]],
                [
                    share**2 @ spreads + self.variances.cell * (1 - share).sum(),
                    rest @ spreads + share.sum() + np.vdot(within, covariance[sharp, sharp]),
                ],
            ]
        )


def _sharp_columns(sums: Sums, variances: Variances) -> slice:
    """The columns that are not averaged over cells."""
    return slice(-sums.places.columns.shape[1] if variances.cell else 0, None)
