"""Reads windows of a user's raster, with everything that is not a value as NaN."""

from __future__ import annotations

import numpy as np
from osgeo import gdal

from ..base.arrays import Array
from ..base.errors import KrigingError
from ..base.gdal_errors import gdal_errors
from .grid import Tile


class RasterBand:
    """Use it on one thread. `nodata_ranges` adds to what the file declares."""

    def __init__(self, path: str, band: int = 1, nodata_ranges: tuple[tuple[float, float], ...] = ()) -> None:
        self._failure = f"The raster '{path}' cannot be read", "Check the file."
        with gdal_errors(*self._failure):
            self._dataset = gdal.Open(path)
            count = self._dataset.RasterCount
        if not 1 <= band <= count:
            raise KrigingError(f"BAND is {band}, but '{path}' has bands 1 to {count}. Choose one of those.")
        self._band = self._dataset.GetRasterBand(band)
        self._nodata_ranges = nodata_ranges
        self.columns, self.rows = self._dataset.RasterXSize, self._dataset.RasterYSize
        self.geotransform: tuple[float, ...] = self._dataset.GetGeoTransform()
        self._cached_cells = 0

    def read(self, window: Tile, shape: tuple[int, int] | None = None) -> Array:
        """Thinned to `shape` (rows, columns), if that is given."""
        size = {} if shape is None else {"buf_ysize": shape[0], "buf_xsize": shape[1]}
        with gdal_errors(*self._failure):
            raw = self._band.ReadAsArray(*window, **size)
            values = raw.astype(float)
            # Files often declare the float32 extreme with too few digits for it to match.
            missing = ~(np.abs(values) < np.inf) | np.isclose(np.abs(values), 3.4e38, rtol=1e-2)
            if self._band.GetMaskFlags() != gdal.GMF_ALL_VALID:
                missing |= self._band.GetMaskBand().ReadAsArray(*window, **size) == 0
        values = values * (self._band.GetScale() or 1.0) + (self._band.GetOffset() or 0.0)
        for low, high in self._nodata_ranges:
            missing |= ~((values < low) | (values > high))
        values[missing] = np.nan
        self._cached_cells += window.width * window.height
        if self._cached_cells > 16_000_000:  # GDAL would keep a twentieth of the computer's memory
            self._band.GetMaskBand().FlushCache()
            self._dataset.FlushCache()
            self._cached_cells = 0
        return values

    def strips(self) -> list[Tile]:
        """Windows of whole rows that cover the band."""
        height = int(np.clip(4_000_000 // self.columns, 1, 256))
        return [
            Tile(0, row, self.columns, min(height, self.rows - row)) for row in range(0, self.rows, height)
        ]
