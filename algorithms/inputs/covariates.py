"""From the covariate parameters to rasters and fields."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...core.base.errors import KrigingError
from ...core.base.naming import free_name
from ...core.maps.covariates import CovariateRaster, Covariates
from ..host.compat import crs_text
from ..host.job import Job


def read_covariates(job: Job, fields: list[str] | None = None) -> Covariates:
    """`fields` stands in for COVARIATE_FIELDS."""
    layers = job.algorithm.parameterAsLayerList(job.parameters, "COVARIATES", job.context)
    rasters: list[CovariateRaster] = []
    for layer in layers if job.has("COVARIATES") else []:
        for band in covariate_bands(layer):
            rasters.append(replace(band, name=free_name(band.name, [each.name for each in rasters])))
        job.protect(layer)
    return Covariates(tuple(rasters), tuple(job.fields("COVARIATE_FIELDS") if fields is None else fields))


def covariate_bands(layer: Any) -> list[CovariateRaster]:
    if layer.providerType() != "gdal":
        raise KrigingError(f"The covariate '{layer.name()}' is not a raster file. Export it as a GeoTIFF.")
    rasters = []
    for band in range(1, layer.bandCount() + 1):
        name = layer.name() if layer.bandCount() == 1 else f"{layer.name()}_{band}"
        rasters.append(
            CovariateRaster(layer.source(), band, name, crs_text(layer.crs()), user_nodata(layer, band))
        )
    return rasters


def user_nodata(layer: Any, band: int) -> tuple[tuple[float, float], ...]:
    """The ranges that the user has marked as no data in a raster layer's properties."""
    return tuple((each.min(), each.max()) for each in layer.dataProvider().userNoDataValues(band))
