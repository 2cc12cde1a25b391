"""The finished rasters as maps: their titles and legends, for QGIS and for the report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...core.base.arrays import Array
from ...core.estimates.ensemble import REALISATIONS
from ...core.maps.band_names import name_bands
from ...core.maps.ground_area import describe_area
from ...core.maps.legend import MAGMA_REVERSED, VIRIDIS, Legend, number_label, with_unit
from ...core.maps.plan import MapPlan
from ...core.maps.statistics import Statistics
from ...core.maps.thumbnails import Thumbnail, read_small
from ..host.job import Job
from ..host.views import View
from . import styles

_ON_ONE_SCALE = ("pred", "lower", "upper", "quantiles", REALISATIONS)
_UNCERTAINTIES = ("variance", "stddev", "std_error")
_MOST_SHOWN = 24  # of one raster's bands
SHOWN_REALISATIONS = 4
_NEARLY_SURE = 0.95


@dataclass(frozen=True)
class Sheet:
    """One band of a raster."""

    layer: str
    response: str
    band: int
    statistics: Statistics
    thumbnail: Thumbnail

    @property
    def view(self) -> View:
        style = styles.surface(self.thumbnail.legend, self.statistics.low, self.statistics.high, self.band)
        return View(self.thumbnail.title, style)


def band_names(job: Job, responses: Sequence[str], percents: Sequence[float], layer: str) -> list[str]:
    """Of the raster that holds this layer of the estimate."""
    threshold = _threshold(job) if layer == "probability" else ""
    return name_bands(layer, responses, percents, threshold, job.integer("REALISATIONS"))


def layer_unit(job: Job, layer: str) -> str:
    """The unit of a layer of the estimate; empty where it has none, or UNIT is unset."""
    unit = job.text("UNIT")
    if layer == "variance" and unit:
        return f"{unit}²" if unit.isalpha() else f"({unit})²"
    return unit if layer in (*_ON_ONE_SCALE, "stddev", "effect") else ""


def read_sheets(
    job: Job,
    plan: MapPlan,
    responses: Sequence[str],
    rasters: Mapping[str, tuple[Path, Sequence[str], Sequence[Statistics]]],
) -> list[Sheet]:
    """`rasters` has, for each layer of the estimate, the file with its bands' names and statistics."""
    sheets = []
    for layer, (path, names, statistics) in rasters.items():
        last = min(len(names), SHOWN_REALISATIONS) - 1 if layer == REALISATIONS else len(names) - 1
        for index in np.unique(np.linspace(0, last, _MOST_SHOWN).round().astype(int)).tolist():
            job.feedback.check()
            cells = read_small(path, index + 1)
            response = responses[index * len(responses) // len(names)]
            thumbnail = Thumbnail(names[index], cells, _legend(job, layer, cells), plan)
            sheets.append(Sheet(layer, response, index + 1, statistics[index], thumbnail))
    shared = {response: _shared_legend(job, sheets, response) for response in responses}
    return [_finished(job, sheet, shared[sheet.response]) for sheet in sheets]


def _legend(job: Job, layer: str, cells: Array) -> Legend:
    if layer == "probability":
        return Legend.for_probability()
    ramp = MAGMA_REVERSED if layer in _UNCERTAINTIES else VIRIDIS
    return Legend.for_values(cells, ramp, layer_unit(job, layer))


def _shared_legend(job: Job, sheets: Sequence[Sheet], response: str) -> Legend | None:
    """For a prediction and its limits; None where there is nothing to share."""
    own = [
        each.thumbnail.cells for each in sheets if each.response == response and each.layer in _ON_ONE_SCALE
    ]
    return _legend(job, "pred", np.stack(own)) if len(own) > 1 else None


def _finished(job: Job, sheet: Sheet, shared: Legend | None) -> Sheet:
    thumbnail = sheet.thumbnail
    if shared is not None and sheet.layer in _ON_ONE_SCALE:
        thumbnail = replace(thumbnail, legend=shared)
    if sheet.layer == "pred" and sheet.statistics.count:
        thumbnail = replace(thumbnail, is_main=True, remark=_of_prediction(job, sheet))
    if sheet.layer == "probability" and sheet.statistics.count:
        thumbnail = replace(thumbnail, is_main=True, remark=_of_exceedance(job, sheet))
    return replace(sheet, thumbnail=thumbnail)


def _of_prediction(job: Job, sheet: Sheet) -> str:
    area = describe_area(np.isfinite(sheet.thumbnail.cells), sheet.thumbnail.plan)
    low, high = (number_label(float(f"{each:.4g}")) for each in (sheet.statistics.low, sheet.statistics.high))
    span = with_unit(f"{low} to {high}", job.text("UNIT"))
    return f"The map of {sheet.response} covers {area}, and runs from {span}."


def _of_exceedance(job: Job, sheet: Sheet) -> str:
    chances = sheet.thumbnail.cells
    plan = sheet.thumbnail.plan
    share = (chances > 0.5).sum() / max(np.isfinite(chances).sum(), 1)
    return (
        f"On {describe_area(chances > 0.5, plan)}, {share:.0%} of the map, {sheet.response} is more likely "
        f"than not to exceed {_threshold(job)}; on {describe_area(chances > _NEARLY_SURE, plan)} it is more "
        f"than {_NEARLY_SURE:.0%} likely. With every cell counted by its probability, the expected area is "
        f"{describe_area(chances, plan)}."
    )


def _threshold(job: Job) -> str:
    return with_unit(f"{job.number('THRESHOLD'):.12g}", job.text("UNIT"))
