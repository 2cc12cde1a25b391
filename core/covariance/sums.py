"""Covariances that add variograms, each over its own axes: space beside time, or a hole's shared part."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Union

import numpy as np

from ..base.arrays import Array
from .model import Variogram, stretch


@dataclass(frozen=True)
class Term:
    """A variogram of the distance that remains once each axis is multiplied by its scale.

    A scale of 0 leaves the axis out. Points that agree on all the other axes share the nugget.
    """

    model: Variogram
    scales: tuple[float, ...]
    is_local: bool = False  # it differs from place to place through a further axis, such as a hole's number

    def __post_init__(self) -> None:
        if not any(self.scales) or (self.model.ratio != 1 and not all(self.scales[:2])):
            raise ValueError(f"The scales {self.scales} leave out axes that the model needs.")

    @property
    def axes(self) -> Array:
        return np.flatnonzero(self.scales)

    @property
    def varies_over_the_map(self) -> bool:
        return self.is_local or any(self.scales[:2])

    def place(self, coords: Array) -> Array:
        """Coordinates (..., axes used) in which the term is the same in every direction."""
        if all(scale == 1 for scale in self.scales):
            return stretch(self.model, coords)
        return stretch(self.model, coords * self.scales)[..., self.axes]


@dataclass(frozen=True)
class CovarianceSum:
    terms: tuple[Term, ...]

    @property
    def name(self) -> str:
        return "+".join(term.model.name for term in self.terms)

    @property
    def sill(self) -> float | None:
        """The total sill; None where a term rises without end."""
        sills = [term.model.sill for term in self.terms]
        return None if None in sills else sum(sill or 0.0 for sill in sills)


Model = Union[Variogram, CovarianceSum]


def terms_of(model: Model, dimensions: int) -> tuple[Term, ...]:
    """A plain variogram is one term over all axes."""
    return model.terms if isinstance(model, CovarianceSum) else (Term(model, (1.0,) * dimensions),)
