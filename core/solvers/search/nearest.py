"""The plain search: the nearest samples by straight distance, as in gstat."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array
from ...base.limits import MAX_NEIGHBOURS
from .neighbours import Groups, absent_last, nearest
from .shared_ranking import FEWEST_TARGETS, find_by_patches

CROWDED = f"targets have over {MAX_NEIGHBOURS:,} samples within RADIUS, and used only that many, the nearest."

_NEIGHBOURS_IN_A_BATCH = 2**20
_TARGETS_IN_A_BATCH = 2**15
_USUAL_WITHIN_RADIUS = 500


@dataclass(frozen=True)
class Nearest:
    """The `count` nearest samples within `radius`; without a count, all within it."""

    tree: cKDTree
    radius: float
    count: int | None

    @property
    def batch_size(self) -> int:
        return min(_NEIGHBOURS_IN_A_BATCH // (self.count or _USUAL_WITHIN_RADIUS), _TARGETS_IN_A_BATCH)

    def find(self, coords: Array, excluded: Array | None) -> Groups:
        """The neighbours of targets at `coords`; never the sample that is `excluded` for a target."""
        if self.count is None:
            return self._all_within_radius(coords, excluded)
        if excluded is None and len(coords) > FEWEST_TARGETS:
            return find_by_patches(self.tree, coords, self.count, self.radius)
        return self._search(coords, self.count, excluded)

    def _all_within_radius(self, coords: Array, excluded: Array | None) -> Groups:
        within = self.tree.query_ball_point(coords, self.radius, return_length=True)
        if excluded is not None:
            within -= 1
        groups = self._search(coords, int(np.clip(within.max(), 1, MAX_NEIGHBOURS)), excluded)
        return replace(groups, tallies={CROWDED: int((within > MAX_NEIGHBOURS).sum())})

    def _search(self, coords: Array, count: int, excluded: Array | None) -> Groups:
        if excluded is None:
            return Groups.of(nearest(self.tree, coords, count, self.radius)[1])
        rows = nearest(self.tree, coords, count + 1, self.radius)[1]
        rows[rows == excluded[:, None]] = -1
        return Groups.of(absent_last(rows)[:, :count])
