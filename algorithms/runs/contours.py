"""kriging:contours"""

from __future__ import annotations

from ...core.base.errors import KrigingError
from ...core.maps.contours import Tracer, parse_levels, round_levels, value_range
from ...core.maps.rasters import RasterBand
from ..host.compat import crs_text
from ..host.job import Job
from ..inputs.rasters import raster_source, user_nodata
from ..outputs import styles
from ..outputs.contours import log_levels
from ..outputs.vectors import write_layer


def run(job: Job) -> None:
    feedback, number = job.feedback, job.integer("BAND") or 1
    layer = job.algorithm.parameterAsRasterLayer(job.parameters, "INPUT", job.context)
    if layer is None or layer.providerType() != "gdal":
        raise KrigingError(
            f"INPUT is '{job.text('INPUT')}', which is not a raster file. Export it as a GeoTIFF."
        )
    listed = parse_levels(job.text("LEVELS"), feedback) if job.has("LEVELS") else None
    if listed and job.has("CONTOUR_INTERVAL"):
        feedback.warn("LEVELS is set, so CONTOUR_INTERVAL is not used.")
    band = RasterBand(raster_source(layer, number), number, user_nodata(layer, number))
    low, high = value_range(band, feedback.part(0, 0.1))
    levels = listed or round_levels(low, high, job.number("CONTOUR_INTERVAL"))
    tracer = Tracer(band, low, high, job.staging.scratch("contours").parent, feedback.part(0.1, 0.2))
    log_levels(tracer.inner(levels), low, high, feedback)
    crs = crs_text(layer.crs())
    if job.has("OUTPUT"):
        lines = ((wkb, [level]) for wkb, level in tracer.lines(levels, feedback.part(0.2, 0.5)))
        write_layer(job, "OUTPUT", {"level": float}, "LineString", crs, lines)
        job.present("OUTPUT", f"{layer.name()} contours", styles.labelled_contours)
    if job.has("OUTPUT_BANDS"):
        bands = ((wkb, limits) for wkb, *limits in tracer.bands(levels, feedback.part(0.5, 1)))
        write_layer(job, "OUTPUT_BANDS", {"lower": float, "upper": float}, "MultiPolygon", crs, bands)
        job.present("OUTPUT_BANDS", f"{layer.name()} bands", styles.filled_bands(tracer.edges(levels)))
