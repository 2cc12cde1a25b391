"""Warns of values that are legal but probably wrong."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..base.arrays import Array, lower_quantile
from ..base.feedback import Feedback

_NO_DATA_CODES = (-99, -99.9, -999, -999.9, -999.25, -9999, -99999, -999999, -32767, -32768, 999, 9999, 99999)


def screen_values(
    observed: Array, modelled: Array, describe: Callable[[int], str], feedback: Feedback
) -> None:
    """`modelled` holds the `observed` values after the transform."""
    for extreme in (observed.min(), observed.max()):
        coded = observed == extreme
        if (extreme in _NO_DATA_CODES or abs(extreme) > 1e37) and not coded.all():
            others = observed[~coded]
            if np.abs(others - extreme).min() > np.ptp(others) or extreme < 0 <= others.min():
                feedback.warn(
                    f"{coded.sum():,} of the values are {extreme:g}, which looks like a no-data code (the "
                    f"first at {describe(int(coded.argmax()))}). They were used as real values. If they "
                    "are not, set them to NULL or filter them out."
                )
                return
    if len(modelled) >= 8:
        distance = np.abs(modelled - np.median(modelled))
        worst = int(distance.argmax())
        bulk = lower_quantile(distance, 0.98)
        if distance[worst] > 6 * bulk > 0 and distance[worst] ** 2 > 0.1 * (distance**2).sum():
            feedback.warn(
                f"The value {observed[worst]:.6g} at {describe(worst)} is an outlier that dominates the "
                "variance. Check it; if it is real, try TRANSFORM=log or normalscore."
            )


def screen_places(coords: Array, describe: Callable[[int], str], feedback: Feedback) -> None:
    """A few samples far from all others are mostly mistyped, or blank coordinates read as 0."""
    distance = np.linalg.norm(coords - np.median(coords, axis=0), axis=1)
    bulk = lower_quantile(distance, 0.95)
    if len(coords) >= 8 and (stray := distance > 20 * bulk).any() and bulk > 0:
        feedback.warn(
            f"{stray.sum():,} of the samples lie far from all others, the farthest at "
            f"{describe(int(distance.argmax()))}, and stretch the map and the variogram. "
            "Check their coordinates."
        )
