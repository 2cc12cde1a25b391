"""The deviance information criterion, with the spatial effect integrated out and conditional on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...base.arrays import Array
from ...base.feedback import Feedback
from ...base.threads import ordered_map
from ...solvers.gls import residuals
from .covariance import require_factor
from .independent import Independent
from .likelihood import MarginalLikelihood
from .posterior import Posterior
from .specification import Parameters


@dataclass(frozen=True)
class Criterion:
    pd: float = np.nan
    dic: float = np.nan

    @classmethod
    def of(cls, mean_deviance: float, deviance_at_mean: float) -> Criterion:
        return cls(float(mean_deviance - deviance_at_mean), float(2 * mean_deviance - deviance_at_mean))


def marginal_criterion(
    posterior: Posterior, likelihood: MarginalLikelihood, betas: Array, deviances: Array
) -> Criterion:
    """`betas` are the pooled draws of the scaled coefficients."""
    regression = likelihood.regression(posterior.parameters(posterior.pooled.mean(axis=0)))
    if regression is None:
        return Criterion()
    return Criterion.of(deviances.mean(), regression.deviance(betas.mean(axis=0)))


def conditional_criterion(
    posterior: Posterior, likelihood: MarginalLikelihood, feedback: Feedback
) -> Criterion:
    """The deviance of the noise e = y − Xβ − Aw, which is log|D| + eᵀD⁻¹e for its covariance D.

    Given the covariance parameters e is normal, so its moments replace draws of β and w. What is left
    varies little, and a few representative draws settle it; log|D| is averaged over all.
    """
    observations = posterior.observations
    columns = observations.columns
    sites = Independent(observations.stacking)

    def moments(parameters: Parameters) -> tuple[Array, float]:
        factor, regression = likelihood.solve(parameters)
        whitening = factor.matrix()
        root = sites.spread(parameters.noise)
        fit = regression.fit
        sides = np.column_stack([residuals(columns, fit.coefficients()), columns[:, :-1] @ fit.spread()])
        scores = root.T @ (whitening.T @ (whitening @ sides))
        explained = root.T @ whitening.T
        explained = explained.data if sparse.issparse(explained) else explained
        return root @ scores[:, 0], len(columns) + float((scores**2).sum() - (explained**2).sum())

    chosen = posterior.representatives(int(np.clip(100_000 / len(columns), 24, 300)))
    noise = np.zeros(len(columns))
    square = 0.0
    for done, (each, each_square) in enumerate(ordered_map(moments, chosen, feedback), 1):
        noise += each / len(chosen)
        square += each_square / len(chosen)
        feedback.progress(done / len(chosen))
    pooled = posterior.pooled[:: max(len(posterior.pooled) // 20_000, 1)]
    noises = posterior.specification.unpack(pooled, observations.responses)[1]
    log_determinant = np.mean(
        [sites.log_determinant(part).mean() for part in np.array_split(noises, min(len(noises), 200))]
    )
    at_mean = require_factor(sites.factor(posterior.parameters(pooled.mean(axis=0))))
    return Criterion.of(
        log_determinant + square, at_mean.log_determinant + (at_mean.whiten(noise) ** 2).sum()
    )
