"""Several variables, each known at some of the sites, as one long vector."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array


@dataclass(frozen=True)
class Stacking:
    """Says for each entry of a stacked vector where it lies and which response it is."""

    coords: Array  # (sites, d)
    site: Array
    response: Array
    responses: int

    def __len__(self) -> int:
        return len(self.site)

    def extended(self, coords: Array) -> Stacking:
        """With every response at further sites."""
        site, response = np.divmod(np.arange(len(coords) * self.responses), self.responses)
        return Stacking(
            np.vstack([self.coords, coords]),
            np.append(self.site, len(self.coords) + site),
            np.append(self.response, response),
            self.responses,
        )

    def take(self, entries: Array) -> Stacking:
        """Some of the entries, with only the sites that they use."""
        sites, site = np.unique(self.site[entries], return_inverse=True)
        return Stacking(self.coords[sites], site, self.response[entries], self.responses)
