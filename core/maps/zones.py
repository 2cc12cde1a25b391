"""From polygons to the table of their means, totals and shares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, subsample
from ..base.errors import KrigingError
from ..base.feedback import Feedback
from ..base.limits import MAX_ZONES
from ..data.distances import diagonal
from ..data.frame import Frame
from ..data.projection import facts
from ..data.survey import Survey
from ..data.trees import compact_order, search_tree
from ..estimates.predictor import Targets
from ..methods.kriging.modelled_survey import ModelledSurvey
from ..methods.zonal.method import Block, Columns, estimate_blocks
from .covariates import Covariates
from .grid import Box
from .ground_area import square_degree
from .polygons import Polygons, box_of, shapely_errors, valid_area
from .quadrature import lay_nodes

_USUAL_NODES = 200
_FEWEST_NODES = 16
_NODES_IN_ALL = 300_000
_PAIRS_IN_ALL = 1e9  # of nodes within one zone, over all zones
_NODES_PER_RANGE = 10
_NODES_PER_SPACING = 4  # of the samples
_COARSE = 5  # times fewer nodes than wanted, at which the limits grow noticeably wider
_SPACING_SAMPLES = 2_000
_MOST_MISSING = 0.5  # of a zone's area


@dataclass(frozen=True)
class Zones:
    count: int  # of all that were given
    rows: Array  # of those that have an area
    shapes: tuple[Polygons, ...]  # of these, valid and in the samples' CRS
    crs: str

    @classmethod
    def of(cls, shapes: Sequence[Polygons | None], survey: Survey, feedback: Feedback) -> Zones:
        """Takes shapely's polygons in the samples' CRS. It is quick, and refuses what cannot work."""
        require_few_zones(len(shapes))
        valid = {}
        repairs = 0
        with shapely_errors("A zone cannot be used", "Run 'Fix geometries' on ZONES."):
            for row, shape in enumerate(shapes):
                feedback.check()
                if shape is not None and (polygons := valid_area(shape)).area > 0:
                    valid[row] = polygons
                    repairs += not shape.is_valid
        if not valid:
            raise KrigingError(
                f"ZONES holds no polygon with an area, among {len(shapes):,} features. "
                "Choose a polygon layer, and check its filter and selection."
            )
        if repairs:
            feedback.info(f"Repaired {repairs:,} invalid zone(s), such as ones that cross themselves.")
        if len(valid) < len(shapes):
            feedback.warn(
                f"{len(shapes) - len(valid):,} of {len(shapes):,} zones have no area, and get NULL."
            )
        zones = cls(len(shapes), np.array(list(valid)), tuple(valid.values()), survey.frame.crs)
        zones._require_near(survey, feedback)
        return zones

    @property
    def box(self) -> Box:
        return Box.around(np.reshape([shape.bounds for shape in self.shapes], (-1, 2)))

    def nodes(self, index: int, count: int) -> tuple[Array, Array]:
        """Points that stand for one of the `shapes`, and their areas: in square metres for degrees."""
        about = facts(self.crs)
        if not about.geographic:
            return lay_nodes(self.shapes[index], count)
        box = box_of(self.shapes[index])
        degree = about.unit_size or 1.0
        narrowing = math.cos(math.radians(degree * (box.bottom + box.top) / 2))
        xy, areas = lay_nodes(self.shapes[index], count, abs(narrowing))
        return xy, areas * degree**2 * square_degree(xy[:, 1] * degree, self.crs)

    def _require_near(self, survey: Survey, feedback: Feedback) -> None:
        """A zone just beside the samples may be meant; zones far from them are a mix-up of CRSs."""
        flat = survey.frame.without_barriers
        samples = flat.to_metric(survey.xy)
        corners = flat.to_metric(np.reshape([shape.bounds for shape in self.shapes], (-1, 2)))
        corners = corners.reshape(len(self.shapes), 2, -1)
        placed = corners[np.isfinite(corners).all(axis=(1, 2))]
        gaps = search_tree(samples).query(placed[:, 0])[0] - np.linalg.norm(
            np.diff(placed, axis=1)[:, 0], axis=1
        )
        near = np.count_nonzero(gaps <= (diagonal(samples) or np.inf))
        if not near:
            raise KrigingError(
                f"ZONES ({self.box}) lie far from the samples ({Box.around(survey.xy)}), in "
                f"{facts(self.crs).name}. Check the CRS of each."
            )
        if near < len(self.shapes):
            feedback.warn(
                f"{len(self.shapes) - near:,} of {self.count:,} zones lie far from every sample, so their "
                "results say little."
            )


def require_few_zones(count: int) -> None:
    """Refuses more than a run can hold."""
    if count > MAX_ZONES:
        raise KrigingError(f"ZONES has {count:,} features; the limit is {MAX_ZONES:,}. Split the layer.")


def area_unit(survey: Survey) -> str:
    """That of the areas in a zonal table."""
    about = facts(survey.frame.crs)
    if about.unit_size is None:
        return "square map units"
    return f"{survey.frame.unit_label}²"


def describe_totals(survey: Survey, unit: str) -> str:
    """What a total means, given the `unit` of the values, which may be empty."""
    values = unit or f"the unit of '{survey.name}'"
    area = area_unit(survey)
    text = f"Areas are in {area}. A total is the mean times the area, in {values} × {area}."
    if facts(survey.frame.crs).mercator:
        text += " Both are stretched by the samples' Mercator projection: reproject them for true ones."
    return text


def zonal_table(
    modelled: ModelledSurvey,
    zones: Zones,
    feedback: Feedback,
    *,
    threshold: float | None = None,
    seed: int = 0,
    covariates: Covariates = Covariates(),  # noqa: B008 (immutable)
    field_values: Array | None = None,
) -> Columns:
    """A column for each field of `kriging:zonal`, with NaN for a zone that has no answer.

    `field_values` (zones, fields) are the zones' own values of the covariate fields.
    """
    laid = []
    for index, count in enumerate(_node_counts(modelled, zones, feedback)):
        feedback.check()
        laid.append(_clear_of_barriers(*zones.nodes(index, count), modelled.survey.frame))
    fields = np.empty((zones.count, 0)) if field_values is None else field_values
    blocks = _blocks(laid, fields[zones.rows], modelled.survey, covariates, feedback)
    usable = np.array(list(blocks))
    usable = usable[compact_order(np.array([block.nodes.coords[0] for block in blocks.values()]))]
    found = estimate_blocks(
        modelled, [blocks[each] for each in usable], feedback, threshold=threshold, seed=seed
    )

    def spread(rows: Array, values: Array) -> Array:
        column = np.full(zones.count, np.nan)
        column[rows] = values
        return column

    results = {name: spread(zones.rows[usable], values) for name, values in found.items()}
    table = {name: results.pop(name) for name in ("mean", "stddev", "lower", "upper")}
    table["area"] = spread(zones.rows, np.array([areas.sum() for _, areas in laid]))
    for total, mean in (("total", "mean"), ("total_lower", "lower"), ("total_upper", "upper")):
        table[total] = table["area"] * table[mean]
    return {**table, **results}


def _clear_of_barriers(xy: Array, areas: Array, frame: Frame) -> tuple[Array, Array]:
    """Ground within a barrier counts neither for a zone's mean nor for its area."""
    if not frame.has_barriers:
        return xy, areas
    is_open = ~frame.is_solid(frame.to_metric(xy))
    return xy[is_open], areas[is_open]


