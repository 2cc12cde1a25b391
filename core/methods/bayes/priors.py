"""The prior distributions. Densities omit their constants."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Union

import numpy as np

from ...base.arrays import Array


@dataclass(frozen=True)
class InverseGamma:
    shape: float
    scale: float

    @property
    def typical(self) -> float:
        return self.scale / self.shape

    def log_density(self, variance: float) -> float:
        """Of the variance's logarithm."""
        return -self.shape * math.log(variance / self.scale) - self.scale / variance

    def sample(self, generator: np.random.Generator, count: int) -> Array:
        return self.scale / np.maximum(generator.gamma(self.shape, size=count), 1e-100)

    def __str__(self) -> str:
        return f"inverse-gamma, shape {self.shape:.4g}, scale {self.scale:.4g}"


@dataclass(frozen=True)
class HalfCauchy:
    """On the standard deviation."""

    scale: float

    @property
    def typical(self) -> float:
        return self.scale**2

    def log_density(self, variance: float) -> float:
        """Of the variance's logarithm."""
        return 0.5 * math.log(variance / self.typical) - math.log1p(variance / self.typical)

    def sample(self, generator: np.random.Generator, count: int) -> Array:
        return (self.scale * generator.standard_cauchy(count)) ** 2

    def __str__(self) -> str:
        return f"half-Cauchy on the standard deviation, scale {self.scale:.4g}"


@dataclass(frozen=True)
class InverseWishart:
    df: float
    scale: Array

    def marginals(self) -> tuple[InverseGamma, ...]:
        shape = (self.df - len(self.scale) + 1) / 2
        return tuple(InverseGamma(shape, float(entry) / 2) for entry in self.scale.diagonal())

    def sample(self, generator: np.random.Generator, count: int) -> Array:
        """By Bartlett's decomposition, which unlike scipy's sampler bears a `df` near its bound."""
        size = len(self.scale)
        root = np.triu(generator.normal(size=(count, size, size)), 1)
        steps = np.arange(size)
        squares = generator.chisquare(self.df - steps[::-1], (count, size))
        root[:, steps, steps] = np.sqrt(np.maximum(squares, 1e-12))
        factor = np.linalg.cholesky(self.scale) @ np.linalg.inv(root).transpose(0, 2, 1)
        return factor @ factor.transpose(0, 2, 1)

    def __str__(self) -> str:
        rows = "; ".join(", ".join(f"{entry:.4g}" for entry in row) for row in self.scale)
        return f"inverse-Wishart, df {self.df:.4g}, scale [{rows}]"


@dataclass(frozen=True)
class Uniform:
    low: float
    high: float

    def sample(self, generator: np.random.Generator, count: int) -> Array:
        return generator.uniform(self.low, self.high, count)

    def __str__(self) -> str:
        return f"uniform from {self.low:.4g} to {self.high:.4g}"


@dataclass(frozen=True)
class Normal:
    """On the coefficients of raw coordinates and covariates."""

    mean: Array
    covariance: Array

    def sample(self, generator: np.random.Generator, count: int) -> Array:
        normals = generator.normal(size=(count, len(self.mean)))
        return self.mean + normals @ np.linalg.cholesky(self.covariance).T

    def __str__(self) -> str:
        mean, variance = (
            ", ".join(f"{x:.4g}" for x in row) for row in (self.mean, self.covariance.diagonal())
        )
        return f"normal, mean [{mean}], variance [{variance}]"


VariancePrior = Union[InverseGamma, HalfCauchy]
MatrixPrior = Union[InverseWishart, tuple[VariancePrior, ...]]


@dataclass(frozen=True)
class Priors:
    """As given, a part may be None, and one prior may stand for all responses. No `beta` means flat."""

    K: MatrixPrior | None = None
    Psi: MatrixPrior | None = None
    phi: tuple[Uniform, ...] | None = None
    nu: tuple[Uniform, ...] | None = None
    beta: Normal | None = None

    def describe(self) -> list[tuple[str, str]]:
        """Each parameter with its prior."""
        lines = [("beta", str(self.beta or "flat"))]
        for symbol in ("K", "Psi", "phi", "nu"):
            prior = getattr(self, symbol)
            if isinstance(prior, InverseWishart):
                lines.append((symbol, str(prior)))
                continue
            for index, each in enumerate(prior or (), 1):
                position = f"{index},{index}" if symbol in ("K", "Psi") else str(index)
                lines.append((f"{symbol}[{position}]", str(each)))
        return lines
