"""A variogram as one shapes it by hand: its curve, its grips, and the models that moving them gives."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..covariance.model import Variogram, gamma_towards, stretch_along

NUMBERS = ("nugget", "partial_sill", "range", "shape", "azimuth", "ratio")
_OF_STRUCTURE = ("partial_sill", "range", "shape")
_SLOPE_GRIP = 0.75  # of the cutoff, for a structure without a range


def number_of(model: Variogram, index: int, name: str) -> float | None:
    """One of NUMBERS, for the structure `index`; None where its family has no such number."""
    return getattr(model.structures[index] if name in _OF_STRUCTURE else model, name)


def with_number(model: Variogram, index: int, name: str, value: float) -> Variogram:
    change: dict = {name: value}
    if name not in _OF_STRUCTURE:
        return replace(model, **change)
    structures = list(model.structures)
    structures[index] = replace(structures[index], **change)
    return replace(model, structures=tuple(structures))


@dataclass(frozen=True)
class Grips:
    """Where one structure of a model is held, in a chart of one direction or of all."""

    model: Variogram
    index: int
    direction: float | None
    cutoff: float

    @property
    def is_bounded(self) -> bool:
        return self.model.structures[self.index].range is not None

    @property
    def distance(self) -> float:
        """The effective range, which unlike the range parameter can be seen in the curve."""
        reach = self.model.structures[self.index].effective_range
        if reach is None:
            return _SLOPE_GRIP * self.cutoff
        return reach / float(stretch_along(self.model, self.direction))

    @property
    def level(self) -> float:
        """The sill up to and with this structure; without a sill, the curve's height at `distance`."""
        return self._level_of(self.model)

    def with_nugget(self, nugget: float) -> Variogram:
        """The level stays, so that only the grip in hand moves."""
        nugget = min(max(nugget, 0.0), self.level)
        return replace(self, model=replace(self.model, nugget=nugget)).with_level(self.level)

    def with_level(self, level: float) -> Variogram:
        # The level is linear in the partial sill. A trial of its own size keeps the digits.
        size = self.model.structures[self.index].partial_sill or abs(level) or 1.0
        base, trial = (
            self._level_of(with_number(self.model, self.index, "partial_sill", each)) for each in (0.0, size)
        )
        partial_sill = size * max(level - base, 0.0) / (trial - base) if trial > base else size
        return with_number(self.model, self.index, "partial_sill", partial_sill)

    def with_distance(self, distance: float) -> Variogram:
        length = self.model.structures[self.index].range
        if length is None:
            return self.model
        length *= max(distance, 1e-3 * min(self.cutoff, self.distance)) / self.distance
        return with_number(self.model, self.index, "range", length)

    def _level_of(self, model: Variogram) -> float:
        if not self.is_bounded:
            return float(gamma_towards(model, np.array([self.distance]), self.direction)[0])
        bounded = [each for each in model.structures[: self.index + 1] if each.range is not None]
        return model.nugget + sum(each.partial_sill for each in bounded)
