"""The one pass over the samples. EM needs nothing else of them, so its cost does not grow with them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...base.arrays import Array
from ...base.feedback import Feedback
from ...base.native import product
from ...base.threads import checkpoint, ordered_map, slices
from .basis import Basis
from .cells import FineCells
from .dissection import Dissection
from .places import Places

ROWS_AT_ONCE = 512  # keeps a block of the design in the cache


@dataclass(frozen=True)
class DesignMatrix:
    """The matrix [S T z], as dense blocks over the pieces of a dissection."""

    basis: Basis
    cells: FineCells
    dissection: Dissection

    def split(self, coords: Array) -> list[tuple[int, Array, Array]]:
        """The pieces that hold `coords`, each with its rows and their cells. No cell is ever divided."""
        keys = self.cells.keys(coords)
        return [
            (index, rows, keys[rows]) for index, rows in self.dissection.leaves_of(self.cells.centres(keys))
        ]

    def functions(self, piece: int) -> Array:
        """The first columns of a piece; the trend's terms and the values always follow them."""
        columns = self.dissection.pieces[piece].columns
        return columns[columns < len(self.basis)]

    def block(self, piece: int, coords: Array, last_columns: Array) -> Array:
        return np.hstack([self.basis.at(coords, self.functions(piece)), last_columns])


@dataclass(frozen=True)
class PieceSums:
    keys: Array  # (c,), of the occupied cells, sorted
    weights: Array  # (c,), the sum of the weights in each cell
    means: Array  # (c, k), the weighted mean row of each cell
    within: Array  # (k, k), the weighted cross products about those means


@dataclass(frozen=True)
class Sums:
    """Each place is weighted by 1 / (`point_variance` + its error)."""

    design: DesignMatrix
    places: Places
    members: list[tuple[int, Array, Array]]  # as from `DesignMatrix.split`
    point_variance: float
    pieces: dict[int, PieceSums]
    factor: float  # multiplies the weights and cross products in `pieces`
    equal_errors: bool

    @classmethod
    def of(cls, design: DesignMatrix, places: Places, point_variance: float, feedback: Feedback) -> Sums:
        found: dict[int, list[tuple[Array, Array]]] = {}
        parts = slices(len(places), 250_000)
        for part, split in zip(
            parts, ordered_map(lambda part: design.split(places.coords[part]), parts, feedback)
        ):
            for index, rows, keys in split:
                found.setdefault(index, []).append((rows + part.start, keys))
        members = [
            (index, np.concatenate([r for r, _ in both]), np.concatenate([k for _, k in both]))
            for index, both in found.items()
        ]
        empty = cls(design, places, members, point_variance, {}, 1.0, bool(np.ptp(places.errors) == 0))
        return empty._summed(feedback)

    def reweighted(self, point_variance: float, feedback: Feedback) -> Sums:
        """Only unequal errors need another pass."""
        if point_variance == self.point_variance:
            return self
        if not self.equal_errors:
            return replace(self, point_variance=point_variance)._summed(feedback)
        error = self.places.errors[0]
        factor = self.factor * (self.point_variance + error) / (point_variance + error)
        return replace(self, point_variance=point_variance, factor=factor)

    @property
    def noise(self) -> Array:
        """The variance of each place about its cell; one number stands for all where they are equal."""
        return self.point_variance + self.places.errors[: 1 if self.equal_errors else None]

    def _summed(self, feedback: Feedback) -> Sums:
        done = ordered_map(lambda member: self._sum_piece(*member), self.members, feedback)
        return replace(self, pieces={member[0]: sums for member, sums in zip(self.members, done)})

    def _sum_piece(self, index: int, rows: Array, keys: Array) -> PieceSums:
        order = np.argsort(keys, kind="stable")
        rows = rows[order]
        keys, cell = np.unique(keys[order], return_inverse=True)
        places = self.places
        width = len(self.design.dissection.pieces[index].columns)
        roots = 1 / np.sqrt(self.point_variance + places.errors[rows])
        products = np.zeros((width, width))
        totals = np.zeros((len(keys), width))
        for part in slices(len(rows), ROWS_AT_ONCE):
            checkpoint()
            block = self.design.block(index, places.coords[rows[part]], places.columns[rows[part]])
            block *= roots[part, None]
            products += product(block.T, block)
            first, last = cell[part][[0, -1]]
            starts = np.searchsorted(cell[part], np.arange(first, last + 2))
            totals[first : last + 1] += (
                sparse.csr_matrix((roots[part], np.arange(len(block)), starts)) @ block
            )
        weights = np.bincount(cell, roots**2)
        means = totals / weights[:, None]
        return PieceSums(keys, weights, means, products - product(means.T, totals))
