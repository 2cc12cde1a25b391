"""Values that are only known to lie below a limit."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..base.feedback import Feedback

_SHARE_OF_LIMIT = {"half": 0.5, "limit": 1.0, "censor": 1.0}
_OUTCOMES = {
    "half": "count as half their limit (NON_DETECTS=half)",
    "limit": "count as their limit (NON_DETECTS=limit)",
    "censor": "are known only to lie below their limit",
}


def fill_non_detects(values: Array, limits: Array, rule: str, name: str, feedback: Feedback) -> Array:
    """`limits` is NaN for other rows, and infinite where none is stated. `rule` is NON_DETECTS, or censor."""
    below = ~np.isnan(limits)
    if not below.any():
        return values
    count = f"{below.sum():,} of the {(below | np.isfinite(values)).sum():,} values of '{name}'"
    if rule == "skip":
        stated = limits[np.isfinite(limits)]
        example = f"<{stated[0]:g}" if len(stated) else "ND"
        feedback.warn(
            f"{count} are non-detects, such as '{example}'. Dropping them raises the map, since they are the "
            "lowest. Set NON_DETECTS to half or limit, or use the automatic map (kriging:autokrige), which "
            "takes them as censored."
        )
        return np.where(below, np.nan, values)
    feedback.info(f"{count} are non-detects, and {_OUTCOMES[rule]}.")
    return np.where(below, _SHARE_OF_LIMIT[rule] * _completed(limits, values, name, feedback), values)


def _completed(limits: Array, values: Array, name: str, feedback: Feedback) -> Array:
    unstated = np.isinf(limits)
    if not unstated.any():
        return limits
    positive = np.append(limits[np.isfinite(limits)], values[values > 0])
    least = positive.min() if len(positive) else np.nan
    feedback.warn(
        f"{unstated.sum():,} non-detects of '{name}' state no limit, so they got the lowest limit or value "
        f"among the others, {least:g}. To set their limit, write them like <0.5."
    )
    return np.where(unstated, least, limits)


def agree_at_places(values: Array, censored: Array, place: Array) -> tuple[Array, Array]:
    """Before rows are averaged: what was detected at a place outranks its limits, and a low limit a high."""
    detections = np.bincount(place, ~censored)
    settled = np.bincount(place, np.where(censored, 0, values)) / np.maximum(detections, 1)
    lowest = np.full(len(detections), np.inf)
    np.minimum.at(lowest, place[censored], values[censored])
    is_censored = (detections == 0)[place]
    return np.where(is_censored, lowest[place], np.where(censored, settled[place], values)), is_censored
