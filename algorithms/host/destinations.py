"""Which names an output may have, and what it would write over."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessing, QgsVectorFileWriter

from ...core.base.errors import KrigingError
from .compat import RASTER_FORMATS, source_type
from .containers import DATABASES, foreign_contents, layer_names, table_names
from .sources import Address

_PROVIDER = re.compile(r"([A-Za-z_]{2,}):(//)?")  # memory:, ogr:, postgres://
_FILE_PROVIDERS = ("ogr", "spatialite")
# QGIS offers these, but they need a schema of their own, lose the fields, or come out as another format.
_UNFIT = (".000", ".dbf", ".dgn", ".dxf", ".gpx", ".itf", ".mif", ".sql", ".txt", ".xtf")
_NEED_GEOMETRY = (".shp", ".fgb")


def goes_to_file(definition: Any, given: str) -> bool:
    """False for a layer that goes to memory or to a table of a database."""
    is_layer = definition.type() == "sink"
    return not (is_layer and (given == QgsProcessing.TEMPORARY_OUTPUT or _PROVIDER.match(given)))


def file_name(definition: Any, given: str) -> str:
    """The name with the suffix that it will really have; refuses one that cannot hold the output."""
    name = definition.name()
    suffix = Path(given).suffix.lower()
    if given == QgsProcessing.TEMPORARY_OUTPUT or Path(given).is_dir():
        return given
    is_layer = definition.type() == "sink"
    if is_layer and "|" in given:
        raise KrigingError(
            f"{name} is '{given}'. To add a layer to a GeoPackage, write {_layer_address(given)}"
        )
    is_format = suffix in _UNFIT or QgsVectorFileWriter.driverForExtension(suffix)
    if not suffix or (is_layer and not is_format):
        return f"{given}.{definition.defaultFileExtension()}"
    if definition.type() == "rasterDestination" and suffix[1:] not in RASTER_FORMATS:
        raise KrigingError(
            f"{name} is '{given}', but rasters are GeoTIFFs, ASCII grids or Surfer grids. End its name in "
            ".tif, .asc or .grd."
        )
    if not is_layer:
        return given
    is_table = definition.dataType() == source_type("table")
    is_cad = suffix == ".dxf" and definition.dataType() == source_type("line")
    if (suffix in _UNFIT and not is_cad) or (is_table and suffix in _NEED_GEOMETRY):
        raise KrigingError(
            f"{name} is '{given}', a format that cannot hold it. Use .gpkg or .csv, and export that."
        )
    return given[: -len(suffix)] + suffix


def require_replaceable(name: str, path: str, own_layer: str) -> None:
    """Refuses to replace a file that holds anything but an earlier `own_layer`."""
    if others := foreign_contents(path, own_layer):
        addition = f", or add a layer to this one with {_layer_address(path)}"
        raise KrigingError(
            f"{name} is '{path}', whose layers ({', '.join(others)}) would be lost. Choose another file"
            + (addition if own_layer and Path(path).suffix.lower() in DATABASES else ".")
        )


def table_address(name: str, given: str) -> Address | None:
    """Where a layer goes that is written through a provider; None for memory. Refuses what is unsafe."""
    provider = _PROVIDER.match(given)
    if provider is None or provider[1] == "memory":
        return None
    uri = QgsDataSourceUri(given[provider.end() :])
    if provider[1] not in _FILE_PROVIDERS:
        return Address.on_server(uri)
    path = uri.database()
    table = uri.table()
    if not table or not QgsVectorFileWriter.driverForExtension(Path(path).suffix):
        example = _layer_address(path if Path(path).suffix else "FILE.gpkg")
        raise KrigingError(
            f"{name} is '{given}', which does not name both a file and a table. Write {example}"
        )
    if not Path(path).resolve().parent.is_dir():
        raise KrigingError(f"The folder of {name}, '{Path(path).parent}', does not exist. Create it.")
    if Path(path).suffix.lower() not in DATABASES:  # QGIS writes these anew, whole
        require_replaceable(name, path, table)
        return Address(path)
    no_layers = set(map(str.casefold, table_names(path))) - set(map(str.casefold, layer_names(path)))
    if table.casefold() in no_layers:
        raise KrigingError(f"{name} is '{given}', but '{table}' is no vector layer. Choose another table.")
    return Address(path, table)


def _layer_address(path: str) -> str:
    return f"ogr:dbname='{path.split('|')[0]}' table=\"NAME\" (geom)"
