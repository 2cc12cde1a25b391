"""Evenly spread centres for one level of a basis, on the plane or the sphere."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...data.space import Globe, Space

_ROW_HEIGHT = {"square": 1.0, "hexagonal": np.sqrt(3) / 2}
_MARGIN = 0.9  # in spacings beyond the samples; centres out there keep the edge as flexible as the middle
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


@dataclass(frozen=True)
class Region:
    """The samples' bounding box in a chart: the plane itself, or arcs east and north on the sphere."""

    middle: Array
    sides: Array
    radius: float  # of the sphere; 0 on the plane

    @classmethod
    def of(cls, coords: Array, space: Space) -> Region:
        radius = space.radius if isinstance(space, Globe) else 0.0
        chart = _to_chart(coords, radius)
        low, high = np.array([[column.min(), column.max()] for column in chart.T]).T
        return cls((low + high) / 2, high - low, radius)


def _to_chart(coords: Array, radius: float) -> Array:
    if not radius:
        return coords
    # The frame's z points at the data, which thus lie about this chart's equator, far from its poles.
    x, y, z = coords.T
    return radius * np.column_stack([np.arctan2(x, z), np.arctan2(y, np.hypot(x, z))])


def _from_chart(chart: Array, radius: float) -> Array:
    if not radius:
        return chart
    east, north = chart.T / radius
    return radius * np.column_stack(
        [np.cos(north) * np.sin(east), np.sin(north), np.cos(north) * np.cos(east)]
    )


@dataclass(frozen=True)
class Lattice:
    """Rows of centres; on the sphere they are rings, with fewer centres towards the poles.

    Rows lie half a step off the origin, so halving the spacing never puts a centre on an earlier one.
    """

    region: Region
    spacing: float
    north: Array  # of each row
    start: Array  # the first centre of each row
    step: Array
    counts: Array
    closed: Array  # whether a row goes round the sphere

    @classmethod
    def over(cls, region: Region, layout: str, level: int) -> Lattice:
        """Level 0 has three spacings along the longer side, and each further level twice as many."""
        radius = region.radius
        spacing = float(region.sides.max()) / 3
        if radius:
            rings = max(round(np.pi * radius / (spacing * _ROW_HEIGHT[layout])), 4)
            spacing = np.pi * radius / (rings + rings % 2) / _ROW_HEIGHT[layout]
        spacing /= 2**level
        height = spacing * _ROW_HEIGHT[layout]
        origin = 0.0 if radius else region.middle[1]
        low, high = region.middle[1] - origin + np.array([-1, 1]) * (region.sides[1] / 2 + _MARGIN * spacing)
        if radius:
            low, high = max(low, -np.pi * radius / 2), min(high, np.pi * radius / 2)
        rows = np.arange(np.ceil(low / height - 0.5), np.floor(high / height - 0.5) + 1)
        north = origin + (rows + 0.5) * height
        step = np.full(len(rows), spacing)
        around = np.full(len(rows), np.inf)
        if radius:
            around = np.round(2 * np.pi * radius * np.cos(north / radius) / spacing)
            step = 2 * np.pi * radius / around
        shift = 0.25 + rows % 2 / 2 if layout == "hexagonal" else 0.5
        reach = region.sides[0] / 2 / step + _MARGIN
        first = np.ceil(-reach - shift)
        counts = np.minimum(np.floor(reach - shift) - first + 1, around)
        start = region.middle[0] + (first + shift) * step
        return cls(region, spacing, north, start, step, counts.astype(np.int64), counts == around)

    def __len__(self) -> int:
        return int(self.counts.sum())

    def centres(self) -> Array:
        return self._centres(np.arange(len(self)))

    def centres_near(self, coords: Array, distance: float) -> Array:
        """At least the centres within `distance` of `coords`: along tracks, few of the whole lattice."""
        chart = _to_chart(coords, self.region.radius)
        steps = int(distance / (self.spacing * _ROW_HEIGHT["hexagonal"])) + 2
        offsets = np.arange(-steps, steps + 1)
        firsts = self.counts.cumsum() - self.counts
        nearest_row = np.searchsorted(self.north, chart[:, 1])
        found = []
        for offset in offsets:
            row = np.clip(nearest_row + offset, 0, len(self.north) - 1)[:, None]
            column = np.round((chart[:, :1] - self.start[row]) / self.step[row]).astype(np.int64) + offsets
            column = np.where(
                self.closed[row], column % self.counts[row], column.clip(0, self.counts[row] - 1)
            )
            found.append(np.unique(firsts[row] + column))
        return self._centres(np.unique(np.concatenate(found)))

    def _centres(self, indices: Array) -> Array:
        ends = self.counts.cumsum()
        row = np.searchsorted(ends, indices, side="right")
        east = self.start[row] + (indices - (ends - self.counts)[row]) * self.step[row]
        return _from_chart(np.column_stack([east, self.north[row]]), self.region.radius)


def counted_centres(region: Region, layout: str, count: int, level: int) -> tuple[Array, float]:
    """Exactly `count` centres over the region, and their spacing."""
    # Lattices of 9 and 25 share their middle, unless each level is moved a little, its own way.
    nudge = 0.06 * np.array([np.cos(level * _GOLDEN_ANGLE), np.sin(level * _GOLDEN_ANGLE)]) * (level > 0)
    if region.radius and region.sides.max() > 2 * region.radius:
        return _spiral(region, count, level)
    width, height = np.maximum(region.sides, region.sides.max() / count)
    ideal = float(np.clip(np.sqrt(count * height / width / _ROW_HEIGHT[layout]), 1, count))
    divisors = np.flatnonzero(count % np.arange(1, count + 1) == 0) + 1
    misfit = np.abs(np.log(divisors / ideal))
    rows = int(divisors[misfit.argmin()]) if misfit.min() < 0.25 else round(ideal)
    lengths = np.diff(np.arange(rows + 1, dtype=np.int64) * count // rows)
    row = np.repeat(np.arange(rows), lengths)
    column = np.arange(count) - (lengths.cumsum() - lengths)[row]
    shift = 0.25 + row % 2 / 2 if layout == "hexagonal" else 0.5
    shares = np.column_stack([(column + shift + nudge[0]) / lengths[row], (row + 0.5 + nudge[1]) / rows])
    spacing = max(width / lengths.min(), height / rows)
    return _from_chart(region.middle + (shares - 0.5) * [width, height], region.radius), float(spacing)


def _spiral(region: Region, count: int, level: int) -> tuple[Array, float]:
    """A Fibonacci spiral over the cap that holds the region: even for any count, up to the whole sphere."""
    east, north = (np.abs(region.middle) + region.sides / 2) / region.radius
    depth = 1 - min(np.cos(east), np.cos(east) * np.cos(north))
    z = 1 - depth * (np.arange(count) + 0.5) / count
    turn = np.arange(count) * _GOLDEN_ANGLE + level
    ring = np.sqrt(1 - z**2)
    centres = region.radius * np.column_stack([ring * np.cos(turn), ring * np.sin(turn), z])
    return centres, float(region.radius * np.sqrt(2 * np.pi * depth / count))
