"""Tells whether the barriers help, by cross-validation with and without them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ...base.errors import KrigingError
from ...base.feedback import Feedback
from ...data.samples import Samples
from ...data.survey import Survey
from ...estimates.predictor import GaussianPredictor
from ...validation.cross_validation import cross_validate
from ...validation.folds import Folds
from ...validation.quick import quick_validation
from ...validation.scores import Validation
from ...variogram.fitting import fit_variogram
from ...variogram.request import ModelRequest
from .modelled_survey import ModelledSurvey

_CLEAR_LOSS = 1.1  # the ratio of the errors at which the barriers are in doubt


def compare_kriging(
    modelled: ModelledSurvey,
    request: ModelRequest | None,
    feedback: Feedback,
    validation: Validation | None = None,
    folds: Folds | None = None,
    **options: Any,
) -> None:
    """Without the barriers the model is fitted anew to `request`, or kept where that is None.

    `validation` is that of `modelled`, if known. `options` are those of `ModelledSurvey.kriging`.
    """
    quiet = feedback.quiet()

    def validate(each: ModelledSurvey) -> Validation | None:
        def method(samples: Samples) -> GaussianPredictor:
            return each.kriging(samples, quiet, **options)

        if folds is None:
            return quick_validation(method(each.survey.samples), each.survey, quiet)
        return cross_validate(method, each.survey, folds, quiet)

    def refit_and_validate(survey: Survey) -> Validation | None:
        fit = modelled.fit
        if request is not None:
            order = modelled.trend_order
            fit = fit_variogram(survey.samples, request, quiet, trend_order=order, binning=modelled.binning)
        return validate(replace(modelled, survey=survey, fit=fit))

    if modelled.survey.frame.has_barriers:
        log_gain(modelled.survey, validation or validate(modelled), refit_and_validate, feedback)


def log_gain(
    survey: Survey,
    validation: Validation | None,
    validate: Callable[[Survey], Validation | None],
    feedback: Feedback,
) -> None:
    """Sets `validation` beside what `validate` finds for the same samples without the barriers."""
    if validation is None or not survey.frame.has_barriers or survey.is_constant:
        return
    flat = survey.frame.without_barriers
    samples = replace(
        survey.samples, coords=survey.samples.space.chart(survey.samples.coords), space=flat.space
    )
    try:
        other = validate(replace(survey, samples=samples, frame=flat))
    except KrigingError as error:
        feedback.info(f"Without the barriers there is no result to compare with. {error}")
        return
    if other is None:
        return
    residuals = np.stack([validation.residuals, other.residuals])
    residuals = residuals[:, np.isfinite(residuals).all(axis=0)]
    if not residuals.size:
        return
    with_them, without = np.sqrt(np.mean(residuals**2, axis=1))
    feedback.info(
        f"Cross-validation with the barriers: RMSE {with_them:.4g}, coverage "
        f"{validation.scores.coverage95:.0%}. Without the barriers: RMSE {without:.4g}, coverage "
        f"{other.scores.coverage95:.0%}."
    )
    feedback.conclude("Barriers", f"RMSE {with_them:.4g} with them, {without:.4g} without")
    if with_them > _CLEAR_LOSS * without:
        feedback.warn(
            f"The samples are predicted better without the barriers (RMSE {without:.4g} against "
            f"{with_them:.4g}). Check that they lie where they should, and that they do part the values."
        )
