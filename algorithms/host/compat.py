"""Differences between QGIS 3.22 and QGIS 4."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsColorRampShader,
    QgsCoordinateReferenceSystem,
    QgsField,
    QgsMapLayerProxyModel,
    QgsProcessing,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore

_VERSION = Qgis.QGIS_VERSION_INT

RASTER_FORMATS = {
    "tif": "GTiff",
    "tiff": "GTiff",
    "asc": "AAIGrid",
    "grd": "GS7BG",
}  # GDAL's driver by suffix


def source_type(kind: str) -> Any:
    """`kind` is point, line, polygon, table (any vector layer) or raster."""
    name = {"table": "Vector", "raster": "Raster"}.get(kind, f"Vector{kind.title()}")
    if _VERSION >= 33600:
        return getattr(Qgis.ProcessingSourceType, name)
    return getattr(QgsProcessing.SourceType, f"Type{name}")


def wkb_type(name: str) -> Any:
    return getattr(Qgis.WkbType if _VERSION >= 33000 else QgsWkbTypes.Type, name)


def make_field(name: str, kind: type) -> QgsField:
    """A field for Python's float, int or str."""
    if _VERSION >= 33800:
        types = QtCore.QMetaType.Type
        return QgsField(name, {float: types.Double, int: types.LongLong, str: types.QString}[kind])
    types = QtCore.QVariant
    return QgsField(name, {float: types.Double, int: types.LongLong, str: types.String}[kind])


def is_null(value: Any) -> bool:
    return value is None or (isinstance(value, QtCore.QVariant) and value.isNull())


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """The CRS as `core` takes it; empty where there is none."""
    if not crs.isValid():
        return ""
    if crs.authid().startswith("EPSG:"):
        return crs.authid()
    if _VERSION >= 33600:
        wkt = crs.toWkt(Qgis.CrsWktVariant.Preferred)
    else:
        wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
    # A GeoPackage cannot say "none", so it names a placeholder, and a geographic one at that.
    return "" if '["undefined ' in wkt[:30].lower() else wkt


def point_layer_filter() -> Any:
    """For a box that lists layers."""
    return (Qgis.LayerFilter if _VERSION >= 33400 else QgsMapLayerProxyModel.Filter).PointLayer


def discrete_shading() -> Any:
    """The kind of a colour ramp shader that gives each class one colour."""
    return (Qgis.ShaderInterpolationMethod if _VERSION >= 33800 else QgsColorRampShader.Type).Discrete
