"""From a raster layer to what GDAL must open to read the cells that QGIS shows."""

from __future__ import annotations

from typing import Any

from osgeo import gdal

from ...core.base.errors import KrigingError
from ...core.base.gdal_errors import gdal_errors

_OPTION = "|option:"
_PIXEL_COORDINATES = (0, 1, 0, 0, 0, -1)  # where QGIS puts a raster that has no georeference


def open_raster(layer: Any) -> Any:
    """The layer's GDAL dataset, opened with the layer's options."""
    if layer.providerType() != "gdal":
        raise KrigingError(f"'{layer.name()}' is not a raster file. Export it as a GeoTIFF.")
    path, *options = layer.source().split(_OPTION)
    with gdal_errors(f"The raster '{layer.name()}' cannot be read", "Check the file."):
        return gdal.OpenEx(path, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR, open_options=options)


def raster_source(layer: Any, band: int) -> str:
    """The layer's path; or, where QGIS reads the file in a way of its own, a virtual raster that does too."""
    dataset = open_raster(layer)
    is_placed = dataset.GetGeoTransform(can_return_null=True) is not None
    if not is_placed and (dataset.GetGCPCount() or dataset.GetMetadata("RPC")):
        raise KrigingError(
            f"The raster '{layer.name()}' is placed by control points, so its cells lie on no grid. "
            "Run 'Warp (reproject)' on it first."
        )
    provider = layer.dataProvider()
    shows_nodata = provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(band)
    if is_placed and not shows_nodata and _OPTION not in layer.source():
        return str(layer.source())
    with gdal_errors(f"The raster '{layer.name()}' cannot be read", "Check the file."):
        view = gdal.Translate("", dataset, format="VRT", noData="none" if shows_nodata else None)
        if not is_placed:
            view.SetGeoTransform(_PIXEL_COORDINATES)
        return str(view.GetMetadata("xml:VRT")[0])


def user_nodata(layer: Any, band: int) -> tuple[tuple[float, float], ...]:
    """The ranges that the user has marked as no data in a raster layer's properties."""
    return tuple((each.min(), each.max()) for each in layer.dataProvider().userNoDataValues(band))
