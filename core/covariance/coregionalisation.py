"""The linear model of coregionalisation: variables covary as Σₖ Bₖ ρₖ(h), and by a nugget at one site.

Cokriging and Bayesian regression differ only in how they come by the matrices B and the correlations ρ.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..base.native import product
from .model import Structure, Variogram, covariance


class LinearModel(ABC):
    @property
    @abstractmethod
    def within_site(self) -> Array:
        """The covariance (q, q) of the variables at one site."""

    @abstractmethod
    def shares(self) -> Array:
        """Each Bₖ: (k, q, q)."""

    @abstractmethod
    def correlations(self, distances: Array) -> list[Array]:
        """Each ρₖ, as a new array."""

    def between_sites(self, distances: Array, out: Array) -> None:
        """Fills `out` (m, q²) with the covariances of all pairs of variables at each of `distances`."""
        correlations = self.correlations(distances)
        shares = self.shares().reshape(-1, out.shape[1])
        if shares.size == 1:
            np.multiply(correlations[0], shares[0, 0], out=out[:, 0])
        else:
            out[:] = product(np.array(correlations).T, shares)

    def mix(self, correlations: Sequence[Array], pairs: Array) -> Array:
        """Covariances between sites, each of one pair of variables: q · first + second."""
        total, *others = (each * share.take(pairs) for each, share in zip(correlations, self.shares()))
        for other in others:
            total += other
        return total


@dataclass(frozen=True)
class Coregionalisation(LinearModel):
    """Ranges hold along `azimuth`, and shrink by `ratio` across it. Distances are the stretched ones."""

    matrices: Array  # (1 + k, q, q): the nugget's, and then each structure's
    structures: tuple[Structure, ...]  # each with a partial sill of 1
    azimuth: float = 0.0
    ratio: float = 1.0

    @classmethod
    def of(cls, model: Variogram) -> Coregionalisation:
        """Of one variable."""
        sills = np.array([model.nugget, *(each.partial_sill for each in model.structures)])
        structures = tuple(replace(each, partial_sill=1.0) for each in model.structures)
        return cls(sills[:, None, None], structures, model.azimuth, model.ratio)

    @property
    def size(self) -> int:
        """The number of variables."""
        return self.matrices.shape[1]

    @property
    def nugget(self) -> Array:
        return self.matrices[0]

    @property
    def within_site(self) -> Array:
        return self.matrices.sum(axis=0)

    def shares(self) -> Array:
        return self.matrices[1:]

    def correlations(self, distances: Array) -> list[Array]:
        return [covariance(Variogram(0.0, (each,)), distances.copy()) for each in self.structures]

    def direct(self, variable: int) -> Variogram:
        """The variogram of one variable."""
        nugget, *sills = self.matrices[:, variable, variable].tolist()
        structures = tuple(replace(each, partial_sill=sill) for each, sill in zip(self.structures, sills))
        return Variogram(nugget, structures, self.azimuth, self.ratio)

    def gamma(self, first: int, second: int, distances: Array) -> Array:
        """The direct or cross semivariance at `distances` above 0."""
        pair = np.array(self.size * first + second)
        return self.within_site[first, second] - self.mix(self.correlations(distances), pair)

    def take(self, variables: Sequence[int]) -> Coregionalisation:
        """The model of some of the variables."""
        return replace(self, matrices=self.matrices[:, list(variables)][:, :, list(variables)])

    def scaled(self, factors: Array) -> Coregionalisation:
        """The model after each variable is multiplied by its factor."""
        return replace(self, matrices=self.matrices * np.outer(factors, factors))

    def correlations_with_first(self) -> Array:
        """Of each variable at one site; 0 where there is no variance."""
        deviations = np.sqrt(self.within_site.diagonal())
        return self.within_site[0] / np.maximum(deviations * deviations[0], np.finfo(float).tiny)

    def linked_to_first(self) -> list[int]:
        """The first variable, and those that covary with it directly or through others."""
        links = self.matrices.any(axis=0) | np.eye(self.size, dtype=bool)
        return np.flatnonzero(np.linalg.matrix_power(links.astype(float), self.size)[0]).tolist()
