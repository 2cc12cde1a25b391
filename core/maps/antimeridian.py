"""Mends polygons that a projection has handed over in longitudes from -180° to 180°."""

from __future__ import annotations

import numpy as np
from osgeo import ogr

from ..base.arrays import Array
from ..base.gdal_errors import gdal_errors
from .area import Polygons, collect, intersection, polygon_of, polygon_parts, rectangle, rings_of
from .grid import Box


def join_across_seam(wkb: bytes) -> bytes:
    """A ring that crosses 180° runs on beyond it, and one that circles a pole comes to hold the pole."""
    parts: list[Polygons] = []
    with gdal_errors(
        "The area cannot be brought into longitude and latitude", "Set OUTPUT_CRS to its own CRS."
    ):
        for part in polygon_parts(ogr.CreateGeometryFromWkb(wkb)):
            rings = rings_of(part)
            if all(np.abs(np.diff(ring[:, 0])).max() < 180 for ring in rings):
                parts.append(part)
                continue
            shell, *holes = map(_enclosed, rings)
            for hole in holes:
                for turn in (-360, 0, 360):
                    shell = shell.Difference(collect(polygon_of(ring + [turn, 0]) for ring in rings_of(hole)))
            parts += polygon_parts(shell)
        return bytes(collect(parts).ExportToWkb())


def _enclosed(ring: Array) -> Polygons:
    ring = np.column_stack([np.unwrap(ring[:, 0], period=360), ring[:, 1]])
    winding = ring[-1, 0] - ring[0, 0]
    if abs(winding) < 180:
        return polygon_of(ring).MakeValid()
    pole = 90 * np.sign(ring[:, 1].mean())
    thrice = np.vstack([ring[:-1] + [turns * winding, 0] for turns in (-1, 0, 1)])
    cap = polygon_of(np.vstack([thrice, [[thrice[-1, 0], pole], [thrice[0, 0], pole]]]))
    return intersection(cap.MakeValid(), rectangle(Box(-180, -90, 180, 90)))
