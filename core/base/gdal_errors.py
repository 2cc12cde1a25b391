"""GDAL's own bindings, with their absence and their failures put into our words."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .errors import KrigingError

try:
    from osgeo import gdal, ogr
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "Contours and workbooks need GDAL's Python bindings (osgeo), which come with QGIS but not with "
        "rasterio. Run this in QGIS, or install them from your system's packages or from conda-forge.",
        name="osgeo",
    ) from error

__all__ = ["gdal", "gdal_errors", "ogr"]


@contextmanager
def gdal_errors(subject: str, cure: str = "Check the path and the disk's free space.") -> Iterator[None]:
    """Raises GDAL's first failure as ours, whether or not someone has switched its exceptions on."""
    failures: list[str] = []

    def collect(level: int, code: int, text: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(text)

    gdal.PushErrorHandler(collect)
    try:
        yield
    except RuntimeError as error:
        failures.append(str(error))
    except (AttributeError, TypeError):
        if not failures:  # else a failed call has returned None
            raise
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise KrigingError(f"{subject}: {failures[0].strip().rstrip('.')}. {cure}")