def _node_counts(modelled: ModelledSurvey, zones: Zones, feedback: Feedback) -> list[int]:
    """Enough to follow both the samples and the model's range, as far as the budget goes."""
    coords = modelled.survey.samples.coords
    model = modelled.fit.model
    # Random points lie half as far from their nearest neighbour as those of a lattice do.
    nearest = search_tree(coords).query(coords[subsample(len(coords), _SPACING_SAMPLES)], 2)[0][:, 1]
    spacing = 2 * np.median(nearest) / _NODES_PER_SPACING or np.inf
    for structure in model.structures:
        if structure.effective_range and structure.partial_sill:
            spacing = min(spacing, structure.effective_range * math.sqrt(model.ratio) / _NODES_PER_RANGE)
    areas = np.array([shape.area for shape in zones.shapes])
    if (about := facts(zones.crs)).geographic:
        latitudes = np.array([shape.centroid.y for shape in zones.shapes]) * about.unit_size
        areas *= square_degree(latitudes, zones.crs) * (about.unit_size or 1.0) ** 2
    needed = np.nan_to_num(np.abs(areas) / spacing**2)
    counts = np.maximum(needed, _USUAL_NODES)
    cap = min(counts.max(), math.sqrt(_PAIRS_IN_ALL))
    while (counts := np.minimum(counts, cap)).sum() > _NODES_IN_ALL or counts @ counts > _PAIRS_IN_ALL:
        cap *= 0.9
    counts = np.maximum(counts, _FEWEST_NODES)
    if coarse := np.count_nonzero(needed > _COARSE * counts):
        feedback.warn(
            f"{coarse:,} zone(s) are very large beside the model's range or the samples' spacing, so their "
            "limits are wider than they need be. Fewer zones in one run get more nodes each."
        )
    return counts.astype(int).tolist()


def _blocks(
    laid: Sequence[tuple[Array, Array]],
    field_values: Array,
    survey: Survey,
    covariates: Covariates,
    feedback: Feedback,
) -> dict[int, Block]:
    """Of the zones that have covariates and a position on most of their area, by their index."""
    xy = np.vstack([points for points, _ in laid])
    sizes = [len(areas) for _, areas in laid]
    values = covariates.at(xy, survey.frame.crs, np.repeat(field_values, sizes, axis=0), feedback)
    nodes = Targets(survey.frame.to_metric(xy), values, continuous=True)
    is_known = nodes.is_known
    blocks = {}
    partial = 0
    for index, rows in enumerate(np.split(np.arange(len(xy)), np.cumsum(sizes)[:-1])):
        areas = laid[index][1]
        known = areas[is_known[rows]]
        if known.sum() > (1 - _MOST_MISSING) * areas.sum():
            blocks[index] = Block(nodes.take(rows[is_known[rows]]), known / known.sum())
            partial += len(known) < len(areas)
    lack = "lack a covariate value or a position in the samples' CRS, or lie inside a barrier, on"
    if not blocks:
        raise KrigingError(f"All zones {lack} half of their area or more. Check the covariates' extent.")
    if len(blocks) < len(laid):
        feedback.warn(f"{len(laid) - len(blocks):,} zone(s) {lack} half of their area or more, and get NULL.")
    if partial:
        feedback.warn(f"{partial:,} zone(s) {lack} a part of their area. The mean of the rest stands for it.")
    space = survey.samples.space
    is_reached = np.isin(space.parts_of(nodes.coords[is_known]), space.parts_of(survey.samples.coords))
    if not is_reached.all():
        feedback.warn(
            f"Barriers cut {1 - is_reached.mean():.1%} of the zones' nodes off from every sample, so the "
            "mean stands for them. Sample there, or leave that ground out of ZONES."
        )
    feedback.info(f"Zones: {len(blocks):,}, which {is_known.sum():,} nodes stand for.")
    return blocks
