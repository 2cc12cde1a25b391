"""Judges the automatic map on samples that had no part in its weights, roughness or error shape."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.feedback import Concern, Feedback
from ...base.threads import ordered_map
from ...data.survey import Survey
from ...data.transforms import Transform
from ...estimates.joined import Part, join
from ...validation.folds import Folds, make_folds
from ...validation.scores import Validation
from ..kriging.barrier_gain import log_gain
from .directions import Compass
from .method import AutomaticFit, fit_automatic
from .settings import AutomaticSettings

_FOLDS = 10
_ENOUGH_SCORED = 1_000
_MOST_SCORED = 2_000
_LEAST_SKILL = 0.02


def validate_automatic(fit: AutomaticFit, folds: Folds, feedback: Feedback) -> Validation:
    """The scores on any folds."""
    evidence = fit.evidence
    labels = np.arange(len(evidence.samples)) if folds.labels is None else folds.labels
    names = np.unique(labels[folds.rows])

    def judge(name: int) -> Part:
        positions = np.flatnonzero(labels[folds.rows] == name)
        predictor = fit.rebuild(evidence.take(np.flatnonzero(labels != name)), feedback.quiet())
        return positions, predictor.judged_on(evidence.take(folds.rows[positions]))

    parts = []
    for part in ordered_map(judge, names, feedback):
        parts.append(part)
        feedback.progress(len(parts) / len(names))
    scored = evidence.samples.take(folds.rows)
    return Validation(folds.rows, scored.values, join(parts), scored.errors, Transform(), folds.description)


def check_automatic(fit: AutomaticFit, seed: int, feedback: Feedback) -> Validation:
    """The scores that come with every map, from as few of ten random folds as tell enough. It logs them."""
    count = len(fit.evidence.samples)
    folds = make_folds(fit.evidence.samples.coords, min(_FOLDS, count), seed=seed)
    needed = int(np.ceil(_ENOUGH_SCORED * _FOLDS / count))
    if folds.labels is not None and needed < _FOLDS:
        rows = np.flatnonzero(folds.labels < needed)
        rows = np.sort(np.random.default_rng(seed).permutation(rows)[:_MOST_SCORED])
        folds = replace(
            folds, rows=rows, description=f"{folds.description}, on {len(rows):,} of {count:,} samples"
        )
    validation = validate_automatic(fit, folds, feedback)
    validation.log(feedback)
    is_plain = not isinstance(fit.predictor, Compass)
    if is_plain and validation.scores.crps > (1 - _LEAST_SKILL) * _crps_without_a_map(validation.observed):
        feedback.warn(
            "The samples show no spatial structure: the map predicts them hardly better than their overall "
            "spread does, so its pattern means little. Sample more closely, or add covariates.",
            Concern.NO_STRUCTURE,
        )
    return validation


def compare_automatic(
    settings: AutomaticSettings, fit: AutomaticFit, validation: Validation, seed: int, feedback: Feedback
) -> None:
    """Where there are barriers, logs `validation` beside that of an automatic map without them."""

    def validate(survey: Survey) -> Validation:
        quiet = feedback.quiet()
        return check_automatic(fit_automatic(survey, quiet, settings, regain_rows=False), seed, quiet)

    log_gain(fit.survey, validation, validate, feedback)


def _crps_without_a_map(values: Array) -> float:
    """Half the mean difference between two samples."""
    count = len(values)
    return float(np.sort(values) @ (2 * np.arange(count) + 1 - count)) / (count * (count - 1))
