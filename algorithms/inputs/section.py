"""From the SECTION layer to a vertical section."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry

from ...core.base.errors import KrigingError
from ...core.data.frame import unwrap_longitudes
from ...core.methods.profiles.section import Section
from ..host.job import Job
from .points import features, open_source, request_in
from .profiles import ProfileStudy


def read_section(job: Job, study: ProfileStudy) -> Section | None:
    """None where no section is to be drawn."""
    if not job.has("SECTION"):
        if job.has("OUTPUT_SECTION"):
            raise KrigingError("OUTPUT_SECTION is drawn along SECTION, which is unset. Choose a line layer.")
        return None
    if not job.has("OUTPUT_SECTION") and not job.has("OUTPUT_REPORT"):
        job.feedback.warn("SECTION is set, but OUTPUT_SECTION is not, so no section is drawn.")
        return None
    study.layer.covariates.refuse_fields("along SECTION", "unset SECTION")
    source = open_source(job, "SECTION")
    crs = study.survey.frame.crs
    lines = []
    for feature in features(source, request_in(job, source, crs).setNoAttributes()):
        job.feedback.check()
        lines += _lines(feature.geometry())
    if not lines:
        raise KrigingError(f"SECTION ('{source.sourceName()}') holds no line. Draw one, or check its filter.")
    if len(lines) > 1:
        job.feedback.warn(
            f"SECTION holds {len(lines):,} lines, and only the first is drawn. Select the one you want."
        )
    return Section.along(unwrap_longitudes(np.array(lines[0]), crs), study.survey)


def _lines(geometry: QgsGeometry) -> list[list[tuple[float, float]]]:
    if geometry.isEmpty():
        return []
    parts = QgsGeometry(geometry.constGet().segmentize()).asGeometryCollection()
    return [
        [(vertex.x(), vertex.y()) for vertex in part.vertices()]
        for part in parts
        if not part.isEmpty() and part.constGet().dimension() == 1
    ]
