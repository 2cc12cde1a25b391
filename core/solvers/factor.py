"""The inverse Cholesky factor of a large matrix, built and applied in steps that can be cancelled."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.linalg import solve_triangular

from ..base.arrays import Array
from ..base.feedback import Feedback
from ..base.native import product
from ..base.threads import checkpoint, ordered_map, slices

_GRAM_PANELS = 8  # handled at once, which bounds memory
_THREADED_FROM = 1_000  # rows; below it, starting threads costs more than it gains


@dataclass(frozen=True)
class InverseFactor:
    """The lower triangular W with WᵀW = C⁻¹, as panels of rows that end at the diagonal."""

    panels: tuple[Array, ...]

    @classmethod
    def of(cls, rows_of: Callable[[slice], Array], size: int, feedback: Feedback) -> InverseFactor | None:
        """`rows_of` gives rows of C up to the last one's diagonal. None if C is not positive definite."""
        factor = cls(())
        for rows in slices(size, min(max(size // 128 * 16, 48), 256)):
            matrix = rows_of(rows)
            before = np.ascontiguousarray(matrix[:, : rows.start].T)
            known = factor.times(before, feedback)
            try:
                corner = np.linalg.cholesky(matrix[:, rows] - product(known.T, known))
            except np.linalg.LinAlgError:
                return None
            corner = solve_triangular(corner, np.eye(len(corner)), lower=True, check_finite=False)
            matrix[:, : rows.start] = product(-corner, factor.transposed_times(known, feedback).T)
            matrix[:, rows] = corner
            factor = cls((*factor.panels, matrix))
            feedback.progress((rows.stop / size) ** 3)
        return factor

    def times(self, columns: Array, feedback: Feedback | None = None) -> Array:
        """W · columns; on several threads where `feedback` is given."""
        result = np.empty(columns.shape)

        def multiply(panel: Array) -> None:
            stop = panel.shape[1]
            result[stop - len(panel) : stop] = product(panel, columns[:stop])

        for _ in self._each(multiply, feedback):
            pass
        return result

    def transposed_times(self, columns: Array, feedback: Feedback | None = None) -> Array:
        result = np.zeros(columns.shape)

        def multiply(panel: Array) -> Array:
            return product(panel.T, columns[panel.shape[1] - len(panel) : panel.shape[1]])

        for part in self._each(multiply, feedback):
            result[: len(part)] += part
        return result

    def gram(self, columns: Array, rows: Array) -> Array:
        """MᵀC⁻¹M, where M holds `columns` and then the unit vectors of the ascending `rows`."""
        white = self.times(columns)
        first = columns.shape[1]
        result = np.zeros((first + len(rows),) * 2)
        for group in slices(len(self.panels), _GRAM_PANELS):
            panels = self.panels[group]
            top = panels[0].shape[1] - len(panels[0])
            bottom = panels[-1].shape[1]
            part = np.zeros((bottom - top, first + np.searchsorted(rows, bottom)))
            part[:, :first] = white[top:bottom]
            for panel in panels:
                stop = panel.shape[1]
                taken = panel.take(rows[rows < stop], axis=1)
                part[stop - len(panel) - top : stop - top, first : first + taken.shape[1]] = taken
            for block in slices(part.shape[1], 192):
                checkpoint()
                # W is triangular: above a unit vector's own row there are only zeros.
                below = part[max(rows[block.start - first] - top, 0) if block.start >= first else 0 :]
                result[block, : block.stop] += product(below[:, block].T, below[:, : block.stop])
        for block in slices(len(result), 192):
            result[: block.start, block] = result[block, : block.start].T
        return result

    def precision_diagonal(self) -> Array:
        total = np.zeros(self.panels[-1].shape[1])
        for panel in self.panels:
            total[: panel.shape[1]] += np.einsum("ij,ij->j", panel, panel)
        return total

    def _each(self, work: Callable[[Array], Array | None], feedback: Feedback | None) -> Iterator:
        if feedback is not None and self.panels and self.panels[-1].shape[1] >= _THREADED_FROM:
            yield from ordered_map(work, self.panels, feedback)
            return
        for panel in self.panels:
            checkpoint()
            yield work(panel)
