"""Maps are made as GeoTIFFs. This turns a finished one into the format that was asked for."""

from __future__ import annotations

from pathlib import Path

from osgeo import gdal

from ...core.base.errors import KrigingError
from ...core.base.feedback import Feedback
from ...core.base.gdal_errors import gdal_errors
from .compat import RASTER_FORMATS

_OPTIONS = {
    "COG": ["COMPRESS=DEFLATE", "PREDICTOR=YES", "BIGTIFF=IF_SAFER", "RESAMPLING=NEAREST"],
    "AAIGrid": [],
    "GS7BG": [],
}


def other_driver(path: str, is_cloud_optimised: bool) -> str:
    """GDAL's driver for a raster output; empty for a plain GeoTIFF."""
    driver = RASTER_FORMATS[Path(path).suffix.lower().lstrip(".")]
    if driver != "GTiff":
        return driver
    return "COG" if is_cloud_optimised else ""


def require_bands(name: str, path: str, count: int) -> None:
    """Refuses a format of one band for an output of several."""
    if count > 1 and other_driver(path, False):
        raise KrigingError(
            f"{name} is '{path}', a format that holds one band, but it has {count:,}. End its name in .tif."
        )


def convert(name: str, geotiff: Path, target: Path, driver: str, feedback: Feedback) -> None:
    """Writes `target`, with the side files in which its format keeps the CRS."""

    def goes_on(*progress: object) -> bool:
        return not feedback.is_cancelled()

    try:
        with gdal_errors(f"'{target.name}' could not be written"):
            source = gdal.Open(str(geotiff))
            require_bands(name, target.name, source.RasterCount)
            gdal.GetDriverByName(driver).CreateCopy(str(target), source, 0, _OPTIONS[driver], goes_on)
    finally:
        source = None
        feedback.check()  # GDAL reports a cancel as a failure
