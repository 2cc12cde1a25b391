"""From a survey to the automatic map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ...base.feedback import Feedback
from ...data.classes import group_terms
from ...data.survey import Survey, prepare
from .account import describe_choices, describe_terms
from .directions import AS_IT_IS, Compass
from .ensemble import Ensemble
from .evidence import Evidence
from .recipes import choose_terms, fit_recipes
from .settings import AutomaticSettings
from .terms import Terms
from .warps import Warp, make_warps

_FEWEST_SAMPLES = 6
_FEW_SAMPLES = 30
_MOSTLY_CENSORED = 0.8


@dataclass(frozen=True)
class AutomaticFit:
    survey: Survey  # with only the covariates that help
    evidence: Evidence
    predictor: Ensemble | Compass
    # The same trend and variograms on other samples; all else is learnt anew.
    rebuild: Callable[[Evidence, Feedback], Ensemble | Compass]


def fit_automatic(
    survey: Survey, feedback: Feedback, settings: AutomaticSettings | None = None, *, regain_rows: bool = True
) -> AutomaticFit:
    """The survey's values must differ. Its transform is not used."""
    settings = settings or AutomaticSettings()
    groups = group_terms(survey.samples.covariate_names)
    survey.samples.require(
        _FEWEST_SAMPLES, "The automatic map", "Add samples, or give kriging:krige a model."
    )
    dial = settings.dial(survey)
    evidence = settings.evidence(survey, feedback)

    def tasks(evidence: Evidence) -> list[tuple[Evidence, Sequence[Warp]]]:
        if dial is None:
            return [(evidence, make_warps(evidence.filled))]
        return [(part, [AS_IT_IS]) for part in dial.components(evidence)]

    found = [choose_terms(part, warps[0], groups, feedback) for part, warps in tasks(evidence)]
    used = {column for terms in found for column in terms.columns}
    helpful = tuple(name for name, columns in groups.items() if used.intersection(columns))
    columns = [column for name in helpful for column in groups[name]]
    terms = Terms(max(terms.order for terms in found), tuple(range(len(columns))))
    feedback.info(describe_terms(terms.order, helpful, list(groups)))
    if len(columns) < len(survey.samples.covariate_names):
        survey = replace(survey, samples=Terms(0, tuple(columns)).only(survey.samples))
        survey = _with_rows_regained(survey, columns, feedback) if regain_rows else survey
        evidence = settings.evidence(survey, feedback.quiet())
    feedback.progress(0.15)

    fitting = feedback.part(0.15, 0.75)
    recipes = [
        recipe for part, warps in tasks(evidence) for recipe in fit_recipes(part, warps, terms, fitting)
    ]

    def rebuild(known: Evidence, part: Feedback) -> Ensemble | Compass:
        return Ensemble.of(recipes, known, part) if dial is None else Compass.of(dial, recipes, known, part)

    predictor = rebuild(evidence, feedback.part(0.75, 0.85))
    predictor = replace(predictor, members=[member.seamless(feedback) for member in predictor.members])
    for sentence in describe_choices(predictor, survey.frame.unit_label):
        feedback.info(sentence)
    _warn_of_scarcity(survey, feedback)
    return AutomaticFit(survey, evidence, predictor, rebuild)


def _warn_of_scarcity(survey: Survey, feedback: Feedback) -> None:
    count = len(survey.samples)
    if count < _FEW_SAMPLES:
        feedback.warn(
            f"The map rests on only {count} samples, so its limits are wide and its pattern "
            f"is uncertain. About {_FEW_SAMPLES} or more give a map to rely on."
        )
    if survey.censored.mean() > _MOSTLY_CENSORED:
        feedback.warn(
            f"Only {np.count_nonzero(~survey.censored):,} of the {count:,} samples are detected, so the "
            "values and limits below the detection limit are guesses. Rely only on the probability of "
            "exceeding a THRESHOLD at or above that limit."
        )


def _with_rows_regained(survey: Survey, columns: list[int], feedback: Feedback) -> Survey:
    """Rows that lacked only a covariate that is left out come back."""
    rows = survey.rows
    names = tuple(rows.covariate_names[column] for column in columns)
    covariates = None if rows.covariates is None else rows.covariates[:, columns]
    rows = replace(rows, covariates=covariates, covariate_names=names)
    narrowed = prepare(rows, feedback.quiet(), frame=survey.frame)
    if regained := len(narrowed.samples) - len(survey.samples):
        # A warning, so that it stands beside the one that called them skipped.
        feedback.warn(f"{regained:,} skipped samples are used after all, since their covariate is left out.")
    return narrowed
