"""A function for each method of `fit`. Its keywords are that method's settings, and so are public."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Callable

from ..base.choices import NON_DETECTS
from ..base.errors import require_choice
from ..base.feedback import Feedback
from ..covariance.model import Variogram
from ..data.measurement_errors import error_variances
from ..data.survey import Rows, Survey, prepare
from ..estimates.back_transform import InDataUnit
from ..estimates.predictor import Constant
from ..maps.covariates import Covariates
from ..methods.automatic.account import describe_model
from ..methods.automatic.holdout import check_automatic, validate_automatic
from ..methods.automatic.method import fit_automatic
from ..methods.automatic.settings import AutomaticSettings
from ..methods.bayes import single
from ..methods.bayes.sampler import ChainSettings
from ..methods.bayes.specification import Specification
from ..methods.frk.holdout import validate_fit
from ..methods.frk.layout import BasisLayout
from ..methods.frk.method import FrkSettings, basis_for, describe_frk, fit_frk, require_places
from ..methods.kriging.blocks import BlocksInDataUnit
from ..methods.surfaces.method import describe_surface, surface_method
from ..solvers.search.planning import require_feasible
from ..solvers.search.settings import Search
from ..validation.cross_validation import cross_validate
from ..validation.folds import Folds
from ..validation.quick import quick_validation
from ..validation.scores import Validation
from ..variogram.advice import advise
from ..variogram.request import ModelRequest
from .fitted import LEAVE_ONE_OUT, USUAL_FOLDS, Fitted, KrigingModel
from .source import Source
from .variograms import WantedModel


def _automatic(
    source: Source,
    feedback: Feedback,
    *,
    minimum: float | None = None,
    maximum: float | None = None,
    period: float | None = None,
    error_field: Any = None,
    censored_field: Any = None,
) -> Fitted:
    settings = AutomaticSettings(minimum, maximum, period)
    feedback.mute(*settings.cured)
    rows, covariates = source.rows("censor", feedback, censored_field)
    survey = prepare(_with_errors(rows, source, error_field, 0.0, feedback), feedback)
    if survey.is_constant and not survey.censored.any():
        return _constant(survey, covariates)
    fit = fit_automatic(survey, feedback.part(0.05, 0.7), settings)
    check_automatic(fit, 0, feedback.part(0.7, 1))
    covariates = covariates.only(fit.survey.samples.covariate_names)
    model = describe_model(fit.predictor)
    return Fitted(fit.survey, covariates, fit.predictor, model, partial(validate_automatic, fit))


def _kriging(
    source: Source,
    feedback: Feedback,
    *,
    variogram: Variogram | str | Path | None = None,
    model: str = "auto",
    trend_order: int = 0,
    transform: str = "none",
    mean: float | None = None,
    max_points: int | None = None,
    radius: float | None = None,
    error_field: Any = None,
    measurement_error: float = 0.0,
    non_detects: str = "skip",
) -> Fitted:
    wanted = WantedModel.of(variogram, ModelRequest(model), transform, trend_order, feedback)
    search = Search(max_points=max_points, radius=radius)
    rows, covariates = _rows(source, non_detects, feedback)
    rows = _with_errors(rows, source, error_field, measurement_error, feedback)
    survey = prepare(rows, feedback, transform=wanted.transform)
    require_feasible(len(survey.samples), search)
    modelled = wanted.settle(survey, feedback.part(0.05, 0.7))
    advise(survey, wanted.trend_order, modelled.fit, feedback)
    settled = KrigingModel(wanted, modelled, mean, search)
    kriging = settled.kriging(feedback.part(0.7, 0.9))
    if validation := quick_validation(kriging, survey, feedback.part(0.9, 1)):
        validation.log(feedback)
    refit = partial(modelled.kriging, feedback=feedback.quiet(), mean=mean, search=search)
    validate = partial(cross_validate, refit, survey, trained=kriging)
    predictor = BlocksInDataUnit(kriging, survey.transform)
    return Fitted(survey, covariates, predictor, modelled.description, validate, LEAVE_ONE_OUT, settled)


def _trend_surface(
    method: str,
    source: Source,
    feedback: Feedback,
    *,
    trend_order: int = 0,
    transform: str = "none",
    non_detects: str = "skip",
) -> Fitted:
    rows, covariates = _rows(source, non_detects, feedback)
    survey = prepare(rows, feedback, transform=transform)
    refit = surface_method(survey, method, trend_order, feedback)
    surface = refit(survey.samples)
    validate = partial(cross_validate, refit, survey, trained=surface)
    folds = LEAVE_ONE_OUT if hasattr(surface, "leave_one_out") else USUAL_FOLDS
    model = describe_surface(survey, method, surface)
    return Fitted(survey, covariates, InDataUnit(surface, survey.transform), model, validate, folds)


def _fixed_rank(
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
    layout = BasisLayout(resolutions)
    settings = FrkSettings(trend_order, errors_given=error_field is not None or measurement_error is not None)
    rows, covariates = _rows(source, non_detects, feedback)
    rows = _with_errors(rows, source, error_field, measurement_error or 0.0, feedback)
    survey = prepare(rows, feedback, duplicates="keep", transform=transform, models_noise=True)
    if survey.is_constant:
        return _constant(survey, covariates)
    require_places(survey.samples)
    basis = basis_for(survey.samples, layout, settings, feedback.part(0.05, 0.2))
    fit = fit_frk(survey.samples, basis, settings, feedback.part(0.2, 1))
    model = describe_frk(survey.label, basis, settings)
    validate = partial(validate_fit, survey, fit, iterations=1)
    return Fitted(survey, covariates, InDataUnit(fit.predictor, survey.transform), model, validate)


def _bayesian(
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
    specification = Specification(model)
    sampling = ChainSettings(chains, draws, burn_in, seed)
    rows, covariates = _rows(source, non_detects, feedback)
    survey = prepare(rows, feedback, models_noise=True)
    posterior = single.fit_survey(survey, trend_order, specification, sampling, feedback.part(0.01, 0.95))
    predictor = single.predictor_from(posterior, survey.samples, feedback.part(0.95, 1))
    refit = partial(single.predictor_from, posterior, feedback=feedback.quiet())
    description = f"Bayesian regression: {specification}"
    return Fitted(survey, covariates, predictor, description, partial(cross_validate, refit, survey))


def _rows(source: Source, non_detects: str, feedback: Feedback) -> tuple[Rows, Covariates]:
    require_choice("non_detects", non_detects, NON_DETECTS)
    return source.rows(non_detects, feedback)


def _with_errors(rows: Rows, source: Source, field: Any, constant: float, feedback: Feedback) -> Rows:
    deviations = None if field is None else source.numbers("error_field", field, feedback)
    name = field if isinstance(field, str) else "error_field"
    return replace(rows, errors=error_variances(rows, constant, deviations, name, feedback))


def _constant(survey: Survey, covariates: Covariates) -> Fitted:
    """So that a batch goes on."""
    predictor = Constant(float(survey.observed[0]))
    modelled = Constant(float(survey.samples.values[0]))

    def validate(folds: Folds, feedback: Feedback) -> Validation:
        return cross_validate(lambda _: modelled, survey, folds, feedback)

    return Fitted(survey, covariates, predictor, "one value everywhere", validate, LEAVE_ONE_OUT)


METHODS: dict[str, Callable[..., Fitted]] = {
    "autokrige": _automatic,
    "krige": _kriging,
    "ols": partial(_trend_surface, "ols"),
    "gls": partial(_trend_surface, "gls"),
    "medianpolish": partial(_trend_surface, "medianpolish"),
    "frk": _fixed_rank,
    "bayes": _bayesian,
}
