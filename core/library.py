"""The public functions. They log to `kriging_toolbox` and warn through Python's `warnings`."""

from __future__ import annotations

import logging
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .base.arrays import Array
from .base.errors import KrigingError
from .base.feedback import Feedback
from .covariance.model import Structure, Variogram
from .data.survey import Rows, Survey, prepare
from .estimates.back_transform import InDataUnit
from .estimates.layers import Layers
from .estimates.predictor import Targets
from .maps.points import predict_points
from .methods.kriging.modelled_survey import ModelledSurvey
from .solvers.search.settings import Search
from .variogram import fitting
from .variogram.adoption import adopt_settings, in_unit_of, warn_of_differences
from .variogram.file import read_variogram
from .variogram.request import ModelRequest

__all__ = ["KrigingError", "Prediction", "Structure", "Variogram", "fit_variogram", "krige"]


@dataclass(frozen=True)
class Prediction:
    """A value for each target, in the data's unit; NaN where there is none. The limits are 95%."""

    mean: Array
    variance: Array
    lower: Array
    upper: Array
    variogram: Variogram


def fit_variogram(
    xy: ArrayLike,
    values: ArrayLike,
    *,
    model: str = "auto",
    fit: str = "auto",
    trend_order: int = 0,
    transform: str = "none",
    crs: str = "",
) -> Variogram:
    """Fits a variogram to `values` (n,) at `xy` (n, 2). With a geographic `crs`, ranges are in metres."""
    feedback = _feedback()
    survey = prepare(_rows(xy, values, crs), feedback, transform=transform)
    return _fit(survey, ModelRequest(family=model, fit=fit), trend_order, feedback).model


def krige(
    xy: ArrayLike,
    values: ArrayLike,
    targets: ArrayLike,
    *,
    variogram: Variogram | str | Path | None = None,
    trend_order: int = 0,
    transform: str = "none",
    mean: float | None = None,
    max_points: int | None = None,
    radius: float | None = None,
    crs: str = "",
) -> Prediction:
    """Predicts at `targets` (m, 2). `variogram` is a model or a variogram file; None fits one."""
    feedback, places = _feedback(), _points("targets", targets)
    saved = None
    if isinstance(variogram, (str, Path)):
        saved = read_variogram(variogram)
        transform, trend_order = adopt_settings(saved, Path(variogram).name, transform, trend_order, feedback)
    survey = prepare(_rows(xy, values, crs), feedback, transform=transform)
    if saved is not None:
        warn_of_differences(saved, Path(str(variogram)).name, survey, trend_order, feedback)
        fit = fitting.VariogramFit(in_unit_of(survey, saved, feedback))
    elif isinstance(variogram, Variogram):
        fit = fitting.VariogramFit(variogram)
    elif variogram is None:
        fit = _fit(survey, ModelRequest(), trend_order, feedback)
    else:
        raise KrigingError(f"variogram is {variogram!r:.60}; it must be a Variogram, a file's path or None.")
    search = Search(max_points=max_points, radius=radius)
    kriging = ModelledSurvey(survey, trend_order, fit, feedback).kriging(
        survey.samples, feedback, mean=mean, search=search
    )
    layers = Layers(("pred", "variance", "lower", "upper"))
    predictor = InDataUnit(kriging, survey.transform)
    found = predict_points(predictor, layers, Targets.plain(survey.frame.to_metric(places)), feedback)
    return Prediction(found["pred"][0], found["variance"][0], found["lower"][0], found["upper"][0], fit.model)


def _fit(survey: Survey, request: ModelRequest, order: int, feedback: Feedback) -> fitting.VariogramFit:
    return fitting.fit_variogram(
        survey.samples, request, feedback, trend_order=order, unit=survey.frame.unit_label
    )


def _feedback() -> Feedback:
    return Feedback(on_info=logging.getLogger("kriging_toolbox").info, on_warning=warnings.warn)


def _numbers(name: str, given: ArrayLike) -> Array:
    try:
        return np.ma.filled(np.ma.asarray(given, float), np.nan)
    except (TypeError, ValueError) as error:
        raise KrigingError(f"{name} must hold numbers, with NaN for what is missing: {error}.") from None


def _points(name: str, given: ArrayLike) -> Array:
    points = _numbers(name, given)
    if points.ndim != 2 or points.shape[1] != 2:
        raise KrigingError(
            f"{name} has the shape {points.shape}; it must have a row of x and y for each point."
        )
    return points


def _rows(xy: ArrayLike, values: ArrayLike, crs: str) -> Rows:
    points, numbers = _points("xy", xy), _numbers("values", values)
    if numbers.shape != (len(points),):
        raise KrigingError(
            f"values has the shape {numbers.shape}; it must hold one number for each of "
            f"{len(points):,} points."
        )
    return Rows(points, numbers, crs)
