"""The plain search: the nearest samples by straight distance, as in gstat."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array
from ...base.limits import MAX_NEIGHBOURS
from ...base.threads import slices
from ...data.distances import distances_between
from .neighbours import Groups, absent_last, cell_keys, nearest, scramble

CROWDED = f"targets have over {MAX_NEIGHBOURS:,} samples within RADIUS, and used only that many, the nearest."

_PATCH_TARGETS = 30


@dataclass(frozen=True)
class Nearest:
    """The `count` nearest samples within `radius`; without a count, all within it."""

    tree: cKDTree
    radius: float
    count: int | None

    @property
    def batch_size(self) -> int:
        return min(2**20 // (self.count or 500), 2**15)

    def find(self, coords: Array, excluded: Array | None) -> Groups:
        spare = int(excluded is not None)
        count, crowded = self.count, 0
        if count is None:
            within = self.tree.query_ball_point(coords, self.radius, return_length=True) - spare
            count, crowded = (
                int(np.clip(within.max(), 1, MAX_NEIGHBOURS)),
                int((within > MAX_NEIGHBOURS).sum()),
            )
        elif excluded is None and len(coords) > 10 * _PATCH_TARGETS:
            return self._find_by_patches(coords, count)
        rows = nearest(self.tree, coords, count + spare, self.radius)[1]
        if excluded is not None:
            rows = absent_last(np.where(rows == excluded[:, None], -1, rows))[:, :count]
        return replace(Groups.of(rows), tallies={CROWDED: crowded})

    def _find_by_patches(self, coords: Array, count: int) -> Groups:
        """The same sets with fewer searches, where targets lie much closer together than samples.

        A patch of targets shares the ranking from its centre. Only the samples ranked about `count`, the
        doubtful ones, are ranked again for each target; the triangle inequality proves the rest.
        """
        centres, patch, side = _patches(coords)
        doubt = min(int(1.8 * count**0.5), count)
        sure = count - doubt
        distances, ranked = nearest(self.tree, centres, count + doubt + 1)
        inner, outer = distances[:, sure - 1] if sure else np.full(len(centres), -np.inf), distances[:, -1]
        hopeful = np.flatnonzero(((ranked[:, -1] >= 0) & (outer > inner + 0.6 * side))[patch])
        doubtful, sure_keys = ranked[:, sure:-1], scramble(ranked[:, :sure]).sum(axis=1)
        places, doubtful_keys = self.tree.data[doubtful], scramble(doubtful)
        keys, proven = np.empty(len(coords), np.uint64), np.zeros(len(coords), bool)
        chosen = np.empty((len(coords), 2 * doubt), bool)
        for part in slices(len(hopeful), 2_048):
            rows = hopeful[part]
            own, points = patch[rows], coords.take(rows, axis=0)[:, None]
            apart = distances_between(points, places.take(own, axis=0))[:, 0]
            astray = distances_between(points, centres.take(own, axis=0)[:, None])[:, 0, 0]
            last = np.partition(apart, doubt - 1, axis=1)[:, doubt - 1]
            chosen[rows] = within = apart <= last[:, None]
            keys[rows] = sure_keys[own] + np.einsum("ij,ij->i", doubtful_keys.take(own, axis=0), within)
            proven[rows] = (inner[own] + astray <= last) & (
                last < np.minimum(outer[own] - astray, self.radius)
            )
            proven[rows] &= np.count_nonzero(within, axis=1) == doubt
        searched = nearest(self.tree, coords[~proven], count, self.radius)[1]
        keys[~proven] = scramble(searched).sum(axis=1)
        _, first, of_target = np.unique(keys, return_index=True, return_inverse=True)
        sets, shared = np.empty((len(first), count), int), first[proven[first]]
        picked = doubtful[patch[shared]][chosen[shared]].reshape(-1, doubt)
        sets[proven[first]] = np.hstack([ranked[patch[shared], :sure], picked])
        sets[~proven[first]] = searched[(~proven).cumsum()[first[~proven[first]]] - 1]
        return Groups(sets, of_target)


def _patches(coords: Array) -> tuple[Array, Array, float]:
    """Centres of the squares of a grid that hold targets, each target's square, and their side."""
    axes = np.ascontiguousarray(coords.T)
    corner, extent = axes.min(axis=1), np.sort(np.ptp(axes, axis=1))
    share = _PATCH_TARGETS / len(coords)
    side = float(max(np.sqrt(extent[-1] * extent[-2] * share), extent[-1] * share)) or 1.0
    cells = np.floor((axes - corner[:, None]) / side).T
    _, first, patch = np.unique(cell_keys(cells), return_index=True, return_inverse=True)
    return corner + (cells[first] + 0.5) * side, patch, side
