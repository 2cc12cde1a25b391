"""New places that lower the uncertainty of a map the most."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base import blas
from ...base.arrays import Array
from ...base.choices import GOALS
from ...base.errors import KrigingError, require_choice
from ...base.feedback import Feedback
from ...base.limits import MAX_DESIGN_SAMPLES, MAX_NEW_PLACES
from ...data.coincidence import Sites, coincidence_distance, label_places
from ...data.samples import Samples
from ...data.survey import Survey
from ...data.trend import Trend
from ...estimates.predictor import Targets
from ...solvers.error_covariance import ErrorCovariance
from ..kriging.modelled_survey import ModelledSurvey
from .remaining import Remaining, krige_cells, remaining_after_each
from .search import DesignSearch

_SMALL_LOSS = 0.05


@dataclass(frozen=True)
class Design:
    goal: str
    rows: Array  # by rank: of the candidates, or for `thin` of the samples
    remaining: Remaining
    samples: Samples  # the network afterwards; a new sample's value is its prediction

    @property
    def deviations(self) -> Array:
        """What remains after each rank, as the goal measures it; NaN where no map is left."""
        curve = self.remaining.largest if self.goal == "maximum" else self.remaining.typical
        return np.append(curve[1:], np.full(len(self.rows) + 1 - len(curve), np.nan))

    def describe(self, label: str) -> str:
        """What it achieves for the modelled values of this `label`, in plain sentences."""
        typical = self.remaining.typical
        largest = self.remaining.largest
        misjudged = self.remaining.misjudged
        if self.goal == "thin" and len(self.rows) >= len(typical):
            spare = np.count_nonzero(typical[1:] <= (1 + _SMALL_LOSS) * typical[0])
            return (
                f"{spare:,} of {len(self.rows):,} stations can go before the typical standard deviation of "
                f"{label}, now {typical[0]:.4g}, rises by {_SMALL_LOSS:.0%}."
            )
        change = "Without {:,} station(s)" if self.goal == "thin" else "With {:,} new sample(s)"
        text = (
            f"{change.format(len(self.rows))}, the typical standard deviation of {label} goes from "
            f"{typical[0]:.4g} to {typical[-1]:.4g}, and the largest from {largest[0]:.4g} to "
            f"{largest[-1]:.4g}."
        )
        if np.isnan(misjudged[0]):
            return text
        return (
            f"{text} The map can be expected on the wrong side of the threshold on {misjudged[-1]:.1%} of "
            f"the area, against {misjudged[0]:.1%} today."
        )


def check_request(survey: Survey, goal: str, threshold: float | None) -> None:
    """Refuses at once what no design can do."""
    require_choice("GOAL", goal, GOALS)
    if goal == "threshold" and threshold is None:
        raise KrigingError("GOAL=threshold settles where THRESHOLD is crossed, but that is unset. Set it.")
    if len(survey.samples) > MAX_DESIGN_SAMPLES:
        raise KrigingError(
            f"A design takes up to {MAX_DESIGN_SAMPLES:,} samples, but there are {len(survey.samples):,}. "
            "Plan one part of the area at a time: select the samples in and around its MASK."
        )


def free_candidates(survey: Survey, candidates: Targets, count: int, feedback: Feedback) -> Array:
    """The rows at which a new sample can be taken. Refuses a `count` that they cannot meet."""
    if not 1 <= count <= MAX_NEW_PLACES:
        raise KrigingError(f"COUNT is {count:,}; it must be from 1 to {MAX_NEW_PLACES:,}. Plan in stages.")
    rows = np.flatnonzero(candidates.is_known)
    coords = survey.samples.coords
    rows = np.delete(rows, Sites.of(coords, coincidence_distance(coords)).met_by(candidates.coords[rows])[0])
    rows = np.sort(rows[np.unique(label_places(candidates.coords[rows]), return_index=True)[1]])
    reasons = "lie on a sample or on each other, outside the mask, or lack a position or a covariate"
    unusable = f"{len(candidates) - len(rows):,} of {len(candidates):,} candidates {reasons}"
    if count > len(rows):
        raise KrigingError(
            f"COUNT is {count:,}, but there are only {len(rows):,} candidates to choose from"
            + (f" ({unusable})" if len(rows) < len(candidates) else "")
            + ". Lower COUNT, or give more CANDIDATES or a smaller PIXEL_SIZE."
        )
    if len(rows) < len(candidates):
        feedback.info(f"{unusable}; they are left out.")
    return rows


def covariance_of(modelled: ModelledSurvey, samples: Samples, feedback: Feedback) -> ErrorCovariance:
    """Under the survey's model and trend, from any of its samples."""
    if modelled.fit.model.sill == 0:
        raise KrigingError(
            f"The model of '{modelled.survey.name}' has no variance, so every design is as good as another. "
            "Give a model with MODEL, PARTIAL_SILL and RANGE, or a VARIOGRAM file."
        )
    trend = Trend.of(modelled.survey.samples, modelled.trend_order)
    return ErrorCovariance.of(samples, modelled.fit.model, trend, feedback)


def add_places(
    modelled: ModelledSurvey,
    cells: Targets,
    candidates: Targets,
    count: int,
    feedback: Feedback,
    *,
    goal: str = "mean",
    threshold: float | None = None,
) -> Design:
    """The best `count` of the `candidates` for a map of the `cells`, which are of equal area."""
    survey = modelled.survey
    samples = survey.samples
    check_request(survey, goal, threshold)
    free = free_candidates(survey, candidates, count, feedback.quiet())
    covariance = covariance_of(modelled, samples, feedback.part(0, 0.05))
    cells = replace(cells, continuous=True)
    today = krige_cells(covariance, cells, feedback)
    level = None if threshold is None else float(survey.transform.threshold(threshold))
    error = float(np.median(samples.errors))
    if error:
        feedback.info(f"A new sample is taken to have the median error variance, {error:.4g}.")
    with blas.single_threaded():
        search = DesignSearch.of(covariance, cells, today, goal, level, count, error, feedback)
        rows = free[search.choose(candidates.take(free), count, feedback.part(0.1, 0.9))]
        new = candidates.take(rows)
        values = covariance.system.predict(new, False).mean
        added = replace(
            samples, coords=new.coords, values=values, covariates=new.covariates, errors=np.full(count, error)
        )
        remaining = remaining_after_each(covariance, cells, today, added, level, feedback)
    return Design(goal, rows, remaining, samples.joined(added))
