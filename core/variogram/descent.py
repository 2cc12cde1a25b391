"""Damped Gauss-Newton steps within bounds; on a likelihood these are Fisher's scoring.

A likelihood is dear, and this needs about a third of the evaluations of a quasi-Newton method.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..base.arrays import Array

_DIFFERENCE = 1e-5
_LONGEST_STEP = 1.5  # parameters are logarithms or angles


@dataclass(frozen=True)
class Misfit:
    value: float  # infinite for a model that cannot be evaluated
    terms: Array  # with J their Jacobian, 2JᵀJ stands in for the Hessian of `value`
    scale: float = 1.0  # the best factor on all variances, where that was left open


def descend(
    misfit: Callable[[Array], Misfit], start: Array, low: Array, high: Array, tolerance: float, steps: int
) -> tuple[Array, Misfit]:
    """The local minimum near `start`; it stops once a step gains less than `tolerance`."""
    point = start
    current = misfit(start)
    damping = 1e-4
    for _ in range(steps if len(start) and np.isfinite(current.value) else 0):
        gradient, hessian = _derivatives(misfit, point, current)
        free = ~(((point <= low) & (gradient > 0)) | ((point >= high) & (gradient < 0)))
        for _ in range(8):
            trial_point = np.clip(point + _step(gradient, hessian, free, damping), low, high)
            trial = misfit(trial_point)
            step: Array = trial_point - point
            expected = float(-gradient @ step - step @ hessian @ step / 2)
            if trial.value < current.value:
                break
            if 0 <= expected < tolerance:
                return point, current
            damping = max(damping * 8, 0.1)
        else:
            break
        # A model that suits the data badly has less curvature than expected, and would creep.
        while current.value - trial.value > 1.4 * expected > 0 and np.abs(step).max() < _LONGEST_STEP:
            step = 2 * step
            expected = 2 * expected
            further_point = np.clip(point + step, low, high)
            further = misfit(further_point)
            if not further.value < trial.value:
                break
            trial_point = further_point
            trial = further
        gain = current.value - trial.value
        point = trial_point
        current = trial
        if max(gain, expected) < tolerance:
            break
        damping = damping / 8 if gain > 0.3 * expected else max(damping * 2, 0.05)
    return point, current


def _derivatives(misfit: Callable[[Array], Misfit], point: Array, current: Misfit) -> tuple[Array, Array]:
    gradient = np.zeros(len(point))
    jacobian = np.zeros((len(point), len(current.terms)))
    for index, step in enumerate(np.eye(len(point)) * _DIFFERENCE):
        beside = misfit(point + step)
        if np.isfinite(beside.value):
            gradient[index] = (beside.value - current.value) / _DIFFERENCE
            jacobian[index] = (beside.terms - current.terms) / _DIFFERENCE
    hessian = 2 * jacobian @ jacobian.T
    # Without its share of the curvature, a forward difference would stop short in a narrow valley.
    return gradient - np.diag(hessian) * _DIFFERENCE / 2, hessian


def _step(gradient: Array, hessian: Array, free: Array, damping: float) -> Array:
    step = np.zeros(len(gradient))
    system = hessian[np.ix_(free, free)]
    # The added slope holds each parameter near the longest step without stalling the others.
    brake = damping * np.diag(system) + 1e-12 * np.trace(hessian) + 1e-300
    for _ in range(30):
        step[free] = -np.linalg.solve(system + np.diag(brake), gradient[free])
        too_long = np.abs(step[free]) > _LONGEST_STEP
        if not too_long.any():
            break
        brake[too_long] = np.maximum(2 * brake, np.abs(gradient[free]) / (16 * _LONGEST_STEP))[too_long]
    return np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
