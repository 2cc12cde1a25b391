"""What the sampler needs of a covariance matrix's factor."""

from __future__ import annotations

from typing import Any, Protocol

from ...base.arrays import Array
from ...base.errors import KrigingError
from .specification import Parameters

SINGULAR = (
    "The covariance matrix is singular: the model is too smooth for points so close together. "
    "Fit it with MODEL=exponential, or with noise and a prior that keeps Psi away from 0."
)


class Factor(Protocol):
    """A square root W of the inverse covariance matrix: WᵀW = Σ⁻¹."""

    @property
    def log_determinant(self) -> float:
        """Of Σ."""

    def whiten(self, columns: Array) -> Array: ...

    def matrix(self) -> Any:
        """W, dense or sparse."""

    def extend(self, known: Array, shocks: Array) -> Array:
        """Draws of the last entries given the `known` first ones, from standard normal `shocks`."""


class Factoriser(Protocol):
    def factor(self, parameters: Parameters) -> Factor | None:
        """None where rounding leaves the matrix without a factor."""


def require_factor(factor: Factor | None) -> Factor:
    if factor is None:
        raise KrigingError(SINGULAR)
    return factor
