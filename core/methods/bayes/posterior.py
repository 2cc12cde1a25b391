"""A fitted model: its data, its priors and its draws. Everything else is computed from these."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from ...base.arrays import Array, subsample
from ...base.native import product
from ...covariance.families import FAMILIES
from ...covariance.model import effective_range_factor
from .likelihood import MarginalLikelihood
from .observations import Observations
from .priors import InverseWishart, Priors
from .specification import Parameters, Specification, free_entries


@dataclass(frozen=True)
class Posterior:
    observations: Observations
    specification: Specification
    priors: Priors
    coefficients: Array  # (chains, n, terms): β for raw coordinates and covariates
    covariances: Array  # (chains, n, parameters), as `Specification.names` lists them
    warnings: tuple[str, ...] = ()  # about the chains; they hold for every map that is made from them

    @property
    def pooled(self) -> Array:
        """The covariance parameters of all chains."""
        return self.covariances.reshape(-1, self.covariances.shape[2])

    def parameters(self, values: Array) -> Parameters:
        return Parameters.unpack(self.specification, values, self.observations.responses)

    def likelihood(self) -> MarginalLikelihood:
        return MarginalLikelihood.of(self.observations, self.specification, self.priors.beta)

    def quantities(self) -> dict[str, Array]:
        """The draws (chains, n) of every parameter and of what follows from them, by name."""
        size = self.observations.responses
        betas = dict(zip(self.observations.coefficient_names, np.moveaxis(self.coefficients, 2, 0)))
        return {**betas, **covariance_quantities(self.specification, self.covariances, size)}

    def representatives(self, count: int) -> list[Parameters]:
        """A few draws that stand for all: each next one fills the widest gap (kernel herding)."""
        draws = self.pooled[subsample(len(self.pooled), 1_500)]
        if len(draws) <= count:
            return [self.parameters(values) for values in draws]
        ranks = draws.argsort(axis=0, kind="stable").argsort(axis=0)
        scores = special.ndtri((ranks + 0.5) / len(draws))
        # Along the principal axes, so that narrow combinations, such as the total sill, count as well.
        scores = np.linalg.svd(scores, full_matrices=False)[0] * np.sqrt(len(draws) / draws.shape[1])
        squares = (scores**2).sum(axis=1)
        inner = product(scores, scores.T)
        # The linear term makes the chosen draws' mean that of all.
        likeness = np.exp(inner / 2 - squares[:, None] / 4 - squares / 4) + inner / 4
        wanted = likeness.mean(axis=1)
        covered = likeness.diagonal() / 2
        chosen = []
        for step in range(1, count + 1):
            chosen.append(int((step * wanted - covered).argmax()))
            covered += likeness[chosen[-1]]
        return [self.parameters(values) for values in draws[chosen]]


def covariance_quantities(specification: Specification, values: Array, responses: int) -> dict[str, Array]:
    """From values (..., parameters): those, the correlations in K and Ψ, and the effective ranges."""
    found = dict(zip(specification.names(responses), np.moveaxis(values, -1, 0)))
    spatial, noise, phi, nu = specification.unpack(values, responses)
    for (symbol, form), matrix in zip(specification.forms.items(), (spatial, noise)):
        spread = np.sqrt(np.diagonal(matrix, axis1=-2, axis2=-1))
        for column, row in zip(*np.triu_indices(responses if form == "full" else 0, 1)):
            correlation = matrix[..., row, column] / spread[..., row] / spread[..., column]
            found[f"{symbol}_correlation[{row + 1},{column + 1}]"] = correlation
    for index in range(phi.shape[-1]):
        factor = (
            _matern_reach(nu[..., index]) if nu.size else effective_range_factor(specification.family, None)
        )
        found[f"effective_range[{index + 1}]"] = factor / phi[..., index]
    return found


def prior_quantities(posterior: Posterior, count: int = 20_000) -> dict[str, Array]:
    """Independent draws from the priors, by name; a flat β has none."""
    generator = np.random.default_rng(0)
    priors = posterior.priors
    observations = posterior.observations
    columns: list[Array] = []
    for prior in (priors.K, priors.Psi, priors.phi, priors.nu):
        if isinstance(prior, InverseWishart):
            matrices = prior.sample(generator, count)
            columns += [matrices[:, row, column] for row, column in free_entries("full", len(prior.scale))]
        else:
            columns += [each.sample(generator, count) for each in prior or ()]
    found = covariance_quantities(posterior.specification, np.column_stack(columns), observations.responses)
    if priors.beta:
        found.update(zip(observations.coefficient_names, priors.beta.sample(generator, count).T))
    return found


def _matern_reach(nu: Array) -> Array:
    """The effective range in units of 1/φ; smooth in ν, so a few roots serve all draws."""
    grid = np.linspace(np.sqrt(nu.min()), np.sqrt(nu.max()), 60) ** 2
    steps = np.geomspace(1e-10, 100, 4_000)
    correlation = FAMILIES["matern"].correlation
    reach = [np.interp(-0.05, -correlation(steps.copy(), float(shape)), steps) for shape in grid]
    return np.interp(nu, grid, reach)
