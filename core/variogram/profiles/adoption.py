"""Brings a variogram file's model into a run with depth or time."""

from __future__ import annotations

from dataclasses import replace

from ...base.errors import KrigingError
from ...base.feedback import Feedback
from ...data.profiles.axis import Axis
from ...data.survey import Survey
from ..adoption import distance_factor, in_unit_of
from ..file import SavedVariogram
from .file import SavedProfileModel
from .model import ProfileModel
from .parameterisation import ProfileRequest


def adopt_model(
    saved: SavedProfileModel | SavedVariogram,
    name: str,
    request: ProfileRequest,
    survey: Survey,
    axis: Axis,
    feedback: Feedback,
) -> ProfileModel | ProfileRequest:
    """A model of the plane becomes the main part, and the `request` says or leaves open the rest."""
    if isinstance(saved, SavedVariogram):
        feedback.info(f"'{name}' holds a model of the plane. It serves as the part over all three axes.")
        return replace(request, file=in_unit_of(survey, saved, feedback))
    if saved.axis.kind != axis.kind:
        algorithm = "kriging:spacetime" if saved.axis.kind == "time" else "kriging:krige3d"
        raise KrigingError(
            f"'{name}' holds a model with {saved.axis.kind}, but this run has {axis.kind}. "
            f"Give it to {algorithm}, or choose another file."
        )
    if request.level_scale is not None or request.profile_sill is not None:
        scale = "TIME_SCALE" if axis.kind == "time" else "VERTICAL_RATIO"
        given = "GROUP_SILL" if request.level_scale is None else scale
        raise KrigingError(f"VARIOGRAM holds a whole model, but {given} is set too. Unset one of them.")
    is_other_field = not axis.is_dated and saved.axis.name not in ("", axis.name)
    if saved.axis.is_dated != axis.is_dated or is_other_field:
        feedback.warn(
            f"'{name}' has its ranges in {saved.axis.unit}, and this run has {axis.unit}. "
            "They were taken to be the same unit."
        )
    return saved.model.rescaled(distance=distance_factor(survey, saved.fitted_to, feedback))
