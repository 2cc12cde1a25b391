"""Warns of given numbers that seem to be in the wrong unit."""

from __future__ import annotations

import numpy as np

from ...base.arrays import subsample
from ...base.feedback import Concern, Feedback
from ...covariance.families import FAMILIES
from ...covariance.model import Variogram
from ...data.survey import Survey
from ...data.trees import search_tree

_FEWEST_SAMPLES = 6
_SPACING_SAMPLES = 2_000
_SHORTEST_REACH = 0.2  # in spacings of the samples


def check_given_mean(mean: float, survey: Survey, feedback: Feedback) -> None:
    """Under a transform, a mean is often given in the data's unit."""
    values = survey.samples.values
    low, high = values.min(), values.max()
    if len(values) >= _FEWEST_SAMPLES and not 2 * low - high <= mean <= 2 * high - low:
        feedback.warn(
            f"MEAN is {mean:g}, far from the {low:.4g} to {high:.4g} of {survey.label}. "
            "It is on the transformed scale: check it."
        )


def check_given_range(model: Variogram, survey: Survey, feedback: Feedback) -> None:
    """A range is often given in kilometres for metres."""
    samples = survey.samples
    reach = model.effective_range
    if not reach or len(samples) < _FEWEST_SAMPLES:
        return
    some = samples.coords[subsample(len(samples), _SPACING_SAMPLES)]
    spacing = np.median(search_tree(some).query(some, 2)[0][:, 1]) * np.sqrt(len(some) / len(samples))
    if reach < _SHORTEST_REACH * spacing:
        unit = survey.frame.unit_label
        feedback.warn(
            f"The model's effective range is {reach:.4g} {unit}, but the samples lie about {spacing:.4g} "
            f"{unit} apart, so the map is flat between them. Check the unit of RANGE.",
            Concern.FLAT,
        )


def check_given_family(model: Variogram, survey: Survey, feedback: Feedback) -> None:
    """Warns of a model that need not be a covariance in the survey's space."""
    if not survey.samples.space.suits_every_family and any(
        FAMILIES[each.family].edge for each in model.structures
    ):
        feedback.warn(
            f"Among these barriers a {model.name} model is not certain to be a valid covariance, so some "
            "variances may be too small. MODEL=exponential and MODEL=matern always are valid."
        )
