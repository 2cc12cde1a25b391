"""The samples of each profile in order of level, and how far apart they lie."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from ...base.arrays import Array
from ..distances import diagonal
from ..samples import Samples
from ..trees import search_tree
from .space import ProfileSpace

_SPACING_RANK = 3  # twin holes would make the nearest neighbour a poor measure


def space_of(samples: Samples) -> ProfileSpace:
    """The space of samples that have levels."""
    return cast(ProfileSpace, samples.space)


@dataclass(frozen=True)
class ProfileIndex:
    """A position counts through the samples of the first profile, then of the second, and so on."""

    rows: Array  # (n,): the sample at each position
    levels: Array  # (n,), by position
    profiles: Array  # (n,), by position: counted from 0, without gaps
    numbers: Array  # (g,): each profile's number in the space
    starts: Array  # (g + 1,): each profile's first position
    centres: Array  # (g, d): on the ground
    keys: Array  # (n,): rise with the position
    lowest: float
    extent: float  # of the levels

    @classmethod
    def of(cls, samples: Samples) -> ProfileIndex:
        """For samples in a `ProfileSpace`."""
        space = space_of(samples)
        levels = space.levels(samples.coords)
        numbers, profiles, counts = np.unique(
            space.profiles(samples.coords), return_inverse=True, return_counts=True
        )
        rows = np.lexsort([levels, profiles])
        starts = np.append(0, counts.cumsum())
        centres = np.add.reduceat(space.places(samples.coords)[rows], starts[:-1]) / counts[:, None]
        lowest = float(levels.min())
        extent = float(np.ptp(levels)) or 1.0
        keys = 2 * profiles[rows] + (levels[rows] - lowest) / extent
        return cls(rows, levels[rows], profiles[rows], numbers, starts, centres, keys, lowest, extent)

    @property
    def counts(self) -> Array:
        """Of each profile's samples."""
        return np.diff(self.starts)

    @property
    def steps(self) -> Array:
        """The differences in level from each sample of a profile to the next."""
        steps = np.diff(self.levels)[np.diff(self.profiles) == 0]
        return steps[steps > 0]

    @cached_property
    def step(self) -> float:
        """The usual one of the `steps`; 0 without any."""
        steps = self.steps
        return float(np.median(steps)) if len(steps) else 0.0

    @cached_property
    def spacing(self) -> float:
        """The usual distance between neighbouring profiles."""
        rank = min(_SPACING_RANK, len(self.centres))
        distances = search_tree(self.centres).query(self.centres, [rank])[0]
        return float(np.median(distances)) or diagonal(self.centres) or 1.0

    def nearest(self, profiles: Array, levels: Array) -> Array:
        """The position in each of `profiles` that lies nearest to a level."""
        keys = 2 * profiles + np.clip((levels - self.lowest) / self.extent, 0, 1)
        after = np.minimum(np.searchsorted(self.keys, keys), self.starts[profiles + 1] - 1)
        before = np.maximum(after - 1, self.starts[profiles])
        return np.where(keys - self.keys[before] < self.keys[after] - keys, before, after)
