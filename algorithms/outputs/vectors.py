"""From arrays to vector layers and tables."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
from osgeo import ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFieldConstraints,
    QgsFields,
    QgsGeometry,
    QgsWkbTypes,
)

from ...core.base.arrays import Array
from ...core.base.errors import KrigingError
from ...core.base.gdal_errors import gdal_errors
from ...core.base.naming import free_name
from ..host.compat import crs_text, make_field, wkb_type
from ..host.job import Job
from ..inputs.points import Points, features

Row = tuple[Any, Sequence[Any]]  # a QgsGeometry, WKB or None, and the attributes

_FORMULA = re.compile(r"[=@]|[+-](?![\d.,\s]*$)")


def write_layer(
    job: Job, name: str, fields: Mapping[str, type], geometry: str, crs: str, rows: Iterable[Row]
) -> None:
    """`fields` maps names to float, int or str; `geometry` names a WKB type, such as "Point"."""
    definitions = QgsFields()
    for field, kind in fields.items():
        definitions.append(make_field(field, kind))
    _write(job, name, definitions, wkb_type(geometry), QgsCoordinateReferenceSystem(crs), rows)


def write_table(job: Job, name: str, columns: Mapping[str, Sequence[Any] | Array]) -> None:
    """NaN becomes NULL."""
    lists = {field: np.asarray(column).tolist() for field, column in columns.items()}
    kinds = {field: type(column[0]) if column else float for field, column in lists.items()}
    rows = ((None, [None if _is_gap(value) else value for value in row]) for row in zip(*lists.values()))
    write_layer(job, name, kinds, "NoGeometry", "", rows)


def _is_gap(value: Any) -> bool:
    return isinstance(value, float) and not math.isfinite(value)


def write_points(job: Job, name: str, points: Points, columns: Mapping[str, Array]) -> list[str]:
    """The source's features with a new field for each column. Returns the names that the fields got."""
    source, fields = points.source, QgsFields()
    is_split = len(np.unique(points.feature_ids)) < len(points.xy)
    is_geopackage = ".gpkg" in job.results.get(name, job.text(name)).lower()
    for field in map(QgsField, source.fields()):
        is_key = field.constraints().constraints() & QgsFieldConstraints.Constraint.ConstraintUnique
        # A GeoPackage takes a field of this name for its key, and refuses text and repeats in it.
        if is_geopackage and field.name().lower() == "fid" and (is_split or not is_key):
            field.setName(free_name("fid", source.fields().names()))
        fields.append(field)
    for wanted in columns:
        fields.append(make_field(free_name(wanted, fields.names()), float))
    rows = _with_results(points, np.column_stack(list(columns.values())).astype(float))
    _write(job, name, fields, QgsWkbTypes.singleType(source.wkbType()), source.sourceCrs(), rows)
    return fields.names()[-len(columns) :]


def _with_results(points: Points, values: Array) -> Iterator[Row]:
    ids, first_rows = np.unique(points.feature_ids, return_index=True)
    first_row = dict(zip(ids.tolist(), first_rows.tolist()))
    for feature in features(points.source):
        geometry, attributes = feature.geometry(), feature.attributes()
        parts = (geometry.asGeometryCollection() or [None]) if geometry.isMultipart() else [geometry]
        for row, part in enumerate(parts, first_row[feature.id()]):
            yield part, attributes + [v if math.isfinite(v) else None for v in values[row].tolist()]


def _as_text(value: Any) -> Any:
    """Keeps a spreadsheet from running a CSV's text as a formula."""
    return "'" + value if isinstance(value, str) and _FORMULA.match(value) else value


def _write(job: Job, name: str, fields: QgsFields, kind: Any, crs: Any, rows: Iterable[Row]) -> None:
    parameters = {name: str(job.output_file(name))} if job.is_file(name) else job.parameters
    suffix = job.output_file(name).suffix if job.is_file(name) else ""
    if suffix == ".csv":
        rows = ((geometry, list(map(_as_text, values))) for geometry, values in rows)
        for index, field in enumerate(fields.names()):
            fields.rename(index, _as_text(field))
    if "json" in suffix and kind != wkb_type("NoGeometry") and not crs_text(crs).startswith("EPSG:"):
        job.feedback.warn(
            f"GeoJSON cannot name the CRS of {name}, so it will open as if in degrees. Prefer .gpkg."
        )
    sink, destination = job.algorithm.parameterAsSink(parameters, name, job.context, fields, kind, crs)
    job.results.setdefault(name, destination)
    made, count = (_feature(*row) for row in rows), 0
    try:
        while batch := list(islice(made, 2_000)):
            job.feedback.check()
            if not sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
                raise _failure(job, name, sink.lastError())
            count += len(batch)
        sink.flushBuffer()
    finally:
        del sink  # only this closes the file
    if job.is_file(name):
        _require_complete(job, name, count)


def _feature(geometry: Any, attributes: Sequence[Any]) -> QgsFeature:
    feature = QgsFeature()
    if isinstance(geometry, (bytes, bytearray)):
        wkb, geometry = bytes(geometry), QgsGeometry()
        geometry.fromWkb(wkb)
    if geometry is not None:
        feature.setGeometry(geometry)
    feature.setAttributes(list(attributes))
    return feature


def _require_complete(job: Job, name: str, count: int) -> None:
    """QGIS does not report a failure while it closes a file."""
    if not count:
        return
    with gdal_errors(f"{name} ('{job.results[name]}') could not be written"):
        written = ogr.Open(str(job.output_file(name)))
        layer = written.GetLayer() if written else None
        if layer is None or layer.GetFeatureCount() < count:
            raise _failure(job, name, "the file is incomplete")


def _failure(job: Job, name: str, cause: str) -> KrigingError:
    return KrigingError(
        f"{name} ('{job.results[name]}') could not be written: {cause or 'the format refused a feature'}. "
        "Check the disk's free space, or choose a GeoPackage."
    )
