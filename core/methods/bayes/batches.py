"""Many small covariance matrices at once. The batch is the last axis, which numpy runs along fastest."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from .covariance import ONE, ZERO, covariance_table, table_index
from .observations import Stacking
from .specification import Parameters


class Batch:
    def __init__(self, layout: Stacking, members: Array) -> None:
        """`members` (size, batch) are entries of the layout; -1 pads with an independent dummy."""
        self._shape = members.shape
        columns, rows = np.triu_indices(len(members))
        sites, local = np.unique(layout.site[members], return_inverse=True)
        local, response = local.reshape(members.shape), layout.response[members]
        low, high = np.minimum(local[rows], local[columns]), np.maximum(local[rows], local[columns])
        keys, pair = _distinct((high - low) * len(sites) + low, len(sites) ** 2)
        gap, start = np.divmod(keys, len(sites))
        coords, within = layout.coords[sites], int((gap == 0).sum())
        self._distances = np.linalg.norm(coords[start + gap] - coords[start], axis=1)[within:]
        index = table_index(
            np.maximum(pair + 1 - within, 0), response[rows], response[columns], layout.responses
        )
        padded = (members[rows] < 0) | (members[columns] < 0)
        index = np.where(padded, np.where(rows == columns, ONE, ZERO)[:, None], index)
        self._index = index.astype(np.min_scalar_type(index.max()))

    def cholesky(self, parameters: Parameters) -> Array:
        """Lower factors (size, size, batch), unset above the diagonal; not finite where there is none."""
        size, count = self._shape
        table, lower, start = covariance_table(parameters, self._distances), np.empty((size, size, count)), 0
        with np.errstate(all="ignore"):
            for step in range(size):
                column = table.take(self._index[start : start + size - step], mode="clip")
                column -= np.einsum("ikb,kb->ib", lower[step:, :step], lower[step, :step])
                np.multiply(column, 1 / np.sqrt(column[0]), out=lower[step:, step])
                start += size - step
        return lower


def _distinct(keys: Array, bound: int) -> tuple[Array, Array]:
    """The sorted distinct keys and each key's rank; without sorting where `bound` is small."""
    if bound > 20 * keys.size:
        distinct, rank = np.unique(keys, return_inverse=True)
        return distinct, rank.reshape(keys.shape)
    present = np.zeros(bound, bool)
    present[keys] = True
    distinct = np.flatnonzero(present)
    rank = np.empty(bound, np.intp)
    rank[distinct] = np.arange(len(distinct))
    return distinct, rank[keys]


def solve_transposed(lower: Array, sides: Array) -> Array:
    """Solves Lᵀx = sides in place, for sides (size, batch)."""
    for step in reversed(range(len(lower))):
        sides[step] -= np.einsum("kb,kb->b", lower[step + 1 :, step], sides[step + 1 :])
        sides[step] /= lower[step, step]
    return sides
