"""Prediction from a fitted model. A target's cost hardly depends on the samples or the basis's size."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array
from ...base.feedback import Feedback
from ...base.native import product
from ...base.threads import abandonable, checkpoint, slices
from ...data.coincidence import coincidence_distance
from ...data.trees import search_tree
from ...data.trend import Trend
from ...estimates.predictor import Gaussian, Targets
from .latent import LatentMoments, Variances
from .sums import ROWS_AT_ONCE, Design

_RIPPLE = 0.85  # between centres, the squares of a complete level sum to more than this share of its fullness
_BEYOND = "targets lie beyond every basis function, so they get the trend alone, with a large variance."


@dataclass(frozen=True)
class Scaling:
    """The model sees the least-squares residuals of the trend, divided by `unit`."""

    trend: Trend
    coefficients: Array
    unit: float


@dataclass(frozen=True)
class _Piece:
    mean: Array
    covariance: Array
    keys: Array  # of the cells that hold samples, sorted, and one past them that stands for the others
    shares: Array  # of each cell's mean residual that is its ξ
    cell_rows: Array  # the cell's mean row of the design, times its share

    @classmethod
    def of(cls, posterior: LatentMoments, index: int, mean: Array, covariance: Array) -> _Piece | None:
        """None for a piece that is cut further."""
        if posterior.sums.design.dissection.pieces[index].children:
            return None
        keys, shares, rows = np.array([np.iinfo(np.int64).max]), np.zeros(1), np.zeros((1, len(mean)))
        if (found := posterior.sums.pieces.get(index)) is not None:
            keys, shares = np.append(found.keys, keys), np.append(posterior.cell_shares(index), shares)
            rows = np.vstack([found.means, rows]) * shares[:, None]
        return cls(mean, covariance, keys, shares, rows)


@dataclass(frozen=True)
class FixedRank:
    """Predicts the signal: the fine scale is part of it, the measurement error is not."""

    error_variance: float  # what was estimated; 0 where the samples brought their own
    scaling: Scaling
    design: Design
    variances: Variances
    pieces: dict[int, _Piece]
    level_variances: Array
    fullness: Array
    places: cKDTree
    landmarks: cKDTree  # a few places for each cell; among all, a search from within a gap is slow
    place_columns: Array
    place_shares: Array  # of each place's residual that is its δ
    coincidence: float

    @classmethod
    def of(
        cls, posterior: LatentMoments, scaling: Scaling, error_variance: float, feedback: Feedback
    ) -> FixedRank:
        sums, variances = posterior.sums, posterior.variances
        basis, places = sums.design.basis, sums.places
        found = posterior.elimination.visit(partial(_Piece.of, posterior), feedback)
        pieces = {index: piece for index, piece in enumerate(found) if piece is not None}
        finer = replace(sums.design.cells, size=sums.design.cells.size / 2)
        landmarks = abandonable(feedback, finer.one_in_each, places.coords)
        levels = variances.coefficients
        if variances.is_full:
            levels = np.bincount(basis.level_of, levels.diagonal()) / np.bincount(basis.level_of)
        return cls(
            error_variance,
            scaling,
            sums.design,
            variances,
            pieces,
            levels,
            basis.fullness(),
            abandonable(feedback, search_tree, places.coords),
            cKDTree(places.coords[landmarks]),
            places.columns,
            variances.point / (variances.point + places.errors),
            coincidence_distance(places.coords),
        )

    def predict(self, targets: Targets, *, spread: bool = True) -> Gaussian:
        terms = self.scaling.trend.design(targets.coords, targets.covariates)
        last_columns = np.column_stack([terms, np.zeros(len(targets))])
        # A target on a sampled place shares its δ.
        distance, place = self.places.query(targets.coords, distance_upper_bound=self.coincidence)
        on_place = np.isfinite(distance)
        place_share = np.zeros(len(targets))
        place_share[on_place] = self.place_shares[place[on_place]]
        last_columns[on_place] -= place_share[on_place, None] * self.place_columns[place[on_place]]

        (mean, variance, lagrange), beyond = np.zeros((3, len(targets))), 0
        for index, members, keys in self.design.split(targets.coords):
            piece, functions = self.pieces[index], self.design.functions(index)
            cells = np.searchsorted(piece.keys, keys)
            cells[piece.keys[cells] != keys] = -1
            for part in slices(len(members), ROWS_AT_ONCE):
                checkpoint()
                rows, cell, rest = members[part], cells[part], 1 - place_share[members[part]]
                block = self.design.block(index, targets.coords[rows], last_columns[rows])
                values = block[:, : len(functions)]
                beyond += int((values @ np.ones(len(functions)) == 0).sum())
                if spread:
                    variance[rows] = rest**2 * self._missing_variance(targets.coords[rows], values, functions)
                if on_place[rows].any():
                    values *= rest[:, None]
                    block -= rest[:, None] * piece.cell_rows[cell]
                else:
                    block -= piece.cell_rows[cell]
                mean[rows] = block @ piece.mean
                if spread:
                    fine = (
                        rest**2 * self.variances.cell * (1 - piece.shares[cell]) + rest * self.variances.point
                    )
                    covariances = product(block, piece.covariance)
                    variance[rows] += fine + np.einsum("ij,ij->i", covariances, block).clip(0)
                    lagrange[rows] = np.einsum("ij,ij->i", covariances[:, len(functions) : -1], terms[rows])
        unit = self.scaling.unit
        return Gaussian(
            terms @ self.scaling.coefficients + unit * mean,
            unit**2 * variance,
            unit**2 * lagrange,
            tallies={_BEYOND: beyond} if beyond else {},
        )

    def _missing_variance(self, coords: Array, values: Array, functions: Array) -> Array:
        """The prior variance of functions that were dropped or never laid out, where no sample is near.

        Without it the variance would fall in wide gaps and beyond the samples, where it must rise.
        """
        basis, variance = self.design.basis, np.zeros(len(coords))
        sums = product(np.square(values), np.eye(len(self.fullness))[basis.level_of[functions]])
        missing = np.maximum(self.fullness - sums / _RIPPLE, 0)
        rows = np.flatnonzero(missing.any(axis=1))
        if len(rows):
            radii = np.array([level.radius for level in basis.levels])
            distance = self.landmarks.query(coords[rows], distance_upper_bound=radii.max())[0]
            correlation = np.maximum(1 - (distance[:, None] / radii) ** 2, 0) ** 2
            variance[rows] = (missing[rows] * (1 - correlation**2) ** 2) @ self.level_variances
        return variance
