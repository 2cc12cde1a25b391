"""The sum-metric model: parts over the ground, over the levels and over both, and a profile's own share."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.errors import KrigingError, require_choice
from ...covariance.model import Structure, Variogram, gamma_towards, rescale
from ...covariance.sums import CovarianceSum, Term
from ...data.profiles.space import ProfileSpace

OVER = ("both", "ground", "levels")


@dataclass(frozen=True)
class ModelPart:
    """A part over both has its ranges on the ground, where one unit of level counts as `level_scale`."""

    over: str
    variogram: Variogram
    level_scale: float = 1.0

    def __post_init__(self) -> None:
        require_choice("'over'", self.over, OVER)
        if not 1e-30 < self.level_scale < 1e30:
            raise KrigingError(f"'level_scale' is {self.level_scale:g}; it must be a distance above 0.")
        if self.over == "levels" and self.variogram.ratio != 1:
            raise KrigingError("A part over the levels alone has no directions. Remove its 'ratio'.")

    @property
    def factors(self) -> tuple[float, float]:
        """On distances over the ground, and on differences in level."""
        return float(self.over != "levels"), self.level_scale * (self.over != "ground")


@dataclass(frozen=True)
class ProfileModel:
    parts: tuple[ModelPart, ...]  # the first is over both
    profile_sill: float = 0.0  # the variance that all samples of one hole or station share

    def __post_init__(self) -> None:
        if not self.parts or self.parts[0].over != "both":
            raise KrigingError("The first of the model's parts must be over 'both'. Add such a part.")
        if not 0 <= self.profile_sill < 1e150:
            raise KrigingError(f"'profile_sill' is {self.profile_sill:g}; it must be a variance, 0 or more.")

    @property
    def main(self) -> ModelPart:
        """The part that the Model parameters speak of."""
        return self.parts[0]

    @property
    def level_scale(self) -> float:
        """That of the parts over both: their geometric mean, weighted by their variance."""
        joint = [part for part in self.parts if part.over == "both"]
        sills = [sum(each.partial_sill for each in part.variogram.structures) for part in joint]
        logarithms = np.log([part.level_scale for part in joint])
        return float(np.exp(np.average(logarithms, weights=sills if any(sills) else None)))

    def covariance(self, space: ProfileSpace) -> CovarianceSum:
        """The model as the solvers take it."""
        terms = [Term(part.variogram, space.scales(*part.factors)) for part in self.parts]
        if self.profile_sill:
            shared = Variogram(self.profile_sill, (Structure("spherical", 0.0, 1.0),))
            terms.append(Term(shared, space.scales(profile=1.0), is_local=True))
        return CovarianceSum(tuple(terms))

    def gamma_across(self, distances: Array) -> Array:
        """The semivariance between profiles at one level, as a mean over all directions."""
        parts = [part for part in self.parts if part.over != "levels"]
        return (
            np.sum([gamma_towards(part.variogram, distances, None) for part in parts], 0) + self.profile_sill
        )

    def gamma_along(self, steps: Array) -> Array:
        """The semivariance between levels of one profile."""
        parts = [part for part in self.parts if part.over != "ground"]
        return np.sum([part.variogram.gamma(steps * part.level_scale) for part in parts], 0)

    def rescaled(self, *, variance: float = 1.0, distance: float = 1.0) -> ProfileModel:
        """The same model after variances and ground distances are multiplied by these factors."""
        parts = []
        for part in self.parts:
            variogram = rescale(part.variogram, variance=variance, distance=distance ** part.factors[0])
            level_scale = part.level_scale * (distance if part.over == "both" else 1.0)
            parts.append(replace(part, variogram=variogram, level_scale=level_scale))
        return ProfileModel(tuple(parts), self.profile_sill * variance)
