"""From the Samples, Trend and Error parameters to a survey."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import KrigingError
from ...core.base.feedback import Feedback
from ...core.data.survey import Rows, Survey, prepare
from ...core.maps.covariates import Covariates
from ..host.job import Job
from .covariates import read_covariates
from .points import Points, read_points


@dataclass(frozen=True)
class SampleLayer:
    points: Points
    covariates: Covariates
    survey: Survey


def read_samples(
    job: Job, feedback: Feedback, *, transform: str = "", models_noise: bool = False
) -> SampleLayer:
    """`transform` stands in for TRANSFORM; `models_noise` is as for `prepare`."""
    field, covariates = job.text("FIELD"), read_covariates(job)
    if field in covariates.fields:
        raise KrigingError(
            f"'{field}' is both FIELD and a covariate, so it would explain itself. Remove one."
        )
    fields = [field, *covariates.fields, *filter(None, [job.text("ERROR_FIELD")])]
    points = read_points(job, "INPUT", fields, feedback.part(0, 0.7))
    rows = Rows(
        points.xy,
        points.columns[field],
        points.crs,
        field,
        covariates.at(points.xy, points.crs, points.matrix(covariates.fields), feedback),
        covariates.names,
        _errors(job, points),
        points.feature_ids,
    )
    survey = prepare(
        rows,
        feedback,
        duplicates=job.text("DUPLICATES"),
        transform=transform or job.text("TRANSFORM"),
        models_noise=models_noise,
    )
    feedback.progress(1)
    return SampleLayer(points, covariates, survey)


def _errors(job: Job, points: Points) -> Array | float:
    constant, field = job.number("MEASUREMENT_ERROR") or 0.0, job.text("ERROR_FIELD")
    if not field:
        return constant
    deviations = points.columns[field]
    if (negative := deviations < 0).any():
        raise KrigingError(
            f"ERROR_FIELD '{field}' holds standard deviations, which cannot be negative, but "
            f"{negative.sum():,} are; the first is {deviations[negative][0]:g} at feature "
            f"{points.feature_ids[negative][0]}. Correct them, or set them to NULL."
        )
    if constant:
        job.feedback.info(f"Each sample's error variance is MEASUREMENT_ERROR plus the square of '{field}'.")
    return constant + np.square(deviations)
