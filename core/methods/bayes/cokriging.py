"""What targets borrow from the observations under one posterior draw: from all, the nearest, or none."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy.spatial.distance import cdist

from ...base.arrays import Array
from ...base.errors import KrigingError
from ...base.native import product
from ...base.threads import checkpoint, slices
from ...data.coincidence import coincidence_distance
from ...data.stacking import Stacking
from ...data.trees import break_ties, search_tree
from ...solvers.cholesky import factorise, solve_transposed
from ...solvers.gls import residuals
from ...solvers.stacked.matrices import Batch
from ...solvers.stacked.neighbours import neighbour_count
from .covariance import SINGULAR, Factor
from .observations import Observations
from .specification import Parameters


@dataclass(frozen=True)
class Conditioned:
    parameters: Parameters
    beta: Array  # the mean of the scaled coefficients
    beta_spread: Array  # S, with SSᵀ their covariance
    prepared: Any  # whatever `Borrowing.prepare` gave


class Borrowing(Protocol):
    batch: int  # targets at a time

    def prepare(self, parameters: Parameters, factor: Factor, beta: Array) -> Any: ...

    def locate(self, coords: Array) -> Any:
        """What all draws need to know of these targets."""

    def borrow(self, draw: Conditioned, place: Any, spread: bool) -> tuple[Array, Array | float]:
        """cᵀΣ⁻¹[X, y − Xβ] as (responses, terms + 1, m), and cᵀΣ⁻¹c as (responses, m) if `spread`."""


def _with_residuals(columns: Array, beta: Array) -> Array:
    return np.column_stack([columns[:, :-1], residuals(columns, beta)])


class NoCokriging:
    batch = 4_096

    def __init__(self, observations: Observations) -> None:
        self._nothing = np.zeros((observations.responses, observations.columns.shape[1], 1))

    def prepare(self, parameters: Parameters, factor: Factor, beta: Array) -> None:
        return None

    def locate(self, coords: Array) -> None:
        return None

    def borrow(self, draw: Conditioned, place: None, spread: bool) -> tuple[Array, float]:
        return self._nothing, 0.0


class GlobalCokriging:
    """Predicts the independent processes w, and mixes them by A. Each has its own triangular operator."""

    batch = 4_096

    def __init__(self, observations: Observations) -> None:
        self._stacking = observations.stacking
        self._columns = observations.columns
        self._same_place = coincidence_distance(observations.coords)
        self._chunk = max(40_000 // len(observations.coords), 128)

    def prepare(self, parameters: Parameters, factor: Factor, beta: Array) -> list[tuple[Array, list[Array]]]:
        """For each process: weights of its correlations, and panels of rows that whiten them."""
        site = self._stacking.site
        response = self._stacking.response
        whitening = factor.matrix()
        sides = factor.whiten(_with_residuals(self._columns, beta))
        prepared = []
        for loading in parameters.loadings.T:
            checkpoint()
            operator = np.add.reduceat(
                whitening * loading[response], np.unique(site, return_index=True)[1], axis=1
            )
            parts = slices(len(site), max(len(site) // 8 + 1, 64))
            prepared.append(
                (product(sides.T, operator), [operator[rows, : site[rows][-1] + 1].copy() for rows in parts])
            )
        return prepared

    def locate(self, coords: Array) -> list[Array]:
        chunks = [cdist(self._stacking.coords, coords[part]) for part in slices(len(coords), self._chunk)]
        return [np.where(chunk <= self._same_place, 0.0, chunk) for chunk in chunks]

    def borrow(self, draw: Conditioned, place: list[Array], spread: bool) -> tuple[Array, Array | float]:
        loadings = draw.parameters.loadings
        borrowed = []
        grams = []
        for distances in place:
            checkpoint()
            correlations = draw.parameters.correlations(distances)
            correlations *= len(loadings) // len(correlations)
            borrowed.append(
                [product(weights, each) for (weights, _), each in zip(draw.prepared, correlations)]
            )
            if spread:
                grams.append(self._gram(draw, correlations))
        explained = (
            np.einsum("jk,jl,klm->jm", loadings, loadings, np.concatenate(grams, axis=2)) if spread else 0.0
        )
        return np.einsum("jk,kcm->jcm", loadings, np.concatenate(borrowed, axis=2)), explained

    @staticmethod
    def _gram(draw: Conditioned, correlations: list[Array]) -> Array:
        gram = np.zeros((len(correlations), len(correlations), correlations[0].shape[1]))
        for panels in zip(*(panels for _, panels in draw.prepared)):
            whitened = [product(panel, each[: panel.shape[1]]) for panel, each in zip(panels, correlations)]
            for row, first in enumerate(whitened):
                for column, second in enumerate(whitened[: row + 1]):
                    gram[row, column] += np.einsum("im,im->m", first, second)
                    gram[column, row] = gram[row, column]
        return gram


class LocalCokriging:
    batch = 8_192

    def __init__(self, observations: Observations) -> None:
        stacking = self._stacking = observations.stacking
        self._columns = observations.columns
        self._same_place = coincidence_distance(stacking.coords)
        self.neighbours = max((neighbour_count(stacking.responses) + 10) // stacking.responses, 8)
        self._entries = [np.flatnonzero(stacking.response == index) for index in range(stacking.responses)]
        coords = break_ties(stacking.coords)
        self._trees = [search_tree(coords[stacking.site[entries]]) for entries in self._entries]

    def prepare(self, parameters: Parameters, factor: Factor, beta: Array) -> None:
        return None

    def locate(self, coords: Array) -> list[tuple[Batch, Array]]:
        """Systems of each target's neighbours followed by its own responses, and the neighbours' columns."""
        nearest = np.hstack(
            [
                entries[tree.query(coords, np.arange(1, min(self.neighbours, len(entries)) + 1))[1]]
                for tree, entries in zip(self._trees, self._entries)
            ]
        ).T
        parts = slices(len(coords), 400_000 // len(nearest) ** 2 + 64)
        return [
            (self._systems(coords[part], nearest[:, part]), self._columns[nearest[:, part]]) for part in parts
        ]

    def _systems(self, coords: Array, nearest: Array) -> Batch:
        checkpoint()
        stacking = self._stacking
        count = len(coords)
        around = stacking.coords[stacking.site[nearest]]
        gaps = np.linalg.norm(around - coords, axis=2)
        on_sample = (gaps.min(axis=0) <= self._same_place)[:, None]
        coords = np.where(on_sample, around[gaps.argmin(axis=0), np.arange(count)], coords)
        sites, site = np.unique(stacking.site[nearest].ravel(), return_inverse=True)
        local = Stacking(stacking.coords[sites], site, stacking.response[nearest].ravel(), stacking.responses)
        own = len(local) + np.arange(count * stacking.responses).reshape(count, -1).T
        return Batch(local.extended(coords), np.vstack([np.arange(len(local)).reshape(nearest.shape), own]))

    def borrow(
        self, draw: Conditioned, place: list[tuple[Batch, Array]], spread: bool
    ) -> tuple[Array, Array]:
        borrowed = []
        explained = []
        for batch, columns in place:
            checkpoint()
            factors = factorise(batch.matrices(draw.parameters, border=self._stacking.responses))
            if factors is None:
                raise KrigingError(SINGULAR)
            whitened = factors.white.transpose(1, 0, 2)
            explained.append(np.einsum("jkm,jkm->jm", whitened, whitened))
            weights = [solve_transposed(factors.lower, each) for each in whitened]
            borrowed.append(np.einsum("jkm,kmc->jcm", weights, columns))
        result = np.concatenate(borrowed, axis=2)
        result[:, -1] -= draw.beta @ result[:, :-1]
        return result, np.hstack(explained)
