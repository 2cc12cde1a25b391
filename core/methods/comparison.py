"""Ranks methods on the same folds."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Callable

import numpy as np

from ..base.errors import KrigingError
from ..base.feedback import Feedback
from ..covariance.families import FAMILIES
from ..data.survey import Survey
from ..validation.cross_validation import cross_validate
from ..validation.folds import Folds, make_folds
from ..validation.scores import Validation
from ..variogram.fitting import VariogramFit, fit_variogram
from ..variogram.request import ModelRequest
from .automatic.holdout import validate_automatic
from .automatic.method import fit_automatic
from .frk.holdout import validate_fit
from .frk.method import default_frk
from .kriging.method import make_kriging
from .surfaces.inverse_distance import InverseDistance
from .surfaces.regression import ordinary_regression

_MOST_REFITS = 200
_STAND_IN_FOLDS = 40


@dataclass(frozen=True)
class Entry:
    name: str
    survey: Survey  # with the covariates only where the method uses them
    validation: Validation
    trend_order: int = 0
    fit: VariogramFit | None = None  # for kriging


def compare_methods(survey: Survey, folds: Folds, feedback: Feedback) -> list[Entry]:
    """Best RMSE first. Each variogram is fitted once, to all samples."""
    samples = survey.samples
    bare = replace(survey, samples=replace(samples, covariates=samples.covariates[:, :0], covariate_names=()))
    trials: dict[str, Callable[[str, Folds, Feedback], Entry]] = {
        "mean": partial(_regression, bare, 0),
        "inverse distance": partial(_inverse_distance, bare),
        **{f"trend surface, order {order}": partial(_regression, bare, order) for order in (1, 2, 3)},
    }
    kinds = [("ordinary kriging", bare, 0), ("universal kriging, order 1", bare, 1)]
    if samples.covariate_names:
        trials["regression on covariates"] = partial(_regression, survey, 0)
        kinds.append(("universal kriging on covariates", survey, 0))
    for kind, data, order in kinds:
        trials.update(
            {f"{kind}, {name}": partial(_kriging, data, order, name) for name in ("auto", *FAMILIES)}
        )
    trials["fixed rank kriging"] = partial(_fixed_rank, survey)
    trials["automatic map"] = partial(_automatic, survey)

    entries = []
    for index, (name, trial) in enumerate(trials.items()):
        feedback.progress(index / len(trials))
        try:
            entry = trial(name, folds, feedback.quiet())
            if not np.isfinite(entry.validation.residuals).all():
                raise KrigingError("It gives no prediction for some of the held-out samples.")
        except KrigingError as error:
            feedback.info(f"Left out: {name}. {error}")
        else:
            entries.append(entry)
    return sorted(entries, key=lambda entry: entry.validation.scores.rmse)


def _regression(survey: Survey, order: int, name: str, folds: Folds, feedback: Feedback) -> Entry:
    method = partial(ordinary_regression, order=order, feedback=feedback)
    return Entry(name, survey, cross_validate(method, survey, folds, feedback), order)


def _inverse_distance(survey: Survey, name: str, folds: Folds, feedback: Feedback) -> Entry:
    return Entry(name, survey, cross_validate(InverseDistance.of, survey, folds, feedback))


def _kriging(survey: Survey, order: int, family: str, name: str, folds: Folds, feedback: Feedback) -> Entry:
    fit = fit_variogram(survey.samples, ModelRequest(family=family), feedback, trend_order=order)
    method = partial(make_kriging, model=fit.model, feedback=feedback, trend_order=order, exact=True)
    return Entry(name, survey, cross_validate(method, survey, folds, feedback), order, fit)


def _fixed_rank(survey: Survey, name: str, folds: Folds, feedback: Feedback) -> Entry:
    name, folds = _affordable(survey, name, folds)
    fit = default_frk(survey.samples, feedback)
    return Entry(name, survey, validate_fit(survey, fit, folds, feedback, iterations=1))


def _automatic(survey: Survey, name: str, folds: Folds, feedback: Feedback) -> Entry:
    if survey.is_constant:
        raise KrigingError("All samples have one value.")
    name, folds = _affordable(survey, name, folds)
    # The rows that a useless covariate cost must stay out, or the folds would not match.
    fit = fit_automatic(survey, feedback, regain_rows=False)
    return Entry(name, survey, validate_automatic(fit, folds, feedback))


def _affordable(survey: Survey, name: str, folds: Folds) -> tuple[str, Folds]:
    """For a method that has no shortcut for leaving one out."""
    if folds.labels is not None or len(survey.samples) <= _MOST_REFITS:
        return name, folds
    stand_in = replace(make_folds(survey.samples.coords, _STAND_IN_FOLDS), rows=folds.rows)
    return f"{name} ({_STAND_IN_FOLDS} folds)", stand_in
