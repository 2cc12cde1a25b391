"""Several responses on one set of sites, each with its own trend, and any of them missing anywhere."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg

from ...base.arrays import Array
from ...base.naming import unique_names
from ...data.coincidence import label_places
from ...data.frame import Frame
from ...data.samples import Samples
from ...data.stacking import Stacking
from ...data.trend import Trend
from ...estimates.predictor import Targets


@dataclass(frozen=True)
class Observations:
    coords: Array  # (n, d), in the metric frame
    values: Array  # (n, responses), NaN where missing
    covariates: Array  # (n, p)
    names: tuple[str, ...]
    covariate_names: tuple[str, ...]
    uses: tuple[tuple[int, ...], ...]  # the covariates of each response
    trend_order: int = 0
    frame: Frame = Frame()

    @property
    def responses(self) -> int:
        return len(self.names)

    @cached_property
    def stacking(self) -> Stacking:
        """Site after site."""
        site, response = np.nonzero(np.isfinite(self.values))
        return Stacking(self.coords, site, response, self.responses)

    def samples(self, response: int) -> Samples:
        rows = np.isfinite(self.values[:, response])
        uses = list(self.uses[response])
        return Samples(
            self.coords[rows],
            self.values[rows, response],
            self.covariates[rows][:, uses],
            np.zeros(rows.sum()),
            tuple(self.covariate_names[index] for index in uses),
            self.frame.space,
        )

    @cached_property
    def trends(self) -> tuple[Trend, ...]:
        return tuple(Trend.of(self.samples(index), self.trend_order) for index in range(self.responses))

    @cached_property
    def levels(self) -> Array:
        """Taken off the values, so that a large mean costs no digits."""
        return np.nanmedian(self.values, axis=0)

    @cached_property
    def is_constant(self) -> Array:
        return np.nanmax(np.abs(self.values - self.levels), axis=0) <= 1e-14 * np.abs(self.levels)

    @property
    def has_coincident_sites(self) -> bool:
        """Whether a response was measured twice at one place."""
        place = label_places(self.coords)[self.stacking.site]
        return bool(np.bincount(place * self.responses + self.stacking.response).max() > 1)

    @property
    def coefficient_names(self) -> list[str]:
        return [
            f"beta[{index},{term}]"
            for index, trend in enumerate(self.trends, 1)
            for term in unique_names(trend.names, any_case=False)
        ]

    def has_covariate(self, index: int) -> Array:
        """The sites at which a response uses it; elsewhere its column holds a filler."""
        return np.isfinite(self.values[:, [index in each for each in self.uses]]).any(axis=1)

    def with_covariates(self, order: list[int]) -> Observations:
        """The same model, with the covariates' columns in another order."""
        return replace(
            self,
            covariates=self.covariates[:, order],
            covariate_names=tuple(self.covariate_names[index] for index in order),
            uses=tuple(tuple(order.index(index) for index in each) for each in self.uses),
        )

    def design(self, targets: Targets) -> Array:
        """The scaled drift columns of all responses side by side: (targets, responses, coefficients)."""
        design = np.zeros((len(targets), self.responses, sum(each.size for each in self.trends)))
        start = 0
        for index, (trend, uses) in enumerate(zip(self.trends, self.uses)):
            design[:, index, start : start + trend.size] = trend.design(
                targets.coords, targets.covariates[:, list(uses)]
            )
            start += trend.size
        return design

    @cached_property
    def columns(self) -> Array:
        """The design with the centred values as its last column, in the order of `stacking`."""
        site = self.stacking.site
        response = self.stacking.response
        design = self.design(Targets(self.coords, self.covariates))[site, response]
        return np.column_stack([design, (self.values - self.levels)[site, response]])

    def unscaling(self) -> tuple[Array, Array]:
        """The matrix and the shift that turn coefficients of `design` into the user's."""
        shift = [np.append(level, np.zeros(each.size - 1)) for level, each in zip(self.levels, self.trends)]
        return linalg.block_diag(*(trend.unscaling() for trend in self.trends)), np.concatenate(shift)

    def residuals(self) -> Array:
        """What ordinary least squares leaves: (n, responses)."""
        residuals = self.values.copy()
        for index, trend in enumerate(self.trends):
            residuals[np.isfinite(self.values[:, index]), index] = trend.residuals(self.samples(index))
        return residuals
