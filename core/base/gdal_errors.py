"""Turns GDAL's failures into ours, whether or not someone has switched its exceptions on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from osgeo import gdal

from .errors import KrigingError


@contextmanager
def gdal_errors(subject: str, cure: str = "Check the path and the disk's free space.") -> Iterator[None]:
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
