"""Which names an output may have, and what it would write over."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsDataSourceUri, QgsProcessing, QgsProviderRegistry, QgsVectorFileWriter

from ...core.base.errors import KrigingError
from ...core.base.gdal_errors import gdal_errors
from .compat import source_type

_PROVIDER = re.compile(r"[A-Za-z_]{2,}:/*")  # memory:, ogr:, postgres://


def goes_to_file(definition: Any, given: str) -> bool:
    is_layer = definition.type() == "sink"
    return not (is_layer and (given == QgsProcessing.TEMPORARY_OUTPUT or _PROVIDER.match(given)))


def file_name(definition: Any, given: str) -> str:
    """The name with the suffix that it will really have; refuses one that cannot hold the output."""
    name, suffix = definition.name(), Path(given).suffix.lower()
    if given == QgsProcessing.TEMPORARY_OUTPUT or Path(given).is_dir():
        return given
    is_layer = definition.type() == "sink"
    if is_layer and "|" in given:
        raise KrigingError(
            f"{name} is '{given}'. To add a layer to a GeoPackage, write {_layer_address(given)}"
        )
    if not suffix or (is_layer and not QgsVectorFileWriter.driverForExtension(suffix)):
        return f"{given}.{definition.defaultFileExtension()}"
    if definition.type() == "rasterDestination" and suffix not in (".tif", ".tiff"):
        raise KrigingError(f"{name} is '{given}', but rasters are GeoTIFFs. End its name in .tif.")
    if not is_layer:
        return given
    is_table = definition.dataType() == source_type("table")
    if suffix in (".dxf", ".dgn", ".txt", ".dbf") or (is_table and suffix == ".shp"):
        raise KrigingError(
            f"{name} is '{given}', a format that cannot hold it. Use .gpkg or .csv, and export that."
        )
    if suffix == ".gpkg" and len(layers := _layers_in(given)) > 1:
        raise KrigingError(
            f"{name} is '{given}', whose layers ({', '.join(layers)}) would be lost. Choose another file, "
            f"or add a layer to this one with {_layer_address(given)}"
        )
    return given[: -len(suffix)] + suffix


def _layer_address(path: str) -> str:
    return f"ogr:dbname='{path.split('|')[0]}' table=\"NAME\" (geom)"


def _layers_in(path: str) -> list[str]:
    try:
        with gdal_errors("It is no GeoPackage"):
            file = ogr.Open(path) if os.path.isfile(path) else None
            return [layer.GetName() for layer in file or ()]
    except KrigingError:
        return []


def _same_file(first: str, second: str) -> bool:
    return os.path.exists(first) and os.path.exists(second) and os.path.samefile(first, second)


def overwrites(destination: str, source: Any) -> bool:
    """Whether writing to `destination` would destroy `source`, which is a layer or a path."""
    if isinstance(source, str):
        return _same_file(destination, source)
    address = QgsProviderRegistry.instance().decodeUri(source.providerType(), source.source())
    path = address.get("path") or ""
    if not (provider := _PROVIDER.match(destination)):
        return any(_same_file(destination, each) for each in [path, *_files_behind(source)])
    target = QgsDataSourceUri(destination[provider.end() :])
    if path:
        table = address.get("layerName") or "".join(_layers_in(path)[address.get("layerId") or 0 :][:1])
        return _same_file(target.database(), path) and target.table().lower() == table.lower()
    own = QgsDataSourceUri(source.source())
    parts = (QgsDataSourceUri.database, QgsDataSourceUri.schema, QgsDataSourceUri.table)
    return bool(target.table()) and all(part(target) == part(own) for part in parts)


def _files_behind(layer: Any) -> list[str]:
    """A virtual raster's sources, for one."""
    if layer.providerType() != "gdal":
        return []
    with gdal_errors(f"The raster '{layer.name()}' cannot be read", "Check the file."):
        return list(gdal.Open(layer.source()).GetFileList() or ())
