"""From cokriging's parameters to its variables, and to the model of a file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.base.errors import KrigingError
from ...core.base.feedback import Concern, Feedback
from ...core.covariance.coregionalisation import Coregionalisation
from ...core.data.non_detects import fill_non_detects
from ...core.data.survey import Rows
from ...core.methods.cokriging.file import SavedCoregionalisation, read_coregionalisation
from ...core.methods.cokriging.variables import Variables, gather_variables, require_secondary_count
from ...core.variogram.adoption import adopt_settings
from ..host.compat import crs_text
from ..host.job import Job
from .points import open_source, read_points
from .samples import SampleLayer, read_samples, without_codes


@dataclass(frozen=True)
class CokrigingInput:
    layer: SampleLayer
    variables: Variables
    given: Coregionalisation | None


def read_cokriging_input(job: Job, feedback: Feedback) -> CokrigingInput:
    """A COREGIONALISATION brings its fields, transforms and trend order along."""
    fields = job.fields("SECONDARY_FIELDS")
    order = job.integer("TREND_ORDER") or 0
    transform = job.text("TRANSFORM")
    transforms: Sequence[str] = [job.text("SECONDARY_TRANSFORM")] * len(fields)
    saved = None
    file_name = ""
    if job.has("COREGIONALISATION"):
        file_name = job.input_file("COREGIONALISATION").name
        saved = _read_saved(job, fields, file_name)
        transform, order = adopt_settings(saved.primary, file_name, transform, order, feedback)
        fields = list(saved.fields[1:])
        transforms = saved.transforms[1:]
    require_secondary_count(len(fields))
    # That a variable is known on only some of the rows is the very reason to cokrige.
    feedback.mute(Concern.GAPS)
    layer = read_samples(job, feedback.part(0, 0.3), transform=transform)
    name = "SECONDARY" if job.has("SECONDARY") else "INPUT"
    variables = gather_variables(
        layer.survey,
        _read_secondaries(job, name, fields, layer, feedback.part(0.3, 1)),
        feedback,
        trend_order=order,
        transforms=transforms,
        duplicates=job.text("DUPLICATES"),
        reprojected=crs_text(open_source(job, name).sourceCrs()) != layer.points.crs,
    )
    given = None if saved is None else saved.model_for(variables, file_name, feedback)
    return CokrigingInput(layer, variables, given)


def _read_saved(job: Job, fields: Sequence[str], file_name: str) -> SavedCoregionalisation:
    if job.text("MODEL") != "auto":
        raise KrigingError("COREGIONALISATION holds a whole model, but MODEL is set too. Unset one of them.")
    saved = read_coregionalisation(job.input_file("COREGIONALISATION"))
    primary = "Z" if job.flag("USE_Z") else job.text("FIELD") or saved.fields[0]
    others = list(saved.fields)
    if primary in others:
        others.remove(primary)
    saved = saved.arranged([primary, *(fields or others)], file_name)
    wanted = job.text("SECONDARY_TRANSFORM")
    if wanted != "same" and set(saved.transforms[1:]) != {wanted}:
        raise KrigingError(
            f"SECONDARY_TRANSFORM is {wanted}, but '{file_name}' was fitted with "
            f"{', '.join(saved.transforms[1:])}, so its sills are on another scale. Leave it at same, or fit "
            "again."
        )
    return saved


def _read_secondaries(
    job: Job, name: str, fields: Sequence[str], layer: SampleLayer, feedback: Feedback
) -> list[Rows]:
    covariates = layer.covariates
    crs = layer.points.crs
    present = [field for field in covariates.fields if field in open_source(job, name).fields().names()]
    points = read_points(job, name, [*fields, *present], feedback, crs)
    points = without_codes(points, covariates.no_data, "", feedback)
    of_fields = np.full((len(points.xy), len(covariates.fields)), np.nan)
    of_fields[:, [covariates.fields.index(field) for field in present]] = points.matrix(present)
    columns = np.hstack([covariates.from_rasters(points.xy, crs, feedback), of_fields])
    secondaries = []
    for field in fields:
        values = points.columns[field]
        if field in points.limits:
            values = fill_non_detects(values, points.limits[field], job.text("NON_DETECTS"), field, feedback)
        secondaries.append(
            Rows(points.xy, values, crs, field, columns, covariates.names, 0.0, points.feature_ids)
        )
    return secondaries
