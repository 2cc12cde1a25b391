"""From any predictor to the Map outputs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ...core.base.errors import KrigingError
from ...core.base.feedback import Feedback
from ...core.estimates.layers import Layers
from ...core.estimates.predictor import Predictor
from ...core.maps.contours import Tracer, round_levels
from ...core.maps.geotiff import needs_doubles
from ...core.maps.grid import Box
from ...core.maps.plan import MapPlan
from ...core.maps.plausibility import warn_of_flatness, warn_of_overshoot
from ...core.maps.points import predict_points
from ...core.maps.rasters import RasterBand
from ...core.maps.runner import RasterFile, write_rasters
from ...core.maps.statistics import Statistics
from ...core.maps.thumbnails import Thumbnail, read_thumbnail
from ..host.job import Job
from ..inputs.map_request import MapRequest
from . import styles
from .contours import log_levels
from .vectors import Row, write_layer, write_points

_TITLES = {
    "pred": "prediction",
    "stddev": "standard deviation",
    "lower": "lower 95% limit",
    "upper": "upper 95% limit",
    "std_error": "standard error",
    "effect": "spatial effect",
}
_THUMBNAIL_LAYERS = ("pred", "stddev")


def write_map(
    job: Job,
    request: MapRequest,
    predictor: Predictor,
    responses: Sequence[str],
    model: str,
    feedback: Feedback,
) -> list[Thumbnail]:
    """Writes the wanted rasters, contours and points; `model` goes into the rasters' metadata.

    Returns a thumbnail for each response, if a report is wanted.
    """
    has_grid = bool(request.rasters) or job.has("OUTPUT_CONTOURS")
    share = 0.0
    if job.has("OUTPUT_POINTS") and request.targets is not None:
        cells = request.plan.grid.cell_count if request.plan and has_grid else 0
        share = len(request.targets) / (len(request.targets) + cells + 1)
        _write_targets(job, request, predictor, responses, feedback.part(0, share))
    if request.plan is None:
        return []
    plan, feedback = request.plan, feedback.part(share, 1)
    paths = {layer: job.output_file(name) for name, layer in request.rasters.items()}
    needed = [
        *(_THUMBNAIL_LAYERS if job.has("OUTPUT_REPORT") else ()),
        *["pred"] * job.has("OUTPUT_CONTOURS"),
    ]
    paths.update({layer: job.staging.scratch(f"{layer}.tif") for layer in needed if layer not in paths})
    if not has_grid:
        plan, feedback = plan.coarse(120), feedback.quiet()
    doubles = needs_doubles(request.observed)
    files = [
        RasterFile(path, _band_names(job, request, responses, layer), {"MODEL": model}, doubles)
        for layer, path in paths.items()
    ]
    share = 0.8 if job.has("OUTPUT_CONTOURS") else 1.0
    layers = _layers(job, request, list(paths))
    written = write_rasters(predictor, layers, files, plan, feedback.part(0, share), job.text("SCHEDULER"))
    statistics = dict(zip(paths, written))
    samples = Box.around(plan.sample_xy)
    is_overview = plan.grid.box.width + plan.grid.box.height > (samples.width + samples.height) / 2
    for name, band, observed in zip(responses, statistics.get("pred", ()), request.observed.T):
        warn_of_overshoot(name, band.low, band.high, observed, job.feedback)
        if is_overview and band.count > 9:
            warn_of_flatness(name, band.deviation, observed, job.feedback)
    for name, layer in request.rasters.items():
        job.present(name, _title(job, ", ".join(responses), layer), _style(layer, statistics[layer][0]))
    if job.has("OUTPUT_CONTOURS"):
        _write_contours(job, plan, paths["pred"], statistics["pred"], responses, feedback.part(share, 1))
    if not job.has("OUTPUT_REPORT"):
        return []
    return [
        read_thumbnail(paths["pred"], paths["stddev"], i, name, plan) for i, name in enumerate(responses, 1)
    ]


def _layers(job: Job, request: MapRequest, names: Sequence[str]) -> Layers:
    threshold = job.number("THRESHOLD")
    return Layers(tuple(names), np.nan if threshold is None else threshold, request.percents)


def _band_names(job: Job, request: MapRequest, responses: Sequence[str], layer: str) -> list[str]:
    if layer == "quantiles":
        return [f"{name} {percent:g}% quantile" for name in responses for percent in request.percents]
    return [_title(job, name, layer) for name in responses]


def _title(job: Job, response: str, layer: str) -> str:
    if layer == "probability":
        return f"{response} probability above {job.number('THRESHOLD'):g}"
    return f"{response} {_TITLES.get(layer, layer)}"


def _style(layer: str, statistics: Statistics) -> styles.Style:
    if layer == "probability":
        return styles.surface(styles.BLUE_TO_RED, 0, 1)
    colours = styles.MAGMA_REVERSED if layer in ("variance", "stddev", "std_error") else styles.VIRIDIS
    return styles.surface(colours, statistics.low, statistics.high)


def _write_targets(
    job: Job, request: MapRequest, predictor: Predictor, responses: Sequence[str], feedback: Feedback
) -> None:
    if request.points is None or request.targets is None:
        return
    names = [
        "pred",
        "variance",
        "stddev",
        "lower",
        "upper",
        *["probability"] * job.has("THRESHOLD"),
        *request.extras,
        *["quantiles"] * bool(request.percents),
    ]
    stacks = predict_points(
        predictor, _layers(job, request, names), request.targets, feedback, job.text("SCHEDULER")
    )
    for name, predicted, observed in zip(responses, stacks["pred"], request.observed.T):
        warn_of_overshoot(name, np.fmin.reduce(predicted), np.fmax.reduce(predicted), observed, feedback)
    columns = {}
    for index, response in enumerate(responses):
        prefix = f"{response}_" if len(responses) > 1 else ""
        for layer, bands in stacks.items():
            fields = [_quantile_field(each) for each in request.percents] if layer == "quantiles" else [layer]
            own = bands.reshape(len(responses), len(fields), -1)[index]
            columns.update({prefix + field: values for field, values in zip(fields, own)})
    write_points(job, "OUTPUT_POINTS", request.points, columns)
    job.present("OUTPUT_POINTS", f"{', '.join(responses)} at targets")


def _quantile_field(percent: float) -> str:
    return "q" + np.format_float_positional(percent, trim="-").replace(".", "_")


def _write_contours(
    job: Job,
    plan: MapPlan,
    path: Path,
    bands: Sequence[Statistics],
    responses: Sequence[str],
    feedback: Feedback,
) -> None:
    def rows() -> Iterator[Row]:
        for index, (band, response) in enumerate(zip(bands, responses)):
            part = feedback.part(index / len(bands), (index + 1) / len(bands))
            try:
                levels = round_levels(band.low, band.high, job.number("CONTOUR_INTERVAL"))
            except KrigingError as error:  # a finished map is worth more than the interval
                feedback.warn(f"{error} That interval was used.")
                levels = round_levels(band.low, band.high, None)
            folder = job.staging.scratch("contours").parent
            tracer = Tracer(RasterBand(str(path), index + 1), band.low, band.high, folder, part.part(0, 0.2))
            log_levels(tracer.inner(levels), band.low, band.high, feedback)
            for wkb, level in tracer.lines(levels, part.part(0.2, 1)):
                yield wkb, [level, response][: len(fields)]

    fields = {"level": float, **({"response": str} if len(responses) > 1 else {})}
    write_layer(job, "OUTPUT_CONTOURS", fields, "LineString", plan.grid.crs, rows())
    job.present("OUTPUT_CONTOURS", f"{', '.join(responses)} contours", styles.labelled_contours)
