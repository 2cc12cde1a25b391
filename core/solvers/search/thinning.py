"""Ever sparser selections of the samples, each spread evenly over the ground that they cover."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array, subsample
from ...base.feedback import Feedback
from ...data.trees import search_tree
from .neighbours import cell_keys, nearest


@dataclass(frozen=True)
class Thinning:
    rows: Array  # of the samples
    tree: cKDTree

    def nearest(self, coords: Array, count: int, radius: float = np.inf) -> tuple[Array, Array]:
        distances, found = nearest(self.tree, coords, min(count, len(self.rows)), radius)
        return distances, np.where(found < 0, -1, self.rows[found])


def thinned_levels(tree: cKDTree, step: float, fewest: int, feedback: Feedback) -> tuple[Thinning, ...]:
    """All samples, then one for each cell of grids that widen by `step`, until `fewest` remain."""
    levels = [Thinning(np.arange(tree.n), tree)]
    corner = tree.mins
    extent = float((tree.maxes - tree.mins).max())
    spacing = np.quantile(nearest(tree, tree.data[subsample(tree.n, 2_000)], 5)[0][:, -1], 0.25)
    # An odd factor keeps the grids' lines off the rows of a lattice, where rounding would decide.
    side = 1.0137 * max(min(spacing, extent), 1e-7 * extent) * step
    while len(levels[-1].rows) > fewest and side > 0:
        feedback.check()
        rows = levels[-1].rows
        position = (tree.data[rows] - corner) / side
        cells = np.floor(position)
        central_first = np.argsort(((position - cells - 0.5) ** 2).sum(axis=1))
        feedback.check()
        kept = rows[np.sort(central_first[np.unique(cell_keys(cells)[central_first], return_index=True)[1]])]
        if len(kept) > 0.7 * len(rows):
            side *= step**0.5
            continue
        levels.append(Thinning(kept, search_tree(tree.data[kept])))
        side *= step
    return tuple(levels)
