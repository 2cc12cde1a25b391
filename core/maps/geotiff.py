"""Writes a GeoTIFF tile by tile, with its overviews and statistics, in bounded memory."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, osr

from ..base.arrays import Array
from ..base.gdal_errors import gdal_errors
from ..version import VERSION
from .grid import Grid, Tile

NODATA = float(np.finfo(np.float32).min)
FORMAT_VERSION = 1
_OVERVIEWS_FROM = 4_000_000  # cells


def needs_doubles(values: Array) -> bool:
    """Whether single precision would blur a map of such values, or overflow in its variance."""
    size, spread = float(np.nanmax(np.abs(values))), float(np.nanmax(values) - np.nanmin(values))
    return size > 0 and (0 < spread < 1e-3 * size or not 1e-12 < size < 1e12)


class GeoTiff:
    """Takes tiles in the order of `Grid.tiles`; those left out read as nodata and take no space."""

    def __init__(
        self,
        path: Path,
        grid: Grid,
        band_names: Sequence[str],
        metadata: Mapping[str, str],
        doubles: bool = False,
    ) -> None:
        self._failure = f"'{path.name}' could not be written"
        self._dtype = np.float64 if doubles else np.float32
        side, size = grid.tile_side, grid.cell_count * len(band_names) * np.dtype(self._dtype).itemsize
        options = [
            "TILED=YES",
            "COMPRESS=DEFLATE",
            "ZLEVEL=1",
            "PREDICTOR=3",
            "SPARSE_OK=TRUE",
            "INTERLEAVE=BAND",
        ]
        options += [f"BLOCKXSIZE={side}", f"BLOCKYSIZE={side}", f"BIGTIFF={'YES' if size >= 4e8 else 'NO'}"]
        levels = (
            math.ceil(math.log2(max(grid.columns, grid.rows) / side))
            if grid.cell_count > _OVERVIEWS_FROM
            else 0
        )
        with gdal_errors(self._failure):
            kind = gdal.GDT_Float64 if doubles else gdal.GDT_Float32
            self._dataset = gdal.GetDriverByName("GTiff").Create(
                str(path), grid.columns, grid.rows, len(band_names), kind, options
            )
            self._dataset.SetGeoTransform((grid.left, grid.pixel, 0, grid.top, 0, -grid.pixel))
            if grid.crs:
                reference = osr.SpatialReference()
                reference.SetFromUserInput(grid.crs)
                self._dataset.SetSpatialRef(reference)
            stamp = {"TIFFTAG_SOFTWARE": f"Kriging Toolbox {VERSION}", "FORMAT_VERSION": str(FORMAT_VERSION)}
            self._dataset.SetMetadata({**stamp, **metadata})
            for index, name in enumerate(band_names, 1):
                self._dataset.GetRasterBand(index).SetDescription(name)
                self._dataset.GetRasterBand(index).SetNoDataValue(NODATA)
            if levels:
                self._dataset.BuildOverviews("NONE", [2**level for level in range(1, levels + 1)])
        self._pyramids = [_Pyramid(self._dataset.GetRasterBand(i + 1), side) for i in range(len(band_names))]
        self.statistics = [Statistics() for _ in band_names]

    def write(self, tile: Tile, values: Array) -> None:
        """`values` is (bands, cells), with NaN for nodata."""
        with gdal_errors(self._failure), np.errstate(over="ignore"):
            for pyramid, statistics, band in zip(self._pyramids, self.statistics, values):
                cells = band.astype(self._dtype).reshape(tile.height, tile.width)
                statistics.add(cells)
                pyramid.write(0, tile.column, tile.row, cells)

    def finish(self) -> None:
        with gdal_errors(self._failure):
            for pyramid, statistics in zip(self._pyramids, self.statistics):
                pyramid.finish(statistics)
        self.close()

    def close(self) -> None:
        # With GDAL's exceptions on, a failure in the destructor goes unseen, and one in Close() crashes.
        plain = gdal.ExceptionMgr(useExceptions=False) if hasattr(gdal, "ExceptionMgr") else nullcontext()
        with gdal_errors(self._failure), plain:
            self._pyramids, self._dataset = [], None


class Statistics:
    """Stored in the file, so that QGIS need not scan it."""

    def __init__(self) -> None:
        self.count, self.low, self.high, self.mean, self._squares = 0, math.inf, -math.inf, 0.0, 0.0

    def add(self, cells: Array) -> None:
        values = cells[np.isfinite(cells)].astype(float)
        if len(values):
            total, shift = self.count + len(values), float(values.mean()) - self.mean
            self._squares += (
                float(values.var()) * len(values) + shift * shift * self.count * len(values) / total
            )
            self.count, self.mean = total, self.mean + shift * len(values) / total
            self.low, self.high = min(self.low, float(values.min())), max(self.high, float(values.max()))

    @property
    def deviation(self) -> float:
        return math.sqrt(self._squares / self.count)


class _Pyramid:
    """A band and its overviews. Holds one unfinished block for each overview."""

    def __init__(self, band: Any, side: int) -> None:
        self._bands = [band, *(band.GetOverview(index) for index in range(band.GetOverviewCount()))]
        self._side = side
        self._unfinished: dict[int, tuple[int, int, Array]] = {}

    def write(self, level: int, column: int, row: int, cells: Array) -> None:
        band, side = self._bands[level], self._side
        cells = cells[: band.YSize - row, : band.XSize - column]
        band.WriteArray(np.where(np.isfinite(cells), cells, cells.dtype.type(NODATA)), column, row)
        band.FlushCache()
        if level + 1 == len(self._bands):
            return
        corner = column // (2 * side) * side, row // (2 * side) * side
        if level + 1 in self._unfinished and self._unfinished[level + 1][:2] != corner:
            self.write(level + 1, *self._unfinished.pop(level + 1))
        if level + 1 not in self._unfinished:
            self._unfinished[level + 1] = (*corner, np.full((side, side), np.nan, cells.dtype))
        half, left, top = _halve(cells), column // 2 - corner[0], row // 2 - corner[1]
        self._unfinished[level + 1][2][top : top + half.shape[0], left : left + half.shape[1]] = half

    def finish(self, statistics: Statistics) -> None:
        for level in range(1, len(self._bands)):
            if level in self._unfinished:
                self.write(level, *self._unfinished.pop(level))
        if statistics.count:
            self._bands[0].SetStatistics(
                statistics.low, statistics.high, statistics.mean, statistics.deviation
            )


def _halve(cells: Array) -> Array:
    """The mean of the values in each square of four cells."""
    cells = np.pad(cells, [(0, length % 2) for length in cells.shape], constant_values=np.nan)
    valid = np.isfinite(cells)
    total, count = (part[::2] + part[1::2] for part in (np.where(valid, cells, 0), valid.astype(cells.dtype)))
    with np.errstate(invalid="ignore"):
        return (total[:, ::2] + total[:, 1::2]) / (count[:, ::2] + count[:, 1::2])
