"""From a survey to a trend surface, by one of three methods."""

from __future__ import annotations

from functools import partial
from typing import Callable, Union

from ...base.feedback import Concern, Feedback
from ...data.samples import Samples
from ...data.survey import Survey
from ...data.trend import Trend
from ...variogram.fitting import fit_variogram
from ...variogram.request import ModelRequest
from .median_polish import MedianPolish, median_polish
from .regression import TrendSurface, generalised_regression, ordinary_regression

FittedTrend = Union[TrendSurface, MedianPolish]
TrendMethod = Callable[[Samples], FittedTrend]

METHOD_TITLES = {
    "ols": "ordinary least squares",
    "gls": "generalised least squares",
    "medianpolish": "median polish",
}


def surface_method(survey: Survey, method: str, order: int, feedback: Feedback) -> TrendMethod:
    """What fits the surface to all of the survey's samples, or to a part."""
    if method == "medianpolish":
        if order:
            feedback.warn("TREND_ORDER is ignored: median polish fits row and column effects.")
        return partial(median_polish, feedback=feedback)
    if not order and not survey.samples.covariate_names:
        feedback.warn(
            "With TREND_ORDER=0 and no covariates the surface is flat. Set TREND_ORDER to 1, 2 or 3.",
            Concern.FLAT,
        )
    if method == "ols" or survey.is_constant:
        return partial(ordinary_regression, order=order, feedback=feedback)
    survey.samples.require(Trend.of(survey.samples, order).size + 5, "METHOD=gls", "Use METHOD=ols.")
    fit = fit_variogram(
        survey.samples, ModelRequest(), feedback, trend_order=order, unit=survey.frame.unit_label
    )
    return partial(generalised_regression, order=order, model=fit.model, feedback=feedback.quiet())


def describe_surface(survey: Survey, method: str, surface: FittedTrend) -> str:
    """For the log and the rasters' metadata."""
    return f"Trend of {survey.label} by {METHOD_TITLES[method]}, {surface.size} terms"
