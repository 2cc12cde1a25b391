"""The free numbers of a model, as parameters that do not depend on the data's units."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from ..covariance.families import FAMILIES
from ..covariance.model import Structure, Variogram, effective_range_factor
from .request import ModelRequest

Point = Mapping[str, float]

LONGEST_RANGE = 30.0  # effective, in diagonals of the data
_NUGGET_KNEE = 1e-5  # the nugget's parameter is logarithmic above this and linear below, so it can reach 0
_MOST_STRETCH = math.log(20)


def nugget_parameter(share: float) -> float:
    return math.log1p(share / _NUGGET_KNEE)


@dataclass(frozen=True)
class Parameterisation:
    """Sills, shapes and effective ranges are logarithms; a range is the mean of the two axes'."""

    request: ModelRequest
    families: tuple[str, ...]
    anisotropic: bool  # whether to fit what the request leaves open of azimuth and ratio
    length: float
    variance: float
    free_scale: bool  # the objective finds a common factor on all variances, so the first sill stays put
    floor: float  # the least fitted nugget of a smooth model, as a share of the partial sills

    @cached_property
    def bounds(self) -> dict[str, tuple[float, float]]:
        request = self.request
        bounds = {}
        if request.nugget is None:
            bounds["nugget"] = (0.0, nugget_parameter(1e4))
        for index, name in enumerate(self.families):
            family = FAMILIES[name]
            if index or (request.partial_sill is None and not self.free_scale):
                bounds[f"sill{index}"] = (-16.0, 16.0)
            if family.bounded and (index or request.range is None):
                bounds[f"range{index}"] = (math.log(1e-7), math.log(LONGEST_RANGE))
            if family.shape_search and (index or request.shape is None):
                bounds[f"shape{index}"] = (math.log(family.shape_search[0]), math.log(family.shape_search[1]))
        if self.anisotropic and request.ratio is not None:
            bounds["azimuth"] = (-math.inf, math.inf)
        elif self.anisotropic and request.azimuth is not None:
            bounds["stretch"] = (0.0, _MOST_STRETCH)
        elif self.anisotropic:
            # Unlike an angle and a ratio, these two pass smoothly through isotropy.
            bounds["north"] = bounds["northeast"] = (-_MOST_STRETCH, _MOST_STRETCH)
        return bounds

    def least_nugget(self, structures: tuple[Structure, ...]) -> float:
        """Matérn's share grows from none, where it is exponential, to all from a shape of 1."""
        smooth = [each for each in structures if FAMILIES[each.family].smooth]
        return self.floor * sum(
            each.partial_sill * min(max(2 * (each.shape or 1) - 1, 0), 1) for each in smooth
        )

    def model(self, point: Point) -> Variogram:
        azimuth, ratio = self._anisotropy(point)
        structures = tuple(self._structure(index, point, ratio) for index in range(len(self.families)))
        nugget = self.request.nugget
        if nugget is None:
            above_floor = self.variance * _NUGGET_KNEE * math.expm1(point["nugget"])
            nugget = above_floor + self.least_nugget(structures)
        return Variogram(nugget, structures, azimuth, ratio)

    def _anisotropy(self, point: Point) -> tuple[float, float]:
        azimuth = self.request.azimuth or 0.0
        ratio = self.request.ratio or 1.0
        if "azimuth" in point:
            return math.degrees(point["azimuth"]) % 180, ratio
        if "north" in point:
            azimuth = math.degrees(math.atan2(point["northeast"], point["north"])) / 2 % 180
            return azimuth, math.exp(-math.hypot(point["north"], point["northeast"]))
        return azimuth, math.exp(-point["stretch"]) if "stretch" in point else ratio

    def _structure(self, index: int, point: Point, ratio: float) -> Structure:
        name = self.families[index]
        given = ModelRequest() if index else self.request
        family = FAMILIES[name]
        shape = (given.shape or math.exp(point[f"shape{index}"])) if family.shape_limits else None
        sill = given.partial_sill
        reach = given.range
        if sill is None:
            sill = self.variance * math.exp(point.get(f"sill{index}", 0.0))
            sill /= 1.0 if family.bounded else self.length ** (shape or 1.0)
        if family.bounded and reach is None:
            effective = self.length * math.exp(point[f"range{index}"]) / math.sqrt(ratio)
            reach = effective / effective_range_factor(name, shape)
        return Structure(name, sill, reach, shape)
