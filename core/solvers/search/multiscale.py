"""The default neighbourhood for many samples: all the near ones, and ever fewer with distance.

In a gap, the nearest samples all lie on one shore. So probes are cast in a widening spiral, and each
brings its nearest sample: those that fall into the gap trace all its shores, and the others thin out the
land behind. The result is close to that of global kriging.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array
from ...base.threads import checkpoint, slices
from ...covariance.kernel import Kernel
from ...data.trees import break_ties, search_tree
from .neighbours import Groups, cell_keys, nearest

NEAR = 32  # the distance to so many samples is a place's own unit of length, its "reach"
_GAP_FROM = 0.45  # reaches to the nearest sample; among random samples, one place in 1,000 is so remote
_WIDE_FROM = 1 / 400  # of the samples' extent; there can be only so many wide squares, and they cost most
_BLEND_WIDTH = 0.25  # of the distance to the nearest sample


def _spiral(count: int, first: float, last: float) -> Array:
    """Offsets (count, 2), in reaches, a golden angle apart."""
    steps = np.arange(count)
    radius, angle = first * (last / first) ** ((steps / count) ** 1.3), steps * np.pi * (3 - 5**0.5)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


# Amid samples, in a narrow gap, and in a wide one.
_SPIRALS = (_spiral(20, 1.05, 8), _spiral(64, 0.6, 8), _spiral(280, 0.45, 16))


@dataclass(frozen=True)
class MultiScale:
    """Targets in one square of a quadtree share a set. The squares depend on the samples alone."""

    kernel: Kernel
    tree: cKDTree  # of the kernel's places, so that the search follows the anisotropy
    batch_size: int = 8_192

    @classmethod
    def of(cls, coords: Array, kernel: Kernel) -> MultiScale:
        return cls(kernel, search_tree(break_ties(kernel.place(coords))))

    def find(self, coords: Array, excluded: Array | None) -> Groups:
        places = self.kernel.place(coords)
        middles, sides, square = self._squares(places)
        if excluded is not None:
            sets = self._sets(middles, sides)[square]
            return Groups(_distinct(np.where(sets == excluded[:, None], -1, sets)), np.arange(len(coords)))
        rows, widths = self._near_seams(places, middles, sides, square)
        if not len(rows):
            return Groups(self._sets(middles, sides), square)
        # Each such target stands for a small box, and takes from every square what it covers of the box.
        signs = np.array(list(product((-1, 1), repeat=places.shape[1])))
        corners = (places[rows, None] + widths[:, None, None] * signs).reshape(-1, places.shape[1])
        middles, sides, square = self._squares(np.vstack([places, corners]))
        touched = np.sort(
            np.column_stack([square[rows], square[len(places) :].reshape(len(rows), -1)]), axis=1
        )
        offsets, half = middles[touched] - places[rows, None], sides[touched, None] / 2
        limit = widths[:, None, None]
        shares = (np.minimum(offsets + half, limit) - np.maximum(offsets - half, -limit)).prod(axis=2)
        shares[:, 1:][touched[:, 1:] == touched[:, :-1]] = 0
        shares /= shares.sum(axis=1, keepdims=True)
        plain, used = np.delete(np.arange(len(places)), rows), np.nonzero(shares > 0)
        blend = np.append(plain, rows[used[0]]), np.append(np.ones(len(plain)), shares[used])
        return Groups(self._sets(middles, sides), np.append(square[plain], touched[used]), blend=blend)

    def _near_seams(self, places: Array, middles: Array, sides: Array, square: Array) -> tuple[Array, Array]:
        """Targets in gaps that lie so near their square's edge that it would show, and how near that is."""
        least = _WIDE_FROM * self._extent
        widest = _BLEND_WIDTH * (self.tree.query(middles)[0] + sides - least)
        margin = sides[square] / 2 - np.abs(places - middles[square]).T.copy().max(axis=0)
        rows = np.flatnonzero(margin < widest[square])
        widths = _BLEND_WIDTH * (self.tree.query(places[rows])[0] - least)
        crossing = widths > np.maximum(margin[rows], 0)
        return rows[crossing], widths[crossing]

    def _sets(self, middles: Array, sides: Array) -> Array:
        centres = self._on_ground(middles)
        distances, near = nearest(self.tree, centres, NEAR)
        reach = distances[:, -1]
        kinds = (distances[:, 0] > _GAP_FROM * reach) * (1 + (sides > _WIDE_FROM * self._extent))
        sets = np.full((len(centres), NEAR + len(_SPIRALS[kinds.max()])), -1, np.int32)
        for kind, spiral in enumerate(_SPIRALS):
            alike = np.flatnonzero(kinds == kind)
            for part in slices(len(alike), 10_000 // len(spiral)):
                checkpoint()
                rows = alike[part]
                found = np.hstack([near[rows], self._probe(centres[rows], reach[rows, None, None] * spiral)])
                sets[rows, : found.shape[1]] = _distinct(found)
        return sets

    @property
    def _extent(self) -> float:
        return float((self.tree.maxes - self.tree.mins).max()) or 1.0

    def _squares(self, places: Array) -> tuple[Array, Array, Array]:
        """Centres and sides of the largest squares no wider than their reach, and each target's square."""
        # Odd numbers keep the squares' edges off the rows of a lattice, where rounding would decide.
        side, corner = 0.12683 * self._extent, self.tree.mins - 0.01237 * self._extent
        centres, sides = np.empty((0, places.shape[1])), np.empty(0)
        rows, of_target = np.arange(len(places)), np.empty(len(places), int)
        while len(rows):
            checkpoint()
            cells = np.floor((places[rows] - corner) / side)
            _, first, square = np.unique(cell_keys(cells), return_index=True, return_inverse=True)
            middles = corner + (cells[first] + 0.5) * side
            fits = np.isinf(
                self.tree.query(self._on_ground(middles), [NEAR], distance_upper_bound=side)[0][:, 0]
            )
            fits |= side < self.kernel.tolerance
            settled = fits[square]
            of_target[rows[settled]] = len(centres) + fits.cumsum()[square[settled]] - 1
            centres, sides = np.vstack([centres, middles[fits]]), np.append(sides, np.full(fits.sum(), side))
            rows, side = rows[~settled], side / 2
        return centres, sides, of_target

    def _on_ground(self, places: Array) -> Array:
        """On the globe, the places moved up or down to its surface."""
        if self.kernel.space.is_plane:
            return places
        origin = self.kernel.origin
        radius, coords = np.linalg.norm(self.tree.data[0] + origin), places + origin
        return coords * (radius / np.linalg.norm(coords, axis=-1, keepdims=True)) - origin

    def _probe(self, centres: Array, offsets: Array) -> Array:
        """The sample nearest to each of `offsets` (g, k, 2) from `centres` (g, d)."""
        coords = centres + self.kernel.origin
        space = self.kernel.space
        if not space.is_plane:
            offsets = offsets @ space.offsets(coords[:, None] + np.eye(3), coords).transpose(0, 2, 1)
        return self.tree.query(self._on_ground(centres[:, None] + offsets))[1]


def _distinct(sets: Array) -> Array:
    """Each row's samples once, then -1."""
    sets = -np.sort(-sets, axis=1)
    sets[:, 1:][sets[:, 1:] == sets[:, :-1]] = -1
    return -np.sort(-sets, axis=1)
