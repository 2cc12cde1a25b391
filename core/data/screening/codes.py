"""Recognises codes for 'no value' by how they stand apart, whatever number they are."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np

from ...base.arrays import Array

_MOST_AT_AN_END = 3
_FEWEST_OTHERS = 5  # distinct values, for their range to mean something
_APART = 1.5  # the gap, in ranges of the other values
_FAR_APART = 20.0
_BELOW_ZERO = 10.0  # the gap, in steps between the lowest values
_FAR_BELOW_ZERO = 200.0


def find_codes(values: Array, lone_gap: float = np.inf) -> list[float]:
    """The repeated values that stand far from all others, and a stray one far below data that end at 0.

    A value that occurs once counts too, if it stands `lone_gap` ranges of the others away.
    """
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    found: list[float] = []
    for low, high in product(range(_MOST_AT_AN_END + 1), repeat=2):
        others = distinct[low : max(len(distinct) - high, 0)]
        ends = [(slice(0, low), -1), (slice(len(distinct) - high, None), 1)]
        if not len(others) or low + high <= len(found):
            continue
        if all(_are_codes(distinct[end], counts[end], others, side, lone_gap) for end, side in ends):
            found = [code for end, _ in ends for code in distinct[end].tolist()]
    return found


def _are_codes(candidates: Array, counts: Array, others: Array, side: int, lone_gap: float) -> bool:
    if not len(candidates):
        return True
    gap = candidates[0] - others[-1] if side > 0 else others[0] - candidates[-1]
    is_repeated = counts.max() > 1 and (counts > 1).mean() >= 0.5
    if len(others) < _FEWEST_OTHERS:
        return bool(is_repeated and gap > _FAR_APART * max(np.ptp(others), np.abs(others).max(), 1))
    if side < 0 and candidates[-1] < 0 <= others[0]:
        step = np.median(np.diff(others[:20]))
        if gap > (_BELOW_ZERO if is_repeated else _FAR_BELOW_ZERO) * step:
            return True
    return bool(gap > (_APART if is_repeated else lone_gap) * np.ptp(others))


def describe_codes(codes: Sequence[float]) -> str:
    """As NO_DATA takes them."""
    return ";".join(f"{code:.7g}" for code in codes)


def code_ranges(codes: Sequence[float]) -> tuple[tuple[float, float], ...]:
    """What counts as each code: a file of single precision holds 999.9 as 999.90002."""
    return tuple((code - 5e-7 * abs(code), code + 5e-7 * abs(code)) for code in codes)


def is_coded(values: Array, codes: Sequence[float]) -> Array:
    """Marks the values that are one of the codes."""
    coded = np.zeros(values.shape, bool)
    for low, high in code_ranges(codes):
        coded |= (values >= low) & (values <= high)
    return coded
