"""The likelihood of the covariance parameters, with the spatial effect and β integrated out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from ...base.arrays import Array
from ...base.errors import KrigingError
from ...base.limits import require_memory
from .covariance import Exact, Factor, Factoriser, require_factor
from .independent import Independent
from .observations import Observations
from .priors import Normal
from .specification import Parameters, Specification
from .vecchia import Vecchia, neighbour_count

MOST_EXACT = 2_000  # observations


def is_exact(observations: Observations, structure: Specification) -> bool:
    return len(observations.layout) <= MOST_EXACT or structure.spatial == "none"


@dataclass(frozen=True)
class GlsFit:
    """Generalised least squares at one set of covariance parameters, in the scaled coefficients."""

    log_determinant: float
    data_root: Array  # R of the whitened design and values
    root: Array  # the same, with the prior's rows

    @property
    def log_likelihood(self) -> float:
        pivots = self.root.diagonal()
        return float(-0.5 * (self.log_determinant + pivots[-1] ** 2) - np.log(np.abs(pivots[:-1])).sum())

    def coefficients(self, shocks: Array | float = 0.0) -> Array:
        """The posterior mean of β; with standard normal `shocks` (..., coefficients), draws."""
        return lapack.dtrtrs(self.root[:-1, :-1], (self.root[:-1, -1] + shocks).T)[0].T

    def spread(self) -> Array:
        """S, where SSᵀ is the posterior covariance of β."""
        return lapack.dtrtri(self.root[:-1, :-1])[0]

    def deviance(self, coefficients: Array) -> float:
        misfit = self.data_root[:, :-1] @ coefficients - self.data_root[:, -1]
        return self.log_determinant + float(misfit @ misfit)


class MarginalLikelihood:
    def __init__(
        self, observations: Observations, prior: Normal | None, factoriser: Factoriser | None
    ) -> None:
        """Without a factoriser the data are switched off, which leaves the priors."""
        self._columns, self._factoriser = np.asfortranarray(observations.columns), factoriser
        self._prior_rows = None
        if prior is not None:
            matrix, shift = observations.unscaling()
            rows = np.column_stack([matrix, prior.mean - shift])
            self._prior_rows = linalg.solve_triangular(np.linalg.cholesky(prior.covariance), rows, lower=True)
        elif factoriser is None:
            raise KrigingError("A flat prior cannot be sampled without data. Give beta a normal prior.")

    @classmethod
    def of(
        cls, observations: Observations, structure: Specification, prior: Normal | None
    ) -> MarginalLikelihood:
        layout = observations.layout
        if structure.spatial == "none":
            return cls(observations, prior, Independent(layout))
        if is_exact(observations, structure):
            return cls(observations, prior, Exact(layout))
        neighbours = neighbour_count(layout.responses)
        require_memory(
            len(layout) * (4 * neighbours**2 + 150 * neighbours + 50 * observations.columns.shape[1]),
            f"A likelihood of {len(layout):,} observations",
            "Fit a random selection of the rows.",
        )
        return cls(observations, prior, Vecchia(layout, neighbours))

    def regression(self, parameters: Parameters) -> GlsFit | None:
        """None where the covariance matrix is singular, to rounding."""
        if self._factoriser is None:
            return self._regress(0.0, np.zeros((1, self._columns.shape[1])))
        factor = self._factoriser.factor(parameters)
        return self._regress(factor.log_determinant, factor.whiten(self._columns)) if factor else None

    def solve(self, parameters: Parameters) -> tuple[Factor, GlsFit]:
        """For parameters that the sampler has accepted."""
        factor = require_factor(self._factoriser.factor(parameters) if self._factoriser else None)
        return factor, self._regress(factor.log_determinant, factor.whiten(self._columns))

    def _regress(self, log_determinant: float, whitened: Array) -> GlsFit:
        root = _triangle(whitened)
        joint = root if self._prior_rows is None else _triangle(np.vstack([self._prior_rows, root]))
        return GlsFit(log_determinant, root, joint)


def _triangle(rows: Array) -> Array:
    size = rows.shape[1]
    root = np.zeros((size, size))
    root[: len(rows)] = np.triu(lapack.dgeqrf(rows)[0][:size])
    return root
