"""Tukey's median polish on a lattice laid over the samples."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.errors import KrigingError
from ...base.feedback import Feedback
from ...data.samples import Samples
from ...data.space import Globe
from ...estimates.predictor import Gaussian, Targets
from .regression import Coefficients

_MOST_LINES = 50
_MOST_SWEEPS = 50


@dataclass(frozen=True)
class MedianPolish:
    """An overall level plus an effect of x and one of y, each linear between its lines and level beyond."""

    overall: float
    lines: tuple[Array, Array]  # the x of each column and the y of each row
    effects: tuple[Array, Array]
    scatter: float = 0.0

    @property
    def size(self) -> int:
        return len(self.lines[0]) + len(self.lines[1]) - 1

    def predict(self, targets: Targets, *, spread: bool = True) -> Gaussian:
        across, up = (np.interp(targets.coords[:, i], self.lines[i], self.effects[i]) for i in (0, 1))
        return Gaussian(self.overall + across + up, np.full(len(targets), self.scatter))

    def table(self) -> Coefficients:
        """Medians have no standard errors here."""
        terms = [f"{axis}={line:.10g}" for axis, lines in zip("xy", self.lines) for line in lines]
        unknown = np.full(len(terms) + 1, np.nan)
        return Coefficients(
            ("overall", *terms), np.hstack([self.overall, *self.effects]), unknown, unknown, unknown
        )


def median_polish(samples: Samples, feedback: Feedback) -> MedianPolish:
    if samples.covariate_names:
        raise KrigingError("METHOD=medianpolish takes no covariates. Remove them, or use METHOD=ols or gls.")
    if isinstance(samples.space, Globe) and samples.coords[:, 2].min() <= 0:
        raise KrigingError(
            "METHOD=medianpolish needs rows and columns, which the whole globe lacks. Use ols."
        )
    samples.require(6, "Median polish")
    labels = [_line_labels(samples.coords[:, axis]) for axis in (0, 1)]
    members = [np.split(np.argsort(each, kind="stable"), np.bincount(each).cumsum()[:-1]) for each in labels]
    residuals = samples.values.astype(float)
    tolerance = 1e-9 * np.ptp(samples.values)
    effects = [np.zeros(label.max() + 1) for label in labels]
    for _ in range(_MOST_SWEEPS):
        feedback.check()
        largest = 0.0
        for axis in (1, 0):
            medians = _medians(residuals, members[axis])
            effects[axis] += medians
            residuals -= medians[labels[axis]]
            largest = max(largest, np.abs(medians).max())
        if largest <= max(tolerance, 1e-4 * np.abs(residuals).mean()):
            break
    levels = [float(np.median(each)) for each in effects]
    x, y = (_medians(samples.coords[:, axis], members[axis]) for axis in (0, 1))
    polish = MedianPolish(sum(levels), (x, y), (effects[0] - levels[0], effects[1] - levels[1]))
    misses = samples.values - polish.predict(Targets.plain(samples.coords)).mean
    return replace(polish, scatter=float(misses @ misses) / max(len(samples) - polish.size, 1))


def _line_labels(positions: Array) -> Array:
    """A lattice keeps its own lines; scattered samples share about √n / 2 lines equally."""
    distinct, labels = np.unique(
        ((positions - positions.min()) / (np.ptp(positions) or 1)).round(7), return_inverse=True
    )
    if len(distinct) <= min(len(positions) / 3, 4 * _MOST_LINES):
        return labels
    count = int(np.clip(round(np.sqrt(len(positions)) / 2), 2, _MOST_LINES))
    before = np.append(0, np.bincount(labels).cumsum())[labels]
    return np.unique(before * count // len(positions), return_inverse=True)[1]


def _medians(values: Array, members: list[Array]) -> Array:
    return np.array([np.median(values[rows]) for rows in members])
