"""Fills a large GeoPackage of points straight through SQLite: ten times faster than feature by feature."""

from __future__ import annotations

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import numpy as np
from osgeo import ogr

from ...core.base.arrays import Array
from ...core.base.errors import KrigingError
from ...core.base.feedback import Feedback
from ...core.base.gdal_errors import gdal_errors
from ...core.base.threads import slices

FEWEST_POINTS = 100_000
_MOST_VARIABLES = 4_000 if sqlite3.sqlite_version_info >= (3, 32) else 999  # of one statement
# GeoPackage's header, then a little-endian WKB point.
_POINT = np.dtype([("magic", "S4"), ("srs", "<i4"), ("wkb", "S5"), ("xy", "<f8", 2)])


def fill_in_bulk(path: Path, xy: Array, columns: Sequence[Array], feedback: Feedback) -> None:
    """`path` holds an empty layer with a field for each column. None and NaN become NULL."""
    table = _without_index(path)
    try:
        with closing(sqlite3.connect(path)) as database, database:
            _insert(database, table, xy, columns, feedback)
            database.execute(
                "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?",
                [*xy.min(axis=0).tolist(), *xy.max(axis=0).tolist()],
            )
    except sqlite3.Error as error:
        raise KrigingError(
            f"'{path.name}' could not be written: {error}. Check the disk's free space."
        ) from None
    feedback.info("A layer this large gets no spatial index. To draw it faster, run 'Create spatial index'.")


def _insert(
    database: sqlite3.Connection, table: str, xy: Array, columns: Sequence[Array], feedback: Feedback
) -> None:
    (srs,) = database.execute("SELECT srs_id FROM gpkg_geometry_columns").fetchone()
    # GDAL's triggers count the features one by one, which doubles the time.
    triggers = database.execute(
        "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?", [table]
    ).fetchall()
    for name, _ in triggers:
        database.execute(f"DROP TRIGGER {_quoted(name)}")
    row = "(NULL, ?" + ", ?" * len(columns) + ")"
    for rows in slices(len(xy), _MOST_VARIABLES // (len(columns) + 1)):
        feedback.progress(rows.start / len(xy))
        cells = np.empty((rows.stop - rows.start, len(columns) + 1), object)
        for place, values in enumerate([_shapes(xy[rows], srs), *(column[rows] for column in columns)]):
            cells[:, place] = values
        words = ["INSERT INTO", _quoted(table), "VALUES", ", ".join([row] * len(cells))]
        database.execute(" ".join(words), cells.ravel().tolist())
    database.execute("UPDATE gpkg_ogr_contents SET feature_count = ?", [len(xy)])
    for _, definition in triggers:
        database.execute(definition)


def _quoted(name: str, mark: str = '"') -> str:
    return mark + name.replace(mark, 2 * mark) + mark


def _without_index(path: Path) -> str:
    """The layer's name. Filling its index would take longer than all else."""
    with gdal_errors(f"'{path.name}' could not be written"):
        file = ogr.Open(str(path), update=1)
        layer = file.GetLayer()
        table = layer.GetName()
        arguments = ", ".join(_quoted(name, "'") for name in (table, layer.GetGeometryColumn()))
        file.ReleaseResultSet(file.ExecuteSQL(f"SELECT DisableSpatialIndex({arguments})"))
    return table


def _shapes(xy: Array, srs: int) -> Array:
    shapes = np.zeros(len(xy), _POINT)
    shapes["magic"] = b"GP\0\1"
    shapes["srs"] = srs
    shapes["wkb"] = b"\1\1"
    shapes["xy"] = xy
    return shapes.view(f"V{_POINT.itemsize}")
