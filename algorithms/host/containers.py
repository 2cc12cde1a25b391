"""What a file of several layers, tables or sheets holds."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from osgeo import gdal

from ...core.base.errors import KrigingError
from ...core.base.gdal_errors import gdal_errors

DATABASES = (".gpkg", ".sqlite", ".db")
STYLE_TABLE = "layer_styles"
STYLE_AUTHOR = "Kriging Toolbox"
_WORKBOOKS = (".xlsx", ".ods")
_DOCUMENTS = (".kml", ".gml")  # their one layer need not be named after the file
_SHEET_NAME_LENGTH = 31
_BOOKKEEPING = re.compile(
    r"(gpkg|rtree|sqlite|idx)_.*|.*geometry_columns.*|(geom_cols|spatial)_ref_sys.*|vector_layers.*|"
    r"spatialite_history|sql_statements_log|spatialindex|elementarygeometries|knn2?|data_licenses",
    re.IGNORECASE,
)


def layer_names(path: str) -> list[str]:
    """The vector layers or sheets of a file; none where it is missing or of another kind."""
    with suppress(KrigingError), gdal_errors("It holds no layers"):
        if file := _open(path, gdal.OF_VECTOR):
            return [file.GetLayer(index).GetName() for index in range(file.GetLayerCount())]
    return []


def table_names(path: str) -> list[str]:
    """All that a user has put into a database: also rasters, projects and tables that are no layers."""
    with suppress(KrigingError), gdal_errors("It is no database"):
        if file := _open(path, gdal.OF_VECTOR | gdal.OF_RASTER):
            rows = file.ExecuteSQL("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
            names = [row.GetField(0) for row in rows]
            file.ReleaseResultSet(rows)
            return [name for name in names if not _BOOKKEEPING.fullmatch(name)]
    return layer_names(path)


def foreign_contents(path: str, own_layer: str) -> list[str]:
    """What replacing the file would lose, apart from the vector layer that an earlier run wrote there."""
    suffix = Path(path).suffix.lower()
    if suffix not in (*DATABASES, *_WORKBOOKS, *_DOCUMENTS):
        return []
    layers = layer_names(path)
    if suffix in _DOCUMENTS:
        return layers if len(layers) > 1 else []
    names = (own_layer, own_layer.split(".")[0])  # some versions of QGIS end the name at the first dot
    spellings = {_laundered(name[:length]) for name in names for length in (None, _SHEET_NAME_LENGTH)}
    own = [name for name in layers if _laundered(name) in spellings][:1]
    if STYLE_TABLE in layers and not _has_styles_of_others(path):
        own.append(STYLE_TABLE)
    return [name for name in (table_names(path) if suffix in DATABASES else layers) if name not in own]


def _has_styles_of_others(path: str) -> bool:
    with suppress(KrigingError, KeyError), gdal_errors("Its styles cannot be read"):
        file = _open(path, gdal.OF_VECTOR)
        return any(row["owner"] != STYLE_AUTHOR for row in file.GetLayerByName(STYLE_TABLE))
    return True


def _open(path: str, kinds: int) -> Any:
    return gdal.OpenEx(path, kinds) if os.path.isfile(path) else None


def _laundered(name: str) -> str:
    """Formats change the case and the punctuation of a layer's name."""
    return re.sub(r"\W", "_", name).casefold()
