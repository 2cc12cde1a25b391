"""The part of a grid that gets values: masks and hulls, as OGR polygons in the grid's CRS."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from scipy.spatial import ConvexHull, QhullError

from ..base.arrays import Array
from ..base.errors import KrigingError
from ..base.feedback import Feedback
from ..base.gdal_errors import gdal_errors
from .grid import Box, Grid, Tile

Polygons = Any  # an ogr.Geometry

_FAILURE = "The mask cannot be used", "Run 'Fix geometries' on it."


def polygon_parts(geometry: Polygons) -> Iterator[Polygons]:
    """Leaves out the lines and points that a repair may produce."""
    if geometry.GetGeometryName() == "POLYGON":
        if not geometry.IsEmpty():
            yield geometry.Clone()
    else:
        for index in range(geometry.GetGeometryCount()):
            yield from polygon_parts(geometry.GetGeometryRef(index))


def collect(parts: Iterable[Polygons]) -> Polygons:
    whole = ogr.Geometry(ogr.wkbMultiPolygon)
    for part in parts:
        whole.AddGeometry(part)
    return whole


def box_of(polygons: Polygons) -> Box:
    left, right, bottom, top = polygons.GetEnvelope()
    return Box(left, bottom, right, top)


def polygon_of(*rings: Array) -> Polygons:
    polygon = ogr.Geometry(ogr.wkbPolygon)
    for points in rings:
        ring = ogr.Geometry(ogr.wkbLinearRing)
        for x, y in points.tolist():
            ring.AddPoint_2D(x, y)
        ring.CloseRings()
        polygon.AddGeometry(ring)
    return polygon


def rectangle(box: Box) -> Polygons:
    return polygon_of(np.array(box)[[[0, 1], [2, 1], [2, 3], [0, 3]]])


def rings_of(polygons: Polygons) -> list[Array]:
    return [
        np.array(part.GetGeometryRef(index).GetPoints())[:, :2]
        for part in polygon_parts(polygons)
        for index in range(part.GetGeometryCount())
    ]


def intersection(first: Polygons, second: Polygons) -> Polygons:
    with gdal_errors(*_FAILURE):
        return collect(polygon_parts(first.Intersection(second)))


def hull_of(xy: Array) -> Polygons:
    try:
        return polygon_of(xy[ConvexHull(xy - xy[0]).vertices])
    except QhullError:
        raise KrigingError(
            f"CLIP=hull needs 3 samples that are not on one line; these {len(xy):,} span no area. "
            "Use CLIP=none."
        ) from None


def merge_mask(shapes: Iterable[bytes], feedback: Feedback, near_longitude: float | None = None) -> Polygons:
    """One valid area from WKB. In degrees, each part moves by whole turns to lie `near_longitude`."""
    parts: list[Polygons] = []
    repaired = 0
    with gdal_errors(*_FAILURE):
        for shape in shapes:
            feedback.check()
            geometry = ogr.CreateGeometryFromWkb(shape).GetLinearGeometry()
            geometry.CloseRings()
            for part in polygon_parts(geometry):
                is_valid = part.IsValid()
                repaired += not is_valid
                parts += [part] if is_valid else polygon_parts(part.MakeValid())
        if not parts:
            raise KrigingError(
                "MASK holds no polygon with an area. Check its filter and selection, or unset it."
            )
        if near_longitude is not None:
            parts = [_turned(part, near_longitude) for part in parts]
        merged = collect(parts).UnionCascaded()
    if repaired:
        feedback.info(
            f"Repaired {repaired:,} invalid polygon(s) of the mask, such as ones that cross themselves."
        )
    return merged


def _turned(part: Polygons, longitude: float) -> Polygons:
    box = box_of(part)
    turns = round((longitude - (box.left + box.right) / 2) / 360)
    return polygon_of(*(ring + [360 * turns, 0] for ring in rings_of(part))) if turns else part


class Area:
    """Tells which cells have their centre inside. Use it on one thread."""

    def __init__(self, polygons: Polygons, grid: Grid) -> None:
        self._polygons, self._grid = polygons, grid
        side = grid.tile_side
        shape = math.ceil(grid.rows / side), math.ceil(grid.columns / side)
        corner = grid.left, grid.top, grid.pixel * side
        # One pixel for each tile settles most tiles at once.
        self._on_edge = _burn(polygons.Boundary(), *corner, shape, "ALL_TOUCHED=TRUE")
        self._reached = _burn(polygons, *corner, shape) | self._on_edge
        self._piece: tuple[Tile, Polygons] | None = None

    def reaches(self, tile: Tile) -> bool:
        return bool(self._reached[self._position(tile)])

    def cells(self, tile: Tile) -> Array:
        """A flag for each cell of a tile that the area reaches, row by row."""
        if not self._on_edge[self._position(tile)]:
            return np.ones(tile.width * tile.height, bool)
        box = self._grid.box_of(tile)
        return _burn(
            self._piece_around(tile), box.left, box.top, self._grid.pixel, (tile.height, tile.width)
        ).ravel()

    def _position(self, tile: Tile) -> tuple[int, int]:
        return tile.row // self._grid.tile_side, tile.column // self._grid.tile_side

    def _piece_around(self, tile: Tile) -> Polygons:
        """Burning costs a pass over all vertices, so 64 tiles share a cut-out of a long coast."""
        side = 8 * self._grid.tile_side
        block = Tile(tile.column // side * side, tile.row // side * side, side, side)
        if self._piece is None or self._piece[0] != block:
            self._piece = block, intersection(self._polygons, rectangle(self._grid.box_of(block)))
        return self._piece[1]


def _burn(
    geometry: Any, left: float, top: float, pixel: float, shape: tuple[int, int], *options: str
) -> Array:
    with gdal_errors(*_FAILURE):
        raster = gdal.GetDriverByName("MEM").Create("", shape[1], shape[0])
        raster.SetGeoTransform((left, pixel, 0, top, 0, -pixel))
        source = (ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")).CreateDataSource("")
        layer = source.CreateLayer("area")
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(geometry)
        layer.CreateFeature(feature)
        gdal.RasterizeLayer(raster, [1], layer, burn_values=[1], options=list(options))
        return raster.ReadAsArray().astype(bool)
