"""From any predictor to the Map outputs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ...core.base.errors import KrigingError
from ...core.base.feedback import Feedback
from ...core.estimates.ensemble import REALISATIONS
from ...core.estimates.predictor import Predictor
from ...core.maps.contours import round_levels
from ...core.maps.geotiff import needs_doubles
from ...core.maps.legend import Legend
from ...core.maps.plan import MapPlan
from ...core.maps.plausibility import check_map
from ...core.maps.rasters import RasterBand
from ...core.maps.runner import RasterFile, write_rasters
from ...core.maps.statistics import Statistics
from ...core.maps.thumbnails import Thumbnail
from ..host.job import Job
from ..inputs.map_request import MapRequest
from .contours import Relief, write_contours
from .sheets import Sheet, band_names, layer_unit, read_sheets
from .targets import write_targets


def write_map(
    job: Job,
    request: MapRequest,
    predictor: Predictor,
    responses: Sequence[str],
    model: str,
    feedback: Feedback,
) -> list[Thumbnail]:
    """Writes the wanted rasters, contours and points; `model` goes into the rasters' metadata.

    Returns the maps for a report.
    """
    feedback.conclude("Model", model)
    share = 0.0
    if job.has("OUTPUT_POINTS") and request.targets is not None:
        cells = request.plan.grid.cell_count if request.plan and request.needs_grid else 0
        share = len(request.targets) / (len(request.targets) + cells + 1)
        write_targets(job, request, predictor, responses, feedback.part(0, share))
    if request.plan is None:
        return []
    plan = request.plan
    feedback = feedback.part(share, 1) if request.needs_grid else feedback.quiet()
    share = 0.8 if request.has_contours else 1.0
    paths = _paths(job, request)
    files, statistics = write_files(
        job, request, plan, paths, predictor, responses, model, feedback.part(0, share)
    )
    check_map(plan, responses, statistics.get("pred", ()), request.observed, job.feedback)
    rasters = {layer: (file.path, file.band_names, statistics[layer]) for layer, file in files.items()}
    sheets = read_sheets(job, plan, responses, rasters)
    for name, layer in request.rasters.items():
        job.present_each(name, [sheet.view for sheet in sheets if sheet.layer == layer])
    if request.has_contours:
        return _with_contours(job, plan, files["pred"].path, sheets, feedback.part(share, 1))
    return [sheet.thumbnail for sheet in sheets]


def write_files(
    job: Job,
    request: MapRequest,
    plan: MapPlan,
    paths: Mapping[str, Path],
    predictor: Predictor,
    responses: Sequence[str],
    model: str,
    feedback: Feedback,
) -> tuple[dict[str, RasterFile], dict[str, list[Statistics]]]:
    """Writes each layer to its path, and returns the files with the statistics of their bands."""
    doubles = needs_doubles(request.observed)
    files = {
        layer: RasterFile(
            path,
            band_names(job, responses, request.percents, layer),
            {"MODEL": model},
            doubles,
            layer_unit(job, layer),
            is_rough=layer == REALISATIONS,
        )
        for layer, path in paths.items()
    }
    layers = request.layers(list(files))
    written = write_rasters(predictor, layers, list(files.values()), plan, feedback, job.text("SCHEDULER"))
    return files, dict(zip(files, written))


def _paths(job: Job, request: MapRequest) -> dict[str, Path]:
    """For each layer of the estimate that is wanted, or that the contours or the report need."""
    needed = ["pred"] if request.has_contours else []
    if job.has("OUTPUT_REPORT"):
        needed = ["pred", "stddev", "probability"] if job.has("THRESHOLD") else ["pred", "stddev"]
    wanted = {layer: job.output_file(name) for name, layer in request.rasters.items()}
    return {
        layer: wanted.get(layer) or job.staging.scratch(f"{layer}.tif")
        for layer in dict.fromkeys([*needed, *wanted])
    }


def _with_contours(
    job: Job, plan: MapPlan, path: Path, sheets: Sequence[Sheet], feedback: Feedback
) -> list[Thumbnail]:
    """Writes the predictions' lines and bands, and returns the report's maps with them."""
    predictions = [sheet for sheet in sheets if sheet.layer == "pred"]
    reliefs = [_relief(job, path, sheet) for sheet in predictions]
    crossed = write_contours(job, "OUTPUT_CONTOURS", reliefs, plan.grid.crs, feedback)
    thumbnails = []
    for sheet, levels in zip(predictions, crossed):
        lines = tuple(levels) if job.has("OUTPUT_CONTOURS") else ()
        thumbnails.append(replace(sheet.thumbnail, contours=lines))
        if job.has("OUTPUT_BANDS") and levels:
            legend = Legend.with_breaks(levels, unit=job.text("UNIT"))
            thumbnails.append(Thumbnail(f"{sheet.response} bands", sheet.thumbnail.cells, legend, plan))
    return thumbnails + [sheet.thumbnail for sheet in sheets if sheet.layer != "pred"]


def _relief(job: Job, path: Path, sheet: Sheet) -> Relief:
    low = sheet.statistics.low
    high = sheet.statistics.high
    try:
        levels = round_levels(low, high, job.number("CONTOUR_INTERVAL"))
    except KrigingError as error:  # a finished map is worth more than the interval
        job.feedback.warn(f"{error} That interval was used.")
        levels = round_levels(low, high, None)
    return Relief(sheet.response, RasterBand(str(path), sheet.band), low, high, levels)
