"""Writes rows to a layer of any format, and says what the format cannot keep."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from osgeo import ogr
from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsProcessingOutputLayerDefinition,
    QgsWkbTypes,
)

from ...core.base.errors import KrigingError
from ...core.base.gdal_errors import gdal_errors
from ..host.compat import crs_text, wkb_type
from ..host.job import Job

FeatureRow = tuple[Any, Sequence[Any]]  # a QgsGeometry, WKB or None, and the attributes

_BATCH = 2_000
_FORMULA = re.compile(r"[=@]|[+-](?![\d.,\s]*$)")
_SHAPEFILE_NUMBERS = (1e-9, 1e23)  # 24 characters with 15 decimals keep six digits between these
_SHAPEFILE_TEXT = 254


def write_rows(
    job: Job, name: str, fields: QgsFields, kind: Any, crs: Any, rows: Iterable[FeatureRow]
) -> list[str]:
    """`kind` is a WKB type. Returns the names that the fields have in the layer."""
    suffix = job.suffix(name)
    if suffix == ".csv":
        rows = ((geometry, list(map(_as_text, values))) for geometry, values in rows)
        for index, field in enumerate(fields.names()):
            fields.rename(index, _as_text(field))
    if suffix == ".shp":
        rows = _watched_for_shapefile(job, name, fields.names(), rows)
    _warn_of_lost_places(job, name, kind, crs)
    options = _layer_options(suffix, kind)
    sink, destination = job.algorithm.parameterAsSink(
        _parameters(job, name), name, job.context, fields, kind, crs, layerOptions=options
    )
    job.results.setdefault(name, destination)
    if not crs.isValid() and (layer := job.context.getMapLayer(destination)) is not None:
        layer.setCrs(crs)  # a temporary layer would say WGS 84
    count = 0
    try:
        for batch in _batches(rows):
            job.feedback.check()
            if not sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
                raise _failure(job, name, sink.lastError())
            count += len(batch)
        sink.flushBuffer()
    finally:
        del sink  # only this closes the file
    return _check_file(job, name, fields.names(), count) if job.is_file(name) else list(fields.names())


def _parameters(job: Job, name: str) -> dict[str, Any]:
    """A file goes to its staged path, in the encoding that the user chose."""
    if not job.is_file(name):
        return job.parameters
    staged = QgsProcessingOutputLayerDefinition(str(job.output_file(name)))
    staged.createOptions = getattr(job.parameters.get(name), "createOptions", {})
    return {name: staged}


def _is_point(kind: Any) -> bool:
    return QgsWkbTypes.flatType(kind) in (wkb_type("Point"), wkb_type("Unknown"))


def _layer_options(suffix: str, kind: Any) -> list[str]:
    if suffix == ".csv" and kind != wkb_type("NoGeometry") and not _is_point(kind):
        return ["GEOMETRY=AS_WKT"]
    if suffix == ".fgb":
        return ["SPATIAL_INDEX=NO"]  # the index sorts the rows, and drops those without geometry
    return []


def _warn_of_lost_places(job: Job, name: str, kind: Any, crs: Any) -> None:
    if kind == wkb_type("NoGeometry"):
        return
    suffix = job.suffix(name)
    if suffix in (".json", ".geojson") and not crs_text(crs).startswith("EPSG:"):
        job.feedback.warn(
            f"GeoJSON cannot name the CRS of {name}, so it will open as if in degrees. Prefer .gpkg."
        )
    elif suffix in (".csv", ".xlsx", ".ods") and _is_point(kind):
        job.feedback.info(f"{name} is a table, so it holds the points' fields but not their geometry.")
    elif suffix in (".xlsx", ".ods"):
        job.feedback.warn(f"A workbook cannot hold the shapes of {name}, only its fields. Prefer .gpkg.")


def _watched_for_shapefile(
    job: Job, name: str, fields: list[str], rows: Iterable[FeatureRow]
) -> Iterator[FeatureRow]:
    least, most = _SHAPEFILE_NUMBERS
    cut = set()
    for geometry, values in rows:
        for field, value in zip(fields, values):
            is_long = isinstance(value, str) and len(value.encode()) > _SHAPEFILE_TEXT
            if is_long or (isinstance(value, float) and value and not least <= abs(value) < most):
                cut.add(field)
        yield geometry, values
    if cut:
        job.feedback.warn(
            f"A Shapefile keeps 15 decimals and {_SHAPEFILE_TEXT} letters, so some values of "
            f"{', '.join(sorted(cut))} in {name} are cut short, or read as 0. Prefer .gpkg."
        )


def _as_text(value: Any) -> Any:
    """Keeps a spreadsheet from running a CSV's text as a formula."""
    return "'" + value if isinstance(value, str) and _FORMULA.match(value) else value


def _batches(rows: Iterable[FeatureRow]) -> Iterator[list[QgsFeature]]:
    """Each batch refills the features of the last: making QGIS's objects costs as much as storing them."""
    features: list[QgsFeature] = []
    shape = QgsGeometry()
    remaining = iter(rows)
    while batch := list(islice(remaining, _BATCH)):
        features = features[: len(batch)] or [QgsFeature() for _ in batch]
        for feature, (geometry, attributes) in zip(features, batch):
            if isinstance(geometry, (bytes, bytearray)):
                shape.fromWkb(bytes(geometry))
                feature.setGeometry(shape)
            elif geometry is None:
                feature.clearGeometry()
            else:
                feature.setGeometry(geometry)
            feature.setAttributes(list(attributes))
        yield features


def _check_file(job: Job, name: str, fields: list[str], count: int) -> list[str]:
    """QGIS reports neither a failure while it closes a file, nor the names that it has changed."""
    path = job.output_file(name)
    _undo_added_suffix(path)
    if not count:
        return fields
    with gdal_errors(f"{name} ('{job.results[name]}') could not be written"):
        written = ogr.Open(str(path))
        layer = written.GetLayer() if written else None
        if layer is None or layer.GetFeatureCount() < count:
            raise _failure(job, name, "the file is incomplete")
        names = [field.name for field in layer.schema]
    if path.suffix not in (".shp", ".tab") or len(names) != len(fields):
        return fields
    if changes := [f"'{wanted}' is '{found}'" for wanted, found in zip(fields, names) if wanted != found]:
        job.feedback.warn(f"The format of {name} limits fields' names: {', '.join(changes)}. Prefer .gpkg.")
    return names


def _undo_added_suffix(path: Path) -> None:
    """QGIS writes a.json as a.json.geojson."""
    added = [each for each in path.parent.iterdir() if each.stem == path.name]
    if len(added) == 1 and not path.exists():
        added[0].rename(path)


def _failure(job: Job, name: str, cause: str) -> KrigingError:
    return KrigingError(
        f"{name} ('{job.results[name]}') could not be written: {cause or 'the format refused a feature'}. "
        "Check the disk's free space, or choose a GeoPackage."
    )
