"""The clean arrays that every method works on."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..base.errors import KrigingError


@dataclass(frozen=True)
class Samples:
    coords: Array  # (n, d), in the metric frame
    values: Array  # (n,), after the transform
    covariates: Array  # (n, p)
    errors: Array  # (n,), the variance of each measurement
    covariate_names: tuple[str, ...] = ()

    @classmethod
    def plain(cls, coords: Array, values: Array) -> Samples:
        return cls(coords, values, np.empty((len(values), 0)), np.zeros(len(values)))

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: Array) -> Samples:
        return replace(
            self,
            coords=self.coords[rows],
            values=self.values[rows],
            covariates=self.covariates[rows],
            errors=self.errors[rows],
        )

    def require(self, needed: int, purpose: str, cure: str = "Add samples.") -> None:
        if len(self) < needed:
            raise KrigingError(
                f"{purpose} needs at least {needed} samples at distinct places; "
                f"usable here: {len(self)}. {cure}"
            )
