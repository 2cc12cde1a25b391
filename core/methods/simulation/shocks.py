"""Standard normal numbers that depend on nothing but the seed, the place and the realisation.

A generator's stream must be read from its start. These can be read anywhere, so each tile makes its own.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.threads import slices

# The constants of SplitMix64 (Steele, Lea and Flood 2014).
_STEP = np.uint64(0x9E3779B97F4A7C15)
_ROUNDS = ((np.uint64(30), np.uint64(0xBF58476D1CE4E5B9)), (np.uint64(27), np.uint64(0x94D049BB133111EB)))
_LAST_SHIFT = np.uint64(31)

_PAIRS_PER_PLACE = np.uint64(2**20)
_PAIRS_AT_ONCE = 16_000  # which stay in the cache
_TO_UNIT = np.float32(2.0**-32)


@dataclass(frozen=True)
class Shocks:
    key: np.uint64

    @classmethod
    def of(cls, seed: int, stream: int) -> Shocks:
        """The streams of one seed are independent."""
        return cls(np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)[0])

    def at(self, places: Array, realisations: slice) -> Array:
        """Single-precision numbers (places, realisations) for places that are given by their number."""
        pairs = np.arange(realisations.start // 2, (realisations.stop + 1) // 2, dtype=np.uint64)
        starts = places.astype(np.uint64) * _PAIRS_PER_PLACE * _STEP + self.key
        result = np.empty((len(places), 2 * len(pairs)), np.float32)
        for rows in slices(len(places), _PAIRS_AT_ONCE // len(pairs)):
            _fill_with_normals(result[rows], _scrambled(starts[rows, None] + pairs * _STEP))
        skipped = realisations.start % 2
        return result[:, skipped : skipped + realisations.stop - realisations.start]


def _scrambled(bits: Array) -> Array:
    for shift, factor in _ROUNDS:
        bits ^= bits >> shift
        bits *= factor
    bits ^= bits >> _LAST_SHIFT
    return bits


def _fill_with_normals(result: Array, bits: Array) -> None:
    """Box and Muller's two numbers from each 64 bits."""
    halves = bits.view(np.uint32)
    radius = np.sqrt(-2 * np.log((halves[:, ::2].astype(np.float32) + 1) * _TO_UNIT))
    angle = halves[:, 1::2].astype(np.float32) * np.float32(2 * np.pi * _TO_UNIT)
    np.multiply(radius, np.cos(angle), out=result[:, ::2])
    np.multiply(radius, np.sin(angle), out=result[:, 1::2])
