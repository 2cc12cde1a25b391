"""Readings at one place are merged without loss: their weighted mean, and what differs among them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...data.coincidence import group_by_place


@dataclass(frozen=True)
class Places:
    coords: Array  # (P, d)
    columns: Array  # (P, p + 1): the trend's terms, then the value
    errors: Array  # (P,), the variance of each mean
    scatter: Array  # (p + 1, p + 1): the weighted cross products of the readings about their means
    scatter_log_det: float  # what those differences add to log|D|
    readings: int

    @classmethod
    def of(cls, coords: Array, columns: Array, errors: Array) -> Places:
        order, starts = group_by_place(coords)
        columns = columns[order]
        errors = errors[order]
        if len(starts) == len(order):
            return cls(coords[order], columns, errors, np.zeros((columns.shape[1],) * 2), 0.0, len(order))
        merged = 1 / np.add.reduceat(1 / errors, starts)
        means = np.add.reduceat(columns / errors[:, None], starts) * merged[:, None]
        columns -= np.repeat(means, np.diff(starts, append=len(order)), axis=0)
        log_det = float(np.log(errors).sum() - np.log(merged).sum())
        return cls(
            coords[order[starts]], means, merged, columns.T @ (columns / errors[:, None]), log_det, len(order)
        )

    def __len__(self) -> int:
        return len(self.errors)
