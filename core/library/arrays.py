"""From what callers pass to plain arrays."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import KrigingError


def as_numbers(name: str, given: Any) -> Array:
    """A copy, with NaN for what is masked or missing."""
    try:
        if hasattr(given, "isna"):  # of pandas, whose own missing value is no number
            given = given.astype(object).where(~given.isna(), np.nan).to_numpy()
        return np.array(np.ma.filled(np.ma.asarray(given, float), np.nan))
    except (TypeError, ValueError) as error:
        raise KrigingError(f"{name} must hold numbers, with NaN for what is missing: {error}.") from None


def as_points(name: str, given: Any) -> Array:
    """(n, 2)."""
    points = as_numbers(name, given)
    if points.ndim != 2 or points.shape[1] != 2:
        raise KrigingError(
            f"{name} has the shape {points.shape}; it must have a row of x and y for each point."
        )
    return points


def require_one_each(name: str, column: Array, count: int) -> Array:
    """The column, if it is as long as the points are many."""
    if column.shape != (count,):
        raise KrigingError(
            f"{name} has the shape {column.shape}; it must hold one number for each of {count:,} points."
        )
    return column
