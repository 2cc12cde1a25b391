"""Small cells, within which samples share their fine-scale variation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...data.space import Globe, Space

_SIDE = 2**30  # cells along an axis; the keys of six faces of a cube then fit 63 bits
_OFF_LATTICE = 0.381966  # keeps the cells' edges off gridded samples, where rounding would pick the cell


@dataclass(frozen=True)
class FineCells:
    """Squares on the plane. On the sphere, the squares of a cube's faces, at equal angles."""

    size: float
    origin: Array
    radius: float  # of the sphere; 0 on the plane

    @classmethod
    def over(cls, coords: Array, size: float, space: Space) -> FineCells:
        if isinstance(space, Globe):
            return cls(size, np.zeros(2), space.radius)
        return cls(size, np.array([column.min() for column in coords.T]), 0.0)

    @property
    def reach(self) -> float:
        """No point is farther from the centre of its cell."""
        return self.size * (1.0 if self.radius else 0.71)

    def keys(self, coords: Array) -> Array:
        face: Array | int = 0
        if self.radius:
            # The factors settle ties on the cube's edges, where gridded samples lie.
            rows = np.arange(len(coords))[:, None]
            axis = (np.abs(coords) * [1, 1 + 1e-9, 1 + 2e-9]).argmax(axis=1)
            turned = coords[rows, (axis[:, None] + np.arange(3)) % 3]
            face = 2 * axis + (turned[:, 0] < 0)
            coords = self.radius * np.arctan(turned[:, 1:] / np.abs(turned[:, :1]))
        index = np.floor((coords - self.origin) / self.size + _OFF_LATTICE) + _SIDE // 2
        index = index.clip(0, _SIDE - 1).astype(np.int64)
        return (np.int64(_SIDE) * face + index[:, 1]) * _SIDE + index[:, 0]

    def centres(self, keys: Array) -> Array:
        index = np.column_stack([keys % _SIDE, keys // _SIDE % _SIDE]) - _SIDE // 2
        flat = self.origin + (index + 0.5 - _OFF_LATTICE) * self.size
        if not self.radius:
            return flat
        axis, negative = np.divmod(keys // _SIDE**2, 2)
        turned = np.column_stack([1 - 2 * negative, np.tan((flat / self.radius).clip(-np.pi / 4, np.pi / 4))])
        points = turned[np.arange(len(keys))[:, None], (np.arange(3) - axis[:, None]) % 3]
        return self.radius * points / np.linalg.norm(points, axis=1, keepdims=True)

    def one_in_each(self, coords: Array) -> Array:
        """The rows of one point from each occupied cell."""
        return np.unique(self.keys(coords), return_index=True)[1]
