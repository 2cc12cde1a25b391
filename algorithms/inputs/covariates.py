"""From the covariate parameters to rasters and fields."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...core.base.naming import free_name
from ...core.maps.covariates import CovariateRaster, Covariates
from ..host.compat import crs_text
from ..host.job import Job
from .points import open_source
from .rasters import raster_source, user_nodata
from .shifts import linked_crs


def read_covariates(job: Job, fields: list[str] | None = None, sample_crs: str | None = None) -> Covariates:
    """`fields` stands in for COVARIATE_FIELDS, and `sample_crs` for the CRS of INPUT."""
    layers = job.algorithm.parameterAsLayerList(job.parameters, "COVARIATES", job.context)
    rasters: list[CovariateRaster] = []
    for layer in layers if job.has("COVARIATES") else []:
        if sample_crs is None:
            sample_crs = crs_text(open_source(job, "INPUT").sourceCrs())
        for band in covariate_bands(layer, sample_crs, job.context.transformContext()):
            rasters.append(replace(band, name=free_name(band.name, [each.name for each in rasters])))
    return Covariates(tuple(rasters), tuple(job.fields("COVARIATE_FIELDS") if fields is None else fields))


def covariate_bands(layer: Any, sample_crs: str, transforms: Any) -> list[CovariateRaster]:
    """A covariate for each band of a raster layer. `transforms` is the project's transform context."""
    crs = linked_crs(crs_text(layer.crs()), sample_crs, transforms)
    rasters = []
    for band in range(1, layer.bandCount() + 1):
        name = layer.name() if layer.bandCount() == 1 else f"{layer.name()}_{band}"
        rasters.append(CovariateRaster(raster_source(layer, band), band, name, crs, user_nodata(layer, band)))
    return rasters
