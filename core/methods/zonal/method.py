"""A zone's mean by block kriging. Under a transform, and for a share above a threshold, by realisations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...base.arrays import Array
from ...base.feedback import Concern, Feedback
from ...base.threads import ordered_map
from ...data.transforms import Transform
from ...data.trend import Trend
from ...estimates.averages import blurred_inverse
from ...estimates.ensemble import Realisations
from ...estimates.predictor import LOWER_LIMIT, UPPER_LIMIT, Estimate, Gaussian, Targets
from ...solvers.error_covariance import ErrorCovariance
from ...solvers.search.planning import FACTORISED_BY_DEFAULT
from ..kriging.method import OVERSHOOT
from ..kriging.modelled_survey import ModelledSurvey
from ..simulation.errors import ErrorField

ZoneColumns = dict[str, Array]

_NODES_AT_ONCE = 8_000
_MOST_ZONES_AT_ONCE = 200
_DRAWN_VALUES = 60_000_000  # the budget: nodes times draws
_FEWEST_DRAWS = 256
_MOST_DRAWS = 2_000


@dataclass(frozen=True)
class Block:
    """The nodes that stand for an area."""

    nodes: Targets  # continuous
    shares: Array  # of the area, for each node


def estimate_blocks(
    modelled: ModelledSurvey,
    blocks: Sequence[Block],
    feedback: Feedback,
    *,
    threshold: float | None = None,
    seed: int = 0,
) -> ZoneColumns:
    """mean, stddev, lower and upper; with a `threshold`, share with its limits, and probability.

    It is quickest where blocks that lie close together follow each other.
    """
    survey = modelled.survey
    samples = survey.samples
    trend = Trend.of(samples, modelled.trend_order)
    kriging = modelled.kriging(samples, feedback.part(0, 0.05))
    covariance = errors = None
    if survey.transform.name == "none" and len(samples) <= FACTORISED_BY_DEFAULT:
        covariance = ErrorCovariance.of(samples, modelled.fit.model, trend, feedback.quiet())
    if covariance is None or threshold is not None:
        coords = np.vstack([block.nodes.coords for block in blocks])
        draws = int(np.clip(_DRAWN_VALUES // len(coords), _FEWEST_DRAWS, _MOST_DRAWS))
        feedback.info(f"{2 * draws:,} realisations, in pairs with opposite errors.")
        errors = ErrorField.of(
            samples, modelled.fit.model, trend, coords, draws, seed, feedback.part(0.05, 0.3)
        )

    def columns_of(batch: Sequence[Block], joined: _Batch, kriged: Array) -> ZoneColumns:
        means = shares = None
        if errors is not None:
            means, shares = _simulate(joined, kriged, errors, survey.transform, threshold)
        if covariance is not None:
            variances = [covariance.of_average(block.nodes, block.shares) for block in batch]
            return _columns(Gaussian(joined.average(kriged), np.array(variances)), shares, threshold)
        return _columns(Realisations(np.asarray(means)), shares, threshold)

    def estimate(batch: Sequence[Block]) -> tuple[ZoneColumns, int]:
        joined = _Batch.of(batch)
        kriged = kriging.predict(joined.nodes, spread=False)
        return columns_of(batch, joined, kriged.mean), kriged.tallies.get(OVERSHOOT, 0)

    batches = _batches(blocks)
    parts = []
    overshoots = 0
    for part, count in ordered_map(estimate, batches, feedback):
        parts.append(part)
        overshoots += count
        feedback.progress(0.3 + 0.7 * len(parts) / len(batches))
    if overshoots:
        feedback.warn(f"Within the zones, {overshoots:,} {OVERSHOOT}", Concern.OVERSHOOT)
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


@dataclass(frozen=True)
class _Batch:
    nodes: Targets
    shares: Array
    starts: Array

    @classmethod
    def of(cls, blocks: Sequence[Block]) -> _Batch:
        sizes = np.array([len(block.shares) for block in blocks])
        shares = np.concatenate([block.shares for block in blocks])
        return cls(Targets.joined([block.nodes for block in blocks]), shares, sizes.cumsum() - sizes)

    def average(self, values: Array) -> Array:
        """From (..., nodes) to (..., blocks)."""
        return np.add.reduceat(values * self.shares, self.starts, axis=-1)


def _batches(blocks: Sequence[Block]) -> list[list[Block]]:
    batches: list[list[Block]] = []
    nodes = _NODES_AT_ONCE
    for block in blocks:
        if nodes >= _NODES_AT_ONCE or len(batches[-1]) == _MOST_ZONES_AT_ONCE:
            batches.append([])
            nodes = 0
        batches[-1].append(block)
        nodes += len(block.shares)
    return batches


def _simulate(
    batch: _Batch, kriged: Array, errors: ErrorField, transform: Transform, threshold: float | None
) -> tuple[Array, Array | None]:
    """The means and the shares (realisations, blocks). Within a node the nugget takes all its values."""
    means = []
    shares = []
    for _, drawn in errors.draw(batch.nodes, smooth=True):
        for values in (kriged + drawn.T, kriged - drawn.T):
            means.append(batch.average(blurred_inverse(transform, values, errors.nugget)))
            if threshold is not None:
                excess = values - transform.threshold(threshold)
                above = special.ndtr(excess / np.sqrt(errors.nugget)) if errors.nugget else excess > 0
                shares.append(np.minimum(batch.average(above), 1))
    return np.vstack(means), np.vstack(shares) if shares else None


def _columns(mean: Estimate, shares: Array | None, threshold: float | None) -> ZoneColumns:
    columns = {
        "mean": mean.mean,
        "stddev": np.sqrt(mean.variance),
        "lower": mean.quantile(LOWER_LIMIT),
        "upper": mean.quantile(UPPER_LIMIT),
    }
    if shares is not None and threshold is not None:
        share = Realisations(shares)
        # Where exceeding is rarer than a limit's tail, the mean would lie outside the limits.
        columns["share"] = share.mean
        columns["share_lower"] = np.minimum(share.quantile(LOWER_LIMIT), share.mean)
        columns["share_upper"] = np.maximum(share.quantile(UPPER_LIMIT), share.mean)
        columns["probability"] = mean.exceedance(threshold)
    return columns
