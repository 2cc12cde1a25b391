"""From BARRIERS to the frame in which distances go round them."""

from __future__ import annotations

from typing import Any

from osgeo import ogr
from qgis.core import QgsFeatureRequest, QgsGeometry

from ...core.base.feedback import Feedback
from ...core.base.gdal_errors import gdal_errors
from ...core.data.frame import Frame
from ...core.data.survey import Rows
from ..host.compat import crs_text
from ..host.job import Job
from .points import features, open_source
from .shifts import linked_crs

_UNUSABLE = "BARRIERS cannot be used", "Run 'Fix geometries' on it."


def read_barriers(job: Job, rows: Rows, feedback: Feedback) -> tuple[Rows, Frame | None]:
    """The rows with those on a barrier marked, and their frame; None where BARRIERS is unset."""
    if not job.has("BARRIERS"):
        return rows, None
    from shapely import wkb  # slow to load, and few runs need it

    from ...core.maps.barriers import among_barriers
    from ...core.maps.polygons import shapely_errors

    source = open_source(job, "BARRIERS")
    shapes: list[Any] = []
    unusable = 0
    for feature in features(source, QgsFeatureRequest().setNoAttributes()):
        feedback.check()
        geometry = feature.geometry()
        if geometry.constGet() is None or not geometry.length() > 0:
            unusable += 1
            continue
        with shapely_errors(*_UNUSABLE):
            shapes.append(wkb.loads(_plain_wkb(geometry)))
    if unusable and shapes:
        feedback.warn(
            f"{unusable:,} feature(s) of BARRIERS are neither lines nor polygons, and are left out."
        )
    crs = linked_crs(crs_text(source.sourceCrs()), rows.crs, job.context.transformContext())
    return among_barriers(rows, shapes, feedback, crs)


def _plain_wkb(geometry: QgsGeometry) -> bytes:
    """As shapely can read it: with straight sides, and without Z and M."""
    with gdal_errors(*_UNUSABLE):
        plain = ogr.CreateGeometryFromWkb(bytes(geometry.asWkb())).GetLinearGeometry()
        if plain.GetDimension() == 2 and ogr.GT_Flatten(plain.GetGeometryType()) != ogr.wkbGeometryCollection:
            plain = ogr.ForceToMultiPolygon(plain)
            plain.CloseRings()
        plain.FlattenTo2D()
        return bytes(plain.ExportToWkb())
