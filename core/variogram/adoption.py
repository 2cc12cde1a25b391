"""Brings a variogram file's model and settings into a run."""

from __future__ import annotations

from typing import Protocol

from ..base.errors import KrigingError
from ..base.feedback import Feedback
from ..covariance.model import Variogram, rescale
from ..data.frame import Frame
from ..data.survey import Survey
from .file import SavedVariogram


class Framed(Protocol):
    """A survey of numbers or of classes."""

    @property
    def frame(self) -> Frame: ...


def adopt_settings(
    saved: SavedVariogram, name: str, transform: str, order: int, feedback: Feedback
) -> tuple[str, int]:
    """A variogram file brings its transform and trend order along, where the run has the defaults."""
    if transform not in ("none", saved.transform):
        raise KrigingError(
            f"TRANSFORM is {transform}, but '{name}' was fitted with TRANSFORM={saved.transform}, so its "
            "sill is on another scale. Use the same transform, or fit again."
        )
    adopted = saved.transform, order or saved.trend_order
    if adopted != (transform, order):
        feedback.info(f"From '{name}': TRANSFORM={adopted[0]}, TREND_ORDER={adopted[1]}.")
    return adopted


def warn_of_other_field(saved: SavedVariogram, name: str, survey: Survey, feedback: Feedback) -> None:
    """A model seldom suits another variable."""
    if saved.field not in ("", survey.name):
        feedback.warn(
            f"'{name}' was fitted with the field '{saved.field}', but this run has '{survey.name}'."
        )


def warn_of_differences(
    saved: SavedVariogram, name: str, survey: Survey, order: int, feedback: Feedback
) -> None:
    """A model describes what its own trend and covariates left, so it may not suit a run with others."""
    covariates = ", ".join(survey.samples.covariate_names) or "none"
    for subject, then, now in (
        ("trend order", saved.trend_order, order),
        ("covariates", ", ".join(saved.covariate_names) or "none", covariates),
    ):
        if then != now:
            feedback.warn(f"'{name}' was fitted with the {subject} '{then}', but this run has '{now}'.")


def in_unit_of(survey: Framed, saved: SavedVariogram, feedback: Feedback) -> Variogram:
    """A file's model with its distances in the survey's unit."""
    return rescale(saved.model, distance=distance_factor(survey, saved, feedback))


def distance_factor(survey: Framed, saved: SavedVariogram, feedback: Feedback) -> float:
    """What turns a file's distances into the survey's unit."""
    frame = survey.frame
    if saved.unit_in_metres is None or frame.unit_in_metres is None:
        if saved.unit != frame.unit:
            feedback.warn(
                f"The variogram's distances are in {saved.unit} and the samples' in {frame.unit}. "
                "They were taken to be the same unit."
            )
        return 1.0
    if saved.unit_in_metres != frame.unit_in_metres:
        feedback.info(f"The variogram's distances were converted from {saved.unit} to {frame.unit}.")
    return saved.unit_in_metres / frame.unit_in_metres
