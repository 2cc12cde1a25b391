"""What all searches share: sets of neighbours, and the targets that use each set."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array
from ...data.distances import diagonal
from ...data.trees import break_ties, search_tree


@dataclass(frozen=True)
class Groups:
    sets: Array  # (g, k): rows of samples, then -1 where there are fewer than k
    of_target: Array  # (m,): the set that each target uses
    tallies: Mapping[str, int] = field(default_factory=dict)
    # Where targets blend the answers of several sets: for each entry of `of_target`, its target and share.
    blend: tuple[Array, Array] | None = None

    @classmethod
    def of(cls, neighbours: Array) -> Groups:
        """Merges the rows of `neighbours` (m, k) that hold the same samples, in whatever order."""
        _, first, of_target = np.unique(
            scramble(neighbours).sum(axis=1), return_index=True, return_inverse=True
        )
        return cls(neighbours[first], of_target)


class Finder(Protocol):
    @property
    def batch_size(self) -> int:
        """How many targets `find` takes within a few tenths of a second and a few tens of megabytes."""

    def find(self, coords: Array, excluded: Array | None) -> Groups:
        """The neighbours of targets at `coords`; never the sample that is `excluded` for a target."""


def scramble(numbers: Array) -> Array:
    """64 well-mixed bits for each integer; two different sets have the same sum once in 2⁶⁴."""
    bits = (numbers + 2).astype(np.uint64)
    for multiplier in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        bits *= np.uint64(multiplier)
        bits ^= bits >> np.uint64(31)
    return bits


def cell_keys(cells: Array) -> Array:
    """One number for each row of whole numbers (m, d)."""
    return cells.astype(np.int64).view(np.uint64) @ scramble(np.arange(cells.shape[1]))


def absent_last(sets: Array) -> Array:
    return np.take_along_axis(sets, np.argsort(sets < 0, axis=1, kind="stable"), axis=1)


def first_distinct(numbers: Array, count: int) -> Array:
    """The first `count` of each row that are neither -1 nor a repeat; then -1."""
    order = np.argsort(numbers, axis=1, kind="stable")
    ascending = np.take_along_axis(numbers, order, axis=1)
    ascending[:, 1:][np.diff(ascending, axis=1) == 0] = -1
    distinct = np.empty_like(numbers)
    np.put_along_axis(distinct, order, ascending, axis=1)
    return absent_last(distinct)[:, :count]


def nearest(tree: cKDTree, coords: Array, count: int, radius: float = np.inf) -> tuple[Array, Array]:
    """Distances and rows (m, count), nearest first; infinity and -1 where there are fewer."""
    distances, rows = (each.reshape(len(coords), count) for each in tree.query(coords, count, 0, 2, radius))
    rows[rows == tree.n] = -1
    return distances, rows


def tie_free_tree(coords: Array, radius: float | None) -> tuple[cKDTree, float]:
    """A tree without equidistant samples, and the radius that still reaches those exactly at `radius`."""
    reach = np.inf if radius is None else radius * (1 + 1e-12) + 2e-9 * diagonal(coords)
    return search_tree(break_ties(coords)), reach
