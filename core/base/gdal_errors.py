"""GDAL's own bindings, with their absence and their failures put into our words."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext

from .errors import KrigingError

try:
    from osgeo import gdal, ogr
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "Contours and workbooks need GDAL's Python bindings (osgeo), which come with QGIS but not with "
        "rasterio. Run this in QGIS, or install them from your system's packages or from conda-forge.",
        name="osgeo",
    ) from error

__all__ = ["gdal", "gdal_errors", "gdal_options", "ogr"]

_SHARED_OPTIONS = threading.RLock()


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


@contextmanager
def gdal_options(options: Mapping[str, str]) -> Iterator[None]:
    """Sets options for this thread. GDAL 3.3 can only set them for all, so there callers take turns."""
    is_local = hasattr(gdal, "SetThreadLocalConfigOption")
    get = gdal.GetThreadLocalConfigOption if is_local else gdal.GetConfigOption
    put = gdal.SetThreadLocalConfigOption if is_local else gdal.SetConfigOption
    with nullcontext() if is_local else _SHARED_OPTIONS:
        before = {name: get(name) for name in options}
        try:
            for name, value in options.items():
                put(name, value)
            yield
        finally:
            for name, value in before.items():
                put(name, value)
