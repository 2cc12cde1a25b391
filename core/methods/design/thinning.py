"""Ranks the stations by how little the map loses without them, given that the earlier ones are gone.

Without station i the variance at t rises by λᵢ(t)² / Qᵢᵢ, where λ are the kriging weights and Q is the
samples' part of the inverse of the kriging matrix. Both then follow by one step of elimination.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.linalg.blas import dger

from ...base import blas
from ...base.arrays import Array
from ...base.errors import KrigingError
from ...base.feedback import Feedback
from ...base.threads import ordered_map
from ...data.samples import Samples
from ...data.trend import Trend
from ...estimates.predictor import Targets
from ...solvers.error_covariance import ErrorCovariance
from ..kriging.modelled_survey import ModelledSurvey
from .cover import spread_out
from .method import Design, check_request, covariance_of
from .remaining import krige_cells, remaining_after_each

_FEWEST_CELLS = 2_500
_MOST_CELLS = 6_000
_CELLS_PER_STATION = 10
_LEAST_PRECISION = 1e-9  # in inverse sills; a station with less is one without which the trend is lost


def spare_stations(samples: Samples, trend_order: int, count: int | None) -> int:
    """How many stations can go. Refuses a `count` beyond that."""
    spare = len(samples) - Trend.of(samples, trend_order).size
    if not 1 <= (1 if count is None else count) <= spare:
        raise KrigingError(
            f"Of {len(samples):,} stations, {spare:,} can go before no map is left, but COUNT is "
            f"{'unset' if count is None else count}. Lower COUNT, or add stations."
        )
    return spare if count is None else count


def thin_out(modelled: ModelledSurvey, cells: Targets, count: int | None, feedback: Feedback) -> Design:
    """The `count` stations that a map of the `cells` misses least. None ranks all, and keeps the network."""
    samples = modelled.survey.samples
    check_request(modelled.survey, "thin", None)
    steps = spare_stations(samples, modelled.trend_order, count)
    cells = replace(cells, continuous=True)
    with blas.single_threaded():
        covariance = covariance_of(modelled, samples, feedback.part(0, 0.05))
        gone = _eliminate(covariance, cells, steps, feedback.part(0.05, 0.8))
        kept = np.setdiff1d(np.arange(len(samples)), gone)
        rest = covariance_of(modelled, samples.take(kept), feedback.quiet())
        today = krige_cells(rest, cells, feedback)
        remaining = remaining_after_each(rest, cells, today, samples.take(gone[::-1]), None, feedback)
    if count is None:
        return Design("thin", np.append(gone, kept), remaining.reversed(), samples)
    return Design("thin", gone, remaining.reversed(), samples.take(kept))


def _eliminate(covariance: ErrorCovariance, cells: Targets, steps: int, feedback: Feedback) -> Array:
    system = covariance.system
    size = len(system.places)
    wanted = int(np.clip(_CELLS_PER_STATION * size, _FEWEST_CELLS, _MOST_CELLS))
    rows, shares = spread_out(cells.coords, wanted, feedback)
    stations = np.arange(size)
    (inverse,) = ordered_map(lambda _: system.factor.gram(np.empty((size, 0)), stations), [None], feedback)
    inverse -= np.einsum("pi,pj->ij", system.weights[1:], system.weights[1:])
    table = np.hstack([inverse, covariance.solve(cells.take(rows), feedback).weights * np.sqrt(shares)])
    # The stations that are left fill the first rows, so each step has less to do than the last.
    for left in range(size, size - steps, -1):
        feedback.progress((size - left) / steps)
        weights = table[:left, size:]
        precision = table[np.arange(left), stations[:left]]
        is_spare = precision > _LEAST_PRECISION
        losses = np.einsum("it,it->i", weights, weights) / np.where(is_spare, precision, 1)
        weakest = int(np.argmin(np.where(is_spare, losses, np.inf)))
        last = left - 1
        table[[weakest, last]] = table[[last, weakest]]
        stations[[weakest, last]] = stations[[last, weakest]]
        column = table[:last, stations[last]].copy()
        dger(-1 / precision[weakest], table[last], column, a=table[:last].T, overwrite_a=True)
    return stations[::-1][:steps]
