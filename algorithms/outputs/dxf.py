"""Contour lines for CAD. A DXF has no fields, so a line's level is its elevation."""

from __future__ import annotations

from collections.abc import Iterable

from osgeo import ogr

from ...core.base.gdal_errors import gdal_errors
from ..host.job import Job


def write_dxf(job: Job, name: str, lines: Iterable[tuple[bytes, float, str]]) -> None:
    """Each line comes as WKB, with its level and the name of its CAD layer."""
    with gdal_errors(f"{name} ('{job.results[name]}') could not be written"):
        file = ogr.GetDriverByName("DXF").CreateDataSource(str(job.output_file(name)))
        try:
            entities = file.CreateLayer("entities")
            for wkb, level, cad_layer in lines:
                job.feedback.check()
                raised = ogr.Geometry(ogr.wkbLineString25D)
                for x, y, *_ in ogr.CreateGeometryFromWkb(wkb).GetPoints():
                    raised.AddPoint(x, y, level)
                feature = ogr.Feature(entities.GetLayerDefn())
                feature.SetField("Layer", cad_layer)
                feature.SetGeometry(raised)
                entities.CreateFeature(feature)
        finally:
            entities = file = None  # only this closes the file
    job.feedback.info(f"{name} is a DXF, which names no CRS. Each line's elevation is its level.")
