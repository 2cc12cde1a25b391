"""The nearest samples in each of 4 or 8 directions, so that a cluster cannot crowd out the rest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.threads import checkpoint, slices
from ...data.space import Space
from .neighbours import Groups, absent_last
from .thinning import Thinning

EXACT_CANDIDATES = 256
_THINNED_CANDIDATES = 64


@dataclass(frozen=True)
class Sectors:
    """A sector that the nearest few hundred samples do not fill is filled from ever thinner `levels`."""

    levels: tuple[Thinning, ...]
    radius: float
    sectors: int
    quota: int  # samples in each sector
    space: Space

    @property
    def batch_size(self) -> int:
        return min(500_000 // (self.sectors * self.quota), 16_384)

    def find(self, coords: Array, excluded: Array | None) -> Groups:
        total = self.sectors * self.quota
        chosen = np.full((len(coords), self.sectors, self.quota), -1)
        searched = np.full(len(coords), -1.0)
        stages = [(self.levels[0], 2 * total), (self.levels[0], max(EXACT_CANDIDATES, 4 * total))]
        stages += [(level, max(_THINNED_CANDIDATES, 2 * total)) for level in self.levels[1:]]
        for level, count in stages:
            unfilled = np.flatnonzero((chosen[:, :, -1] < 0).any(axis=1) & np.isfinite(searched))
            for part in slices(len(unfilled), 100_000 // count):
                checkpoint()
                rows = unfilled[part]
                distances, found = level.nearest(coords[rows], count, self.radius)
                fresh = (found >= 0) & (distances > searched[rows, None])
                if excluded is not None:
                    fresh &= found != excluded[rows, None]
                self._fill(chosen, rows, found, np.where(fresh, self._sector(coords[rows], found), -1))
                reach = np.inf if count >= len(self.levels[0].rows) else distances[:, -1]
                searched[rows] = np.maximum(searched[rows], reach)
        return Groups.of(absent_last(chosen.reshape(len(coords), total)))

    def _sector(self, coords: Array, found: Array) -> Array:
        offsets = self.space.offsets(self.levels[0].tree.data[found], coords)
        east, north = offsets[..., 0], offsets[..., 1]
        sector = (east < 0).view(np.int8) + 2 * (north < 0).view(np.int8)
        return sector if self.sectors == 4 else sector + 4 * (np.abs(east) < np.abs(north)).view(np.int8)

    def _fill(self, chosen: Array, rows: Array, found: Array, sector_of: Array) -> None:
        for sector in range(self.sectors):
            inside = sector_of == sector
            taken = (chosen[rows, sector] >= 0).sum(axis=1, keepdims=True)
            rank = inside.cumsum(axis=1, dtype=np.int16) + taken.astype(np.int16)
            row, column = np.nonzero(inside & (rank <= self.quota))
            chosen[rows[row], sector, rank[row, column] - 1] = found[row, column]
