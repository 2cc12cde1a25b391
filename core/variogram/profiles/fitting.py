"""Fits a sum-metric model by restricted likelihood, with weak priors."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...base.arrays import Array
from ...base.errors import KrigingError
from ...base.feedback import Feedback
from ...base.threads import abandonable
from ...data.distances import diagonal
from ...data.profiles.index import ProfileIndex, space_of
from ...data.profiles.space import ProfileSpace
from ...data.samples import Samples
from ...data.trend import Trend
from ...solvers.search.neighbours import scramble
from ...solvers.vecchia import nearest_groups
from ..descent import Misfit, descend
from ..fitting import EXACT_FOR_A_CHOICE
from ..likelihood import Likelihood
from ..parameterisation import Parameterisation, Point
from .model import ModelPart, ProfileModel
from .parameterisation import ProfileParameterisation, ProfileRequest

_FEWEST_SAMPLES = 12
_PRIOR_SPREAD = 2.5  # of each logarithm, about its start
_SHAPE_SPREAD = 0.6
_SMOOTH_SHAPE = 1.5
_NUGGET_FLOOR = 1e-6
_STEPS = 12
_TOLERANCE = 1.0
_LEAST_GAIN = 2.0  # in deviance, for which a part is kept
_OWN_NEIGHBOURS = 6
_LEVEL_NEIGHBOURS = 10
_OTHER_NEIGHBOURS = 12
_OUTLOOK_STRETCH = 4.0
_CAP = 5.0  # standard deviations
_CAPPING_ROUNDS = 10
_LEAST_LEFT = 0.2  # of the standard deviation
_CURE = "Add samples, or give the whole model."


def fit_profile_model(
    samples: Samples, request: ProfileRequest, trend_order: int, feedback: Feedback
) -> ProfileModel:
    """Fits what `request` leaves open."""
    space = space_of(samples)
    index = ProfileIndex.of(samples)
    length = diagonal(space.places(samples.coords)) or 1.0
    trend = Trend.of(samples, trend_order)
    residuals = trend.residuals(samples)
    if np.abs(residuals).max() <= 1e-9 * np.ptp(samples.values) + 1e-14 * np.abs(samples.values).max():
        flat = request.main.model_of("spherical", float(1e-9 * np.ptp(samples.values)) ** 2, 0.0, length)
        return ProfileModel((ModelPart("both", flat, length / index.extent),))
    samples.require(_FEWEST_SAMPLES + trend.size, "Fitting a variogram over three axes", _CURE)
    samples = replace(samples, values=capped(residuals))
    if count := np.count_nonzero(samples.values != residuals):
        feedback.info(
            f"For the variogram and its chart, {count:,} extreme values are capped at {_CAP:g} standard "
            "deviations from the trend. Kriging uses them as they are."
        )
    likelihood = Likelihood.of(
        samples, trend, EXACT_FOR_A_CHOICE, feedback, partial(_groups, index, feedback)
    )
    given = request.main
    if "second" in request.extras and given.shape is None:
        # Beside a rough second part a smooth one does for any shape, and has a quick closed form.
        given = replace(given, shape=_SMOOTH_SHAPE)
    has_sill = request.file or given.nugget or given.partial_sill is not None or request.profile_sill
    main = Parameterisation(
        given,
        ("matern" if given.family == "auto" else given.family,),
        given.needs_anisotropy,
        length,
        likelihood.variance / 2,
        not (has_sill or samples.errors.any()),
        _NUGGET_FLOOR,
    )
    # Where no profile has two samples, what a profile shares is a nugget.
    extras = tuple(name for name in request.extras if name != "profile" or index.step)
    parameterisation = ProfileParameterisation(request, main, extras, index.extent)
    feedback.status("Fitting the variogram.")
    feedback.detail("The variogram was fitted by restricted maximum likelihood with weak priors.")
    return abandonable(feedback, _Fit(likelihood, space, parameterisation).run, index)


def capped(residuals: Array) -> Array:
    """A few extreme values would settle a normal likelihood alone, and widen the limits of all others."""
    result = residuals
    for _ in range(_CAPPING_ROUNDS):
        reach = _CAP * result.std()
        result = np.clip(residuals, result.mean() - reach, result.mean() + reach)
    # Where nearly all values are equal, the few others are all that there is to fit.
    return result if result.std() > _LEAST_LEFT * residuals.std() else residuals


def _groups(index: ProfileIndex, feedback: Feedback, samples: Samples, turns: Array) -> Array:
    """Each sample is conditioned on its own profile, on its own level, and on what lies between."""
    space = space_of(samples)
    step = _step(index)
    # Whole levels take their turns, since profiles' offsets show best among samples of one level.
    slab = np.rint((space.levels(samples.coords) - index.lowest) / step)
    order = np.argsort(scramble(slab.astype(np.int64)), kind="stable")
    even = index.spacing / step
    outlooks = (
        (space.scales(level=1 / index.extent, profile=2.0), _OWN_NEIGHBOURS),
        (space.scales(1.0, even * _OUTLOOK_STRETCH), _LEVEL_NEIGHBOURS),
        (space.scales(1.0, even / _OUTLOOK_STRETCH), _OTHER_NEIGHBOURS),
    )
    coords = samples.coords[order]
    found = [nearest_groups(coords * scales, turns, count, feedback)[:, :-1] for scales, count in outlooks]
    earlier = np.sort(np.hstack(found), axis=1)
    earlier[:, 1:][np.diff(earlier, axis=1) == 0] = -1
    return np.append(order, -1)[np.column_stack([earlier, turns])]


def _step(index: ProfileIndex) -> float:
    return index.step or index.extent / math.sqrt(len(index.rows))


@dataclass(frozen=True)
class _Fit:
    likelihood: Likelihood
    space: ProfileSpace
    parameterisation: ProfileParameterisation

    def run(self, index: ProfileIndex) -> ProfileModel:
        """Descends from the best of a few starts, and drops the parts that explain nothing."""
        start = min(self._starts(index), key=lambda point: self._misfit(point).value)
        point = self._descend(start)
        best = self
        for name in self.parameterisation.extras:
            others = tuple(each for each in best.parameterisation.extras if each != name)
            simpler = replace(best, parameterisation=replace(best.parameterisation, extras=others))
            if simpler._misfit(point).value < best._misfit(point).value + _LEAST_GAIN:
                best = simpler
        misfit = best._misfit(point)
        if not np.isfinite(misfit.value):
            raise KrigingError(
                "The given numbers do not suit these samples: close ones make the system singular. "
                "Leave NUGGET to be fitted, raise it, or choose a rougher MODEL."
            )
        return best.parameterisation.model(point).rescaled(variance=misfit.scale)

    def _starts(self, index: ProfileIndex) -> list[Point]:
        """One part is wide and thin, and the other narrow and long."""
        length = self.parameterisation.main.length
        near = min(2 * index.spacing, length)
        thin = min(4 * _step(index), index.extent)
        middle = math.sqrt(thin * index.extent)
        return [
            self.parameterisation.start((ground, level), (near, 2 * middle))
            for ground in (near, math.sqrt(near * length), length)
            for level in (thin, middle, index.extent)
        ]

    def _misfit(self, point: Point) -> Misfit:
        complete = {name: point.get(name, 0.0) for name in self.parameterisation.bounds}
        model = self.parameterisation.model(complete).covariance(self.space)
        return self.likelihood.misfit(model, free_scale=self.parameterisation.main.free_scale)

    def _descend(self, start: Point) -> Point:
        bounds = self.parameterisation.bounds
        low, high = np.reshape(list(bounds.values()), (-1, 2)).T
        origin = np.clip([start.get(name, 0.0) for name in bounds], low, high)
        spreads = np.array([_SHAPE_SPREAD if name == "shape0" else _PRIOR_SPREAD for name in bounds])

        def penalised(vector: Array) -> Misfit:
            misfit = self._misfit(dict(zip(bounds, vector.tolist())))
            priors = (vector - origin) / spreads
            return Misfit(misfit.value + float(priors @ priors), np.append(misfit.terms, priors))

        end, _ = descend(penalised, origin, low, high, _TOLERANCE, _STEPS)
        return dict(zip(bounds, end.tolist()))
