"""Many small kriging systems, solved together."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..base.arrays import Array
from ..base.errors import KrigingError
from ..base.threads import slices
from ..covariance.kernel import FLOORS, NO_COVARIANCE, SMALLEST_PIVOT, Kernel

# LAPACK is slow on small matrices; from so many of them on, it is quicker to step through all at once.
_FEWEST_ABREAST, _LARGEST_ABREAST = 100, 64
_MOST_BORDER = 12  # right-hand sides; beyond it substitution is cheaper than a larger factorisation
_BORDER_DIAGONAL = 1e200  # keeps the bordered matrix positive definite whatever the border holds


@lru_cache(maxsize=64)
def _pairs(size: int) -> tuple[Array, ...]:
    """Rows and columns of the lower triangle: each member of a ring with the half of it that follows."""
    member = np.tile(np.arange(size), size // 2)
    other = (member + np.repeat(np.arange(size // 2) + 1, size)) % size
    return np.maximum(member, other), np.minimum(member, other)


def _with_followers(operation: np.ufunc, members: Array) -> Array:
    """`operation` on the `_pairs` of `members` (k, g). Shifted views spare gathering each pair."""
    size, groups = members.shape
    shifted = sliding_window_view(np.concatenate([members, members], axis=None), size * groups)[::groups]
    return operation(shifted[1 : size // 2 + 1], shifted[0]).reshape(-1, groups)


def pair_covariances(kernel: Kernel, places: Array, absent: Array, offset: Array) -> Array:
    """Covariances (pairs, g) within groups of `places` (g, k, d), plus `offset`; 0 for `absent` ones.

    Only the lower triangle is computed, and with the groups last every loop runs over contiguous memory.
    """

    def squared_steps(axis: Array) -> Array:
        steps = _with_followers(np.subtract, axis)
        return np.square(steps, out=steps)

    squares, *others = map(squared_steps, places.T)
    for other in others:
        squares += other
    result = kernel.at(np.sqrt(squares, out=squares))
    if offset.any():
        result += offset
    if absent.any():
        result *= _with_followers(np.logical_and, ~absent.T)
    return result


def whiten(pairs: Array, diagonal: Array, sides: Array) -> tuple[Array, Array]:
    """L⁻¹ times each of `sides` (g, r, k), and which systems needed a floor.

    LLᵀ has `diagonal` (g, k), and `pair_covariances` beside it.
    """
    white = _try_whiten(pairs, diagonal, sides)
    if white is not None:
        return white, np.zeros(len(sides), bool)
    if len(sides) > 1:
        # Only the systems at fault get a floor, so that none depends on its company.
        parts = slices(len(sides), len(sides) // 8)
        whites, floored = zip(*(whiten(pairs[:, part], diagonal[part], sides[part]) for part in parts))
        return np.concatenate(whites), np.concatenate(floored)
    for floor in FLOORS[1:]:
        white = _try_whiten(pairs, diagonal + floor, sides)
        if white is not None:
            return white, np.ones(1, bool)
    raise KrigingError(NO_COVARIANCE)


def _try_whiten(pairs: Array, diagonal: Array, sides: Array) -> Array | None:
    groups, count, size = sides.shape
    if groups >= _FEWEST_ABREAST and size <= _LARGEST_ABREAST:
        return _whiten_abreast(pairs, diagonal, sides)
    border = count if count <= max(_MOST_BORDER, size // 4) else 0
    matrices = np.empty((size + border, size + border, groups))  # LAPACK reads only the lower triangles
    matrices[_pairs(size)] = pairs
    np.einsum("iig->gi", matrices)[:, :size] = diagonal
    if border:
        # The factor of a matrix bordered by its right-hand sides holds their solutions.
        matrices[size:, :size] = sides.transpose(1, 2, 0)
        matrices[size:, size:] = _BORDER_DIAGONAL * np.eye(border)[:, :, None]
    try:
        lower = np.linalg.cholesky(matrices.transpose(2, 0, 1))
    except np.linalg.LinAlgError:
        return None
    if not np.einsum("gii->gi", lower).min() ** 2 > SMALLEST_PIVOT:
        return None
    return lower[:, size:, :size] if border else _substitute(lower, sides)


@np.errstate(invalid="ignore", divide="ignore", over="ignore")  # a failed pivot is found at the end
def _whiten_abreast(pairs: Array, diagonal: Array, sides: Array) -> Array | None:
    """Cholesky's method, a column of all systems at a time, with the sides as further rows."""
    groups, count, size = sides.shape
    columns = np.empty((size, size + count, groups))
    columns[_pairs(size)[::-1]] = pairs
    columns[:, size:] = sides.T
    pivots = np.einsum("iig->ig", columns[:, :size])
    pivots[:] = diagonal.T
    for step in range(size):
        column = columns[step, step:]
        column -= np.einsum("kig,kg->ig", columns[:step, step:], columns[:step, step])
        column *= 1 / np.sqrt(column[0])
    return columns[:, size:].T if pivots.min() ** 2 > SMALLEST_PIVOT else None


def _substitute(lower: Array, sides: Array) -> Array:
    columns = np.ascontiguousarray(sides.transpose(0, 2, 1))
    size = lower.shape[1]
    for start in range(0, size, 8):
        stop = min(start + 8, size)
        if start:
            columns[:, start:stop] -= lower[:, start:stop, :start] @ columns[:, :start]
        for row in range(start, stop):
            if row > start:
                columns[:, row : row + 1] -= lower[:, row : row + 1, start:row] @ columns[:, start:row]
            columns[:, row] /= lower[:, row, row, None]
    return columns.transpose(0, 2, 1)


def orthonormalise(drift: Array, at_targets: Array) -> Array:
    """Gram and Schmidt on whitened `drift` (g, p, k), with the same steps on `at_targets` (g, p, t).

    Works in place. A term that follows from those before it becomes 0; returns where any did.
    """
    dropped = np.zeros(len(drift), bool)
    lengths = np.sqrt(np.einsum("gpk,gpk->gp", drift, drift))
    for term in range(drift.shape[1]):
        row, target_row = drift[:, term : term + 1], at_targets[:, term : term + 1]
        for _ in range(2 if term else 0):  # the second pass removes the rounding of the first
            shares = row @ drift[:, :term].transpose(0, 2, 1)
            row -= shares @ drift[:, :term]
            target_row -= shares @ at_targets[:, :term]
        length = np.sqrt(np.einsum("gpk,gpk->g", row, row))
        dependent = length <= 1e-7 * np.maximum(lengths[:, term], lengths[:, 0])
        length[dependent] = np.inf
        row /= length[:, None, None]
        target_row /= length[:, None, None]
        dropped |= dependent
    return dropped
