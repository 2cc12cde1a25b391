"""The likelihood of the covariance parameters, with the spatial effect and β integrated out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ...base.arrays import Array
from ...base.errors import KrigingError
from ...base.limits import require_memory
from ...solvers.gls import GlsFit
from ...solvers.stacked.matrices import Exact
from ...solvers.stacked.neighbours import NearestNeighbours, neighbour_count
from .covariance import Factor, Factoriser, require_factor
from .independent import Independent
from .observations import Observations
from .priors import Normal
from .specification import Parameters, Specification

MOST_EXACT = 2_000  # observations


def is_exact(observations: Observations, specification: Specification) -> bool:
    return len(observations.stacking) <= MOST_EXACT or specification.spatial == "none"


@dataclass(frozen=True)
class CoefficientPosterior:
    """The scaled β at one set of covariance parameters."""

    log_determinant: float  # of the covariance matrix
    of_data: GlsFit
    fit: GlsFit  # to the data and the prior

    @property
    def log_likelihood(self) -> float:
        return -0.5 * (self.log_determinant + self.fit.squares + self.fit.log_information)

    def deviance(self, coefficients: Array) -> float:
        return self.log_determinant + self.of_data.squares_at(coefficients)


class MarginalLikelihood:
    def __init__(
        self, observations: Observations, prior: Normal | None, factoriser: Factoriser | None
    ) -> None:
        """Without a factoriser the data are switched off, which leaves the priors."""
        self._columns = np.asfortranarray(observations.columns)
        self._factoriser = factoriser
        self._prior_rows = None
        if prior is not None:
            matrix, shift = observations.unscaling()
            rows = np.column_stack([matrix, prior.mean - shift])
            self._prior_rows = linalg.solve_triangular(np.linalg.cholesky(prior.covariance), rows, lower=True)
        elif factoriser is None:
            raise KrigingError("A flat prior cannot be sampled without data. Give beta a normal prior.")

    @classmethod
    def of(
        cls, observations: Observations, specification: Specification, prior: Normal | None
    ) -> MarginalLikelihood:
        stacking = observations.stacking
        if specification.spatial == "none":
            return cls(observations, prior, Independent(stacking))
        if is_exact(observations, specification):
            return cls(observations, prior, Exact(stacking))
        neighbours = neighbour_count(stacking.responses)
        require_memory(
            len(stacking) * (4 * neighbours**2 + 150 * neighbours + 50 * observations.columns.shape[1]),
            f"A likelihood of {len(stacking):,} observations",
            "Fit a random selection of the rows.",
        )
        return cls(observations, prior, NearestNeighbours(stacking, neighbours))

    def regression(self, parameters: Parameters) -> CoefficientPosterior | None:
        """None where the covariance matrix is singular, to rounding."""
        if self._factoriser is None:
            return self._regress(0.0, np.zeros((1, self._columns.shape[1])))
        factor = self._factoriser.factor(parameters)
        return self._regress(factor.log_determinant, factor.whiten(self._columns)) if factor else None

    def solve(self, parameters: Parameters) -> tuple[Factor, CoefficientPosterior]:
        """For parameters that the sampler has accepted."""
        factor = require_factor(self._factoriser.factor(parameters) if self._factoriser else None)
        return factor, self._regress(factor.log_determinant, factor.whiten(self._columns))

    def _regress(self, log_determinant: float, whitened: Array) -> CoefficientPosterior:
        of_data = GlsFit.of(whitened)
        joint = of_data if self._prior_rows is None else of_data.with_rows(self._prior_rows)
        return CoefficientPosterior(log_determinant, of_data, joint)
