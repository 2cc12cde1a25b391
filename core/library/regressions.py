"""The methods of `fit` that rest on a regression. Their keywords are their settings, and so are public."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..base.feedback import Feedback
from ..data.survey import prepare
from ..estimates.back_transform import InDataUnit
from ..methods.bayes import single
from ..methods.bayes.sampler import ChainSettings
from ..methods.bayes.specification import Specification
from ..methods.frk.holdout import validate_fit
from ..methods.frk.layout import BasisLayout
from ..methods.frk.method import FrkSettings, basis_for, describe_frk, fit_frk, require_places
from ..methods.surfaces.method import describe_surface, surface_method
from ..validation.cross_validation import cross_validate
from .fitted import LEAVE_ONE_OUT, USUAL_FOLDS, Fitted, constant_fit
from .source import Source


def fit_trend_surface(
    method: str,
    source: Source,
    feedback: Feedback,
    *,
    trend_order: int = 0,
    transform: str = "none",
    non_detects: str = "skip",
) -> Fitted:
    """A trend surface by one of its three methods."""
    rows, covariates = source.rows(non_detects, feedback)
    survey = prepare(rows, feedback, transform=transform)
    refit = surface_method(survey, method, trend_order, feedback)
    surface = refit(survey.samples)
    validate = partial(cross_validate, refit, survey, trained=surface)
    folds = LEAVE_ONE_OUT if hasattr(surface, "leave_one_out") else USUAL_FOLDS
    model = describe_surface(survey, method, surface)
    return Fitted(survey, covariates, InDataUnit(surface, survey.transform), model, validate, folds)


def fit_fixed_rank(
    source: Source,
    feedback: Feedback,
    *,
    resolutions: int | None = None,
    trend_order: int = 0,
    transform: str = "none",
    error_field: Any = None,
    measurement_error: float | None = None,
    non_detects: str = "skip",
) -> Fitted:
    """Fixed rank kriging."""
    layout = BasisLayout(resolutions)
    settings = FrkSettings(trend_order, errors_given=error_field is not None or measurement_error is not None)
    rows, covariates = source.rows(non_detects, feedback)
    rows = source.with_errors(rows, error_field, measurement_error or 0.0, feedback)
    survey = prepare(rows, feedback, duplicates="keep", transform=transform, models_noise=True)
    if survey.is_constant:
        return constant_fit(survey, covariates)
    require_places(survey.samples)
    basis = basis_for(survey.samples, layout, settings, feedback.part(0.05, 0.2))
    fit = fit_frk(survey.samples, basis, settings, feedback.part(0.2, 1))
    model = describe_frk(survey.label, basis, settings)
    validate = partial(validate_fit, survey, fit, iterations=1)
    return Fitted(survey, covariates, InDataUnit(fit.predictor, survey.transform), model, validate)


def fit_bayesian(
    source: Source,
    feedback: Feedback,
    *,
    model: str = "exponential",
    trend_order: int = 0,
    chains: int = 4,
    draws: int | None = None,
    burn_in: int | None = None,
    seed: int = 0,
    non_detects: str = "skip",
) -> Fitted:
    """Bayesian regression of one response."""
    specification = Specification(model)
    sampling = ChainSettings(chains, draws, burn_in, seed)
    rows, covariates = source.rows(non_detects, feedback)
    survey = prepare(rows, feedback, models_noise=True)
    posterior = single.fit_survey(survey, trend_order, specification, sampling, feedback.part(0.01, 0.95))
    predictor = single.predictor_from(posterior, survey.samples, feedback.part(0.95, 1))
    refit = partial(single.predictor_from, posterior, feedback=feedback.quiet())
    description = f"Bayesian regression: {specification}"
    return Fitted(survey, covariates, predictor, description, partial(cross_validate, refit, survey))
