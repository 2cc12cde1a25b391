"""From a survey of profiles and what the user has given to a trend and a model."""

from __future__ import annotations

from dataclasses import replace

from ...base.errors import KrigingError
from ...base.feedback import Feedback
from ...data.profiles.axis import Axis
from ...data.survey import Survey
from ...variogram.profiles.description import describe_profile_model
from ...variogram.profiles.fitting import fit_profile_model
from ...variogram.profiles.model import ProfileModel
from ...variogram.profiles.parameterisation import ProfileRequest
from .level_trend import LevelTrend, choose_level_order
from .method import ModelledProfiles

_HIGHEST_CHOSEN = {"depth": 2, "time": 1}  # seasons are left to the model's temporal part


def model_profiles(
    survey: Survey,
    axis: Axis,
    request: ProfileRequest | ProfileModel,
    feedback: Feedback,
    *,
    trend_order: int = 0,
    level_order: int | None = None,
) -> ModelledProfiles:
    """Fits what `request` leaves open. `level_order` is that of the trend along the axis."""
    if level_order not in (None, 0, 1, 2, 3):
        raise KrigingError(f"The order of the trend in '{axis.name}' is {level_order}; it must be 0 to 3.")
    if isinstance(request, ProfileRequest):
        request = replace(request, main=request.main.applicable(survey.samples.space, feedback))
        request = request.given_model() or request
    is_fitted = isinstance(request, ProfileRequest)
    if level_order is None:
        level_order = (
            choose_level_order(survey.samples, trend_order, _HIGHEST_CHOSEN[axis.kind]) if is_fitted else 0
        )
        level_order = max(level_order, min(trend_order, 1) if axis.kind == "depth" else 0)
    level_trend = LevelTrend.of(survey.samples, level_order, axis.name)
    shape = ("none", "a straight line", "a parabola", "a cubic")[level_order]
    feedback.info(f"Trend with {axis.kind}: {shape} (order {level_order}).")
    if isinstance(request, ProfileRequest):
        model = fit_profile_model(level_trend.added_to(survey.samples), request, trend_order, feedback)
    else:
        model = request
    feedback.info(f"Variogram: {describe_profile_model(model, axis, survey.frame.unit_label)}.")
    feedback.progress(1)
    return ModelledProfiles(survey, axis, model, trend_order, level_trend, is_fitted, feedback.part(1, 1))
