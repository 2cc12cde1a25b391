"""From the parameters that the Bayesian fit and comparison share to observations, priors and sampling."""

from __future__ import annotations

from ...core.base.errors import KrigingError
from ...core.base.feedback import Feedback
from ...core.data.survey import Rows
from ...core.methods.bayes.gathering import gather
from ...core.methods.bayes.observations import Observations
from ...core.methods.bayes.priors import Priors
from ...core.methods.bayes.priors_file import read_priors
from ...core.methods.bayes.sampler import ChainSettings
from ..host.job import Job
from .covariates import read_covariates
from .points import read_points


def read_chain_settings(job: Job) -> ChainSettings:
    chains, seed = job.integer("CHAINS") or 0, job.integer("SEED") or 0
    return ChainSettings(chains, job.integer("DRAWS"), job.integer("BURN_IN"), seed)


def read_given_priors(job: Job) -> Priors:
    return read_priors(job.input_file("PRIORS")) if job.has("PRIORS") else Priors()


def read_observations(job: Job, feedback: Feedback) -> Observations:
    fields, covariates = job.fields("FIELDS"), read_covariates(job)
    chosen = _chosen_covariates(job.text("RESPONSE_COVARIATES"))
    for field in fields:
        if field in covariates.fields and field in chosen.get(field, [field]):
            raise KrigingError(
                f"'{field}' is both in FIELDS and a covariate, so it would explain itself. Remove one."
            )
    points = read_points(job, "INPUT", [*fields, *covariates.fields], feedback)
    values = covariates.at(points.xy, points.crs, points.matrix(covariates.fields), feedback)
    responses = [
        Rows(
            points.xy,
            points.columns[field],
            points.crs,
            field,
            values,
            covariates.names,
            0.0,
            points.feature_ids,
        )
        for field in fields
    ]
    order = job.integer("TREND_ORDER") or 0
    return gather(responses, feedback, trend_order=order, chosen=chosen, duplicates=job.text("DUPLICATES"))


def _chosen_covariates(text: str) -> dict[str, list[str]]:
    chosen: dict[str, list[str]] = {}
    for clause in filter(str.strip, text.split(";")):
        response, colon, names = clause.partition(":")
        if not colon or response.strip() in chosen:
            raise KrigingError(
                f"RESPONSE_COVARIATES holds '{clause.strip()}'. It must name each response once, with a "
                "colon and its covariates, such as 'biomass: elev, tc1; height: elev'."
            )
        chosen[response.strip()] = [name.strip() for name in names.split(",") if name.strip()]
    return chosen
