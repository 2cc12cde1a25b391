"""Covariates from rasters and from fields."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..base.errors import KrigingError
from ..base.feedback import Feedback
from ..data.projection import facts, reproject
from .grid import Box, Tile
from .rasters import RasterBand

_WINDOW = 1024


@dataclass(frozen=True)
class CovariateRaster:
    path: str
    band: int
    name: str
    crs: str = ""
    nodata_ranges: tuple[tuple[float, float], ...] = ()

    @cached_property
    def _cells(self) -> RasterBand:
        return RasterBand(self.path, self.band, self.nodata_ranges)

    @property
    def box(self) -> Box:
        cells = self._cells
        corners = np.array([(column, row) for column in (0, cells.columns) for row in (0, cells.rows)])
        return Box.around(np.column_stack(cells.geotransform.apply(*corners.T)))

    def at(self, xy: Array, crs: str, feedback: Feedback) -> Array:
        """Bilinear among the cells that have a value; NaN in a hole or outside."""
        cells, values = self._cells, np.full(len(xy), np.nan)
        x, y = np.nan_to_num(reproject(xy, crs, self.crs), nan=1e100, posinf=1e100, neginf=1e100).T
        if facts(self.crs).geographic:
            west = self.box.left - 1e-9
            x = (x - west) % 360 + west
        column, row = cells.geotransform.inverse().apply(x, y)
        inside = np.flatnonzero(
            (np.abs(column - cells.columns / 2) <= cells.columns / 2 + 1e-6)
            & (np.abs(row - cells.rows / 2) <= cells.rows / 2 + 1e-6)
        )
        column, row = np.clip(column - 0.5, 0, cells.columns - 1), np.clip(row - 0.5, 0, cells.rows - 1)
        window = (row[inside] // _WINDOW) * cells.columns + column[inside] // _WINDOW
        order = np.argsort(window, kind="stable")
        for group in np.split(inside[order], np.flatnonzero(np.diff(window[order])) + 1):
            feedback.check()
            if len(group):
                values[group] = _interpolate(cells, column[group], row[group])
        return values


def _interpolate(cells: RasterBand, column: Array, row: Array) -> Array:
    left, top = int(column.min()), int(row.min())
    width = min(int(column.max()) + 2, cells.columns) - left
    height = min(int(row.max()) + 2, cells.rows) - top
    window = np.pad(cells.read(Tile(left, top, width, height)), ((0, 1), (0, 1)), mode="edge")
    column, row = column - left, row - top
    i, j = row.astype(int), column.astype(int)
    total, weights = np.zeros((2, len(row)))
    for down, row_weight in enumerate((1 - (row - i), row - i)):
        for across, column_weight in enumerate((1 - (column - j), column - j)):
            value = window[i + down, j + across]
            weight = np.where(np.isnan(value), 0, row_weight * column_weight)
            total += weight * np.nan_to_num(value)
            weights += weight
    in_hole = np.isnan(window[(row + 0.5).astype(int), (column + 0.5).astype(int)])
    return total / np.where(in_hole, np.nan, weights)


@dataclass(frozen=True)
class Covariates:
    """Columns stand in this order: rasters, then fields."""

    rasters: tuple[CovariateRaster, ...] = ()
    fields: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return (*(raster.name for raster in self.rasters), *self.fields)

    def from_rasters(self, xy: Array, crs: str, feedback: Feedback) -> Array:
        return np.column_stack(
            [np.empty((len(xy), 0)), *(each.at(xy, crs, feedback) for each in self.rasters)]
        )

    def at(self, xy: Array, crs: str, field_values: Array, feedback: Feedback) -> Array:
        """All columns at a layer's points; refuses a raster that has a value at none of them."""
        values = self.from_rasters(xy, crs, feedback)
        for raster, column in zip(self.rasters, values.T):
            if np.isnan(column).all() and np.isfinite(xy).all(axis=1).any():
                raise KrigingError(
                    f"The covariate '{raster.name}' has no value at any of the points. "
                    f"It covers {raster.box} "
                    f"({facts(raster.crs).name}); the points cover {Box.around(xy)} ({facts(crs).name}). "
                    "Check the CRS of each."
                )
        return np.hstack([values, field_values])
