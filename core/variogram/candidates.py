"""Fits one form of model: tries a grid of starting points, then descends from the best."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..base.arrays import Array
from ..covariance.families import FAMILIES
from ..covariance.model import Variogram, rescale
from .descent import Misfit, descend
from .objectives import Objective
from .parameterisation import Parameterisation, Point, nugget_parameter


@dataclass(frozen=True)
class Candidate:
    parameterisation: Parameterisation
    point: Point
    model: Variogram
    misfit: Misfit


def fit_candidate(
    objective: Objective, parameterisation: Parameterisation, spacing: float, simpler: Candidate | None = None
) -> Candidate:
    """`spacing` is the shortest distance that the data show. `simpler` is a fit to extend."""
    names = list(parameterisation.bounds)
    low, high = np.reshape(list(parameterisation.bounds.values()), (-1, 2)).T

    def misfit(vector: Array) -> Misfit:
        return objective(
            parameterisation.model(dict(zip(names, vector.tolist()))), parameterisation.free_scale
        )

    if simpler is None:
        points = _grid(parameterisation, spacing, 3 + 2 * objective.starts)
    else:
        points = _extensions(parameterisation, simpler)
    vectors = dict.fromkeys(tuple(point.get(name, 0.0) for name in names) for point in points)
    starts = [np.clip(vector, low, high) for vector in vectors]
    if len(starts) > objective.starts:
        starts = sorted(starts, key=lambda start: misfit(start).value)[: objective.starts]
    vector, best = min(
        (descend(misfit, start, low, high, objective.tolerance, objective.steps) for start in starts),
        key=lambda end: end[1].value,
    )
    point = dict(zip(names, vector.tolist()))
    return Candidate(
        parameterisation, point, rescale(parameterisation.model(point), variance=best.scale), best
    )


def _grid(parameterisation: Parameterisation, spacing: float, steps: int) -> list[Point]:
    if FAMILIES[parameterisation.families[0]].edge:  # where a correlation ends, a fit has many local minima
        steps *= 2
    shortest = min(2.5 * spacing / parameterisation.length, 0.2)
    return [
        {"nugget": nugget_parameter(share), "range0": reach, "azimuth": azimuth}
        for reach, share, azimuth in product(
            np.linspace(math.log(shortest), 0, steps), (0.02, 0.5), _azimuths(parameterisation)
        )
    ]


def _azimuths(parameterisation: Parameterisation) -> list[float]:
    return np.radians([0, 45, 90, 135]).tolist() if "azimuth" in parameterisation.bounds else [0.0]


def _extensions(parameterisation: Parameterisation, simpler: Candidate) -> list[Point]:
    base = dict(simpler.point)
    if parameterisation == simpler.parameterisation:
        return [base]
    if len(parameterisation.families) == len(simpler.parameterisation.families):
        # A given range is the long one, which has a kink at isotropy; so start beside it too.
        stretches = [(0.0, 0.0)] if "range0" in base else [(0.3, 0.0), (-0.3, 0.0), (0.0, 0.3), (0.0, -0.3)]
        return [{**base, "north": north, "northeast": northeast} for north, northeast in stretches]
    first = simpler.model.structures[0]
    reach = math.log((first.effective_range or parameterisation.length) / parameterisation.length)
    sill = (
        0.0
        if parameterisation.free_scale
        else math.log(first.partial_sill / parameterisation.variance + 1e-6)
    )
    # The second structure starts as the long one beside a shortened first, or as the short one.
    return [
        {
            **base,
            "range0": reach + first_shift,
            "range1": min(reach + second_shift, 0.5),
            "sill1": sill + share,
            "nugget": max(base.get("nugget", 0.0) + nugget_shift, nugget_parameter(1e-3)),
        }
        for first_shift, second_shift, share, nugget_shift in (
            (-0.3, 2.0, -0.7, 0.0),
            (-0.7, 1.5, 0.0, 0.0),
            (-1.5, 0.7, 0.7, 0.0),
            (-2.5, 0.3, 1.5, 0.5),
            (0.3, -1.5, -1.5, -0.7),
            (0.2, -3.0, -2.0, -1.0),
        )
    ]
