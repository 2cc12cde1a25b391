"""Fits a trend, and a variogram for each scale."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...base.arrays import subsample
from ...base.feedback import Feedback
from ...base.threads import abandonable, ordered_map
from ...covariance.model import Variogram
from ...data.samples import Samples
from ...data.trend import Trend
from ...variogram.candidates import Candidate, fit_candidate
from ...variogram.likelihood import Likelihood
from ...variogram.objectives import PenalisedLikelihood
from ...variogram.parameterisation import Parameterisation, nugget_parameter
from ...variogram.request import ModelRequest
from .evidence import Evidence
from .gaps import find_groups, with_gap_factor
from .member import Recipe
from .terms import CovariateColumns, Terms, add_terms
from .warps import Warp

_EXACT_UP_TO = 250
_CONDITIONALS = 1_500  # several variograms are fitted, and their errors average out
_MOST_SAMPLES = 200_000
_TERM_ROUNDS = 3
_LEAST_RESIDUAL = 1e-6  # of scores; where a trend explains everything, a variogram still needs something
_USUAL_NUGGET = 0.2  # over the partial sill
_STRONG_STRETCHES = ((2.0, 0.0), (0.0, 2.0), (-2.0, 0.0), (0.0, -2.0))  # every 45°, a ratio of 0.14
_TRACE = 0.05
_CLEAR_GAIN = 12.0  # in deviance, for the four numbers that anisotropy and a second structure add


def choose_terms(evidence: Evidence, warp: Warp, groups: CovariateColumns, feedback: Feedback) -> Terms:
    """The variogram and the trend explain the same variation, so they are fitted in turn."""
    samples = evidence.warped(warp)
    terms = Terms()
    fitted = None
    for _ in range(_TERM_ROUNDS):
        fitted = abandonable(feedback, _Fitter(samples, terms, feedback).plain, fitted)
        wider = add_terms(terms, samples, groups, fitted.model, feedback)
        if wider == terms:
            break
        terms = wider
    return terms


def fit_recipes(evidence: Evidence, warps: Sequence[Warp], terms: Terms, feedback: Feedback) -> list[Recipe]:
    """From the last, every other recipe is plain unless the evidence is clear: a pool of both opinions."""
    pilot = abandonable(feedback, _pilot, evidence.warped(warps[0]), terms, feedback.quiet())
    groups = abandonable(feedback, find_groups, evidence.samples.coords)
    feedback.progress(0.4)

    def fit(index: int) -> Recipe:
        warp = warps[index]
        samples = evidence.warped(warp)
        if evidence.censored.any():
            guess = _Fitter(samples, terms, feedback.quiet()).flexible(pilot[1])
            samples = Recipe(warp, guess.model, terms).scores_of(evidence, feedback.quiet())
        fitter = _Fitter(samples, terms, feedback.quiet())
        best = fitter.flexible(pilot[1])
        if (len(warps) - index) % 2:
            plain = fitter.plain(pilot[0])
            best = best if best.misfit.value < plain.misfit.value - _CLEAR_GAIN else plain
        recipe = Recipe(warp, _without_traces(best.model), terms)
        if groups is None:
            return recipe
        return with_gap_factor(recipe, samples, groups, ~evidence.censored, feedback.quiet())

    return list(ordered_map(fit, range(len(warps)), feedback))


def _without_traces(model: Variogram) -> Variogram:
    """A second structure that is nothing beside the nugget only costs time."""
    first, *others = model.structures
    kept = [each for each in others if each.partial_sill > _TRACE * model.nugget]
    return replace(model, structures=(first, *kept))


def _pilot(samples: Samples, terms: Terms, feedback: Feedback) -> tuple[Candidate, Candidate]:
    """A plain and a flexible fit, from which those of all scales set out."""
    fitter = _Fitter(samples, terms, feedback)
    plain = fitter.plain(None)
    return plain, fitter.extended(plain)


class _Fitter:
    """A plain model is one Matérn structure. A flexible one adds anisotropy and an exponential structure."""

    def __init__(self, samples: Samples, terms: Terms, feedback: Feedback) -> None:
        samples = samples.take(subsample(len(samples), _MOST_SAMPLES))
        terms = terms.estimable(samples)
        samples = terms.only(samples)
        trend = Trend.of(samples, terms.order)
        jitter = np.random.default_rng(0).normal(0, _LEAST_RESIDUAL, len(samples))
        residuals = replace(samples, values=trend.residuals(samples) + jitter)
        likelihood = Likelihood.of(residuals, trend, _EXACT_UP_TO, feedback, conditionals=_CONDITIONALS)
        length = samples.space.span(samples.coords)
        free_scale = not samples.errors.any()
        self._objective = objective = PenalisedLikelihood(likelihood)
        self._spacing = length / np.sqrt(len(samples)) / 3
        self._plain = Parameterisation(
            ModelRequest(), ("matern",), False, length, likelihood.variance, free_scale, objective.floor
        )
        self._stretched = replace(self._plain, anisotropic=samples.space.has_directions)
        self._flexible = replace(self._stretched, families=("matern", "exponential"))

    def plain(self, start: Candidate | None) -> Candidate:
        return self._fit(self._plain, start and replace(start, parameterisation=self._plain))

    def flexible(self, start: Candidate) -> Candidate:
        return self._fit(self._flexible, replace(start, parameterisation=self._flexible))

    def extended(self, plain: Candidate) -> Candidate:
        """To an isotropic fit a strong anisotropy looks like a nugget, so it is also sought from afar."""
        stretched = self._stretched
        fits = [self._fit(stretched, plain)]
        if stretched.anisotropic:
            nugget = min(plain.point["nugget"], nugget_parameter(_USUAL_NUGGET))
            points = [
                {**plain.point, "nugget": nugget, "north": north, "northeast": northeast}
                for north, northeast in _STRONG_STRETCHES
            ]
            best = min(
                points, key=lambda point: self._objective(stretched.model(point), stretched.free_scale).value
            )
            fits.append(self._fit(stretched, replace(plain, parameterisation=stretched, point=best)))
        return self._fit(self._flexible, min(fits, key=lambda fit: fit.misfit.value))

    def _fit(self, parameterisation: Parameterisation, start: Candidate | None) -> Candidate:
        return fit_candidate(self._objective, parameterisation, self._spacing, start)
