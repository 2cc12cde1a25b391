"""Bayesian regression of a single response, in the form that cross-validation takes."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...base.feedback import Feedback
from ...data.samples import Samples
from ...data.survey import Survey
from ...estimates.predictor import Targets
from .fitting import fit_posterior
from .gathering import gather
from .mixture import Mixture
from .posterior import Posterior
from .prediction import BayesPredictor, make_predictor
from .priors import Priors
from .sampler import ChainSettings
from .specification import Specification


@dataclass(frozen=True)
class SingleResponse:
    predictor: BayesPredictor

    def predict(self, targets: Targets, *, spread: bool = True) -> Mixture:
        """Without the axis of the responses."""
        found = self.predictor.predict(targets, spread=spread)
        return replace(found, means=found.means[:, 0], variances=found.variances[:, 0])


def fit_survey(
    survey: Survey,
    trend_order: int,
    specification: Specification,
    sampling: ChainSettings,
    feedback: Feedback,
) -> Posterior:
    """With the default priors."""
    observations = gather([survey.rows], feedback.quiet(), trend_order=trend_order)
    return fit_posterior(observations, specification, Priors(), sampling, feedback).posterior


def predictor_from(posterior: Posterior, samples: Samples, feedback: Feedback) -> SingleResponse:
    """The posterior's covariance parameters, with the trend and the spatial effect of these samples."""
    observations = replace(
        posterior.observations,
        coords=samples.coords,
        values=samples.values[:, None],
        covariates=samples.covariates,
    )
    return SingleResponse(make_predictor(replace(posterior, observations=observations), feedback))
