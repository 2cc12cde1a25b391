"""Transforms that bring the values closer to a normal distribution."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy import special

from ..base.arrays import Array
from ..base.choices import TRANSFORMS
from ..base.errors import KrigingError, require_choice


@dataclass(frozen=True)
class Transform:
    name: str = "none"
    exponent: float = 1.0  # Box-Cox's λ
    pivot: float = 1.0  # Box-Cox divides by it first, so that the data's unit does not matter
    table: tuple[Array, Array] | None = None  # values and their normal scores
    smoothed: bool = False  # the estimate is free of counting noise, which changes Anscombe's inverse

    def forward(self, values: Array) -> Array:
        if self.name == "log":
            return np.log(values)
        if self.name == "sqrt":
            return np.sqrt(values)
        if self.name == "anscombe":
            return 2 * np.sqrt(values + 3 / 8)
        if self.name == "boxcox":
            return special.boxcox(values / self.pivot, self.exponent)
        return values if self.table is None else np.interp(values, *self.table)

    def inverse(self, values: Array) -> Array:
        if self.name == "log":
            return np.exp(values)
        if self.name == "sqrt":
            return np.maximum(values, 0) ** 2
        if self.name == "anscombe":
            return np.maximum(np.maximum(values, 0) ** 2 / 4 - self._anscombe_shift, 0)
        if self.name == "boxcox":
            floor = -1 / self.exponent if self.exponent else -np.inf
            with np.errstate(divide="ignore"):
                return self.pivot * special.inv_boxcox(np.maximum(values, floor * (1 - 1e-15)), self.exponent)
        return values if self.table is None else np.interp(values, self.table[1], self.table[0])

    def threshold(self, value: Array | float) -> Array:
        """The transformed value above which `inverse` exceeds `value`."""
        value = np.asarray(value, float)
        if self.name == "none":
            return value
        low, high = (0, np.inf) if self.table is None else self.table[0][[0, -1]]
        inside = np.maximum(value, low)
        with np.errstate(divide="ignore"):
            found = (
                2 * np.sqrt(inside + self._anscombe_shift)
                if self.name == "anscombe"
                else self.forward(inside)
            )
        return np.select([value < low, value >= high], [-np.inf, np.inf], found)

    @property
    def _anscombe_shift(self) -> float:
        return 1 / 8 if self.smoothed else 3 / 8


def check_domain(name: str, values: Array, describe_row: Callable[[int], str]) -> None:
    require_choice("TRANSFORM", name, TRANSFORMS)
    if name in ("log", "boxcox"):
        bad = values <= 0
        rule = "values above 0"
    elif name in ("sqrt", "anscombe"):
        bad = values < 0
        rule = "values of 0 or more"
    else:
        return
    if bad.any():
        first = int(np.argmax(bad))
        others = "normalscore" if values.min() < 0 else "sqrt or normalscore"
        raise KrigingError(
            f"TRANSFORM={name} needs {rule}, but {bad.sum():,} of {len(values):,} are not; the first is "
            f"{values[first]:g} at {describe_row(first)}. Correct or filter those, or use {others}."
        )


def fit_transform(name: str, values: Array) -> Transform:
    if name == "boxcox":
        logs = np.log(values)
        pivot = float(np.exp(logs.mean()))
        if np.ptp(logs) == 0:
            return Transform(name, pivot=pivot)
        # About the geometric mean the Jacobian vanishes. Below λ = 0 the way back has no mean.
        from scipy import optimize  # slow to load

        best = optimize.minimize_scalar(
            lambda exponent: special.boxcox(values / pivot, exponent).var(), bounds=(0, 2), method="bounded"
        )
        return Transform(name, round(float(best.x), 2), pivot)
    if name == "normalscore":
        return Transform(name, table=normal_scores(values, np.ones(len(values))))
    return Transform(name)


def normal_scores(values: Array, weights: Array) -> tuple[Array, Array]:
    """The distinct values, and the score at the middle of each one's share of the `weights`."""
    distinct, rank = np.unique(values, return_inverse=True)
    totals = np.bincount(rank, weights)
    return distinct, special.ndtri((totals.cumsum() - totals / 2) / weights.sum())
