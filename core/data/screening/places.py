"""Warns of places that are probably wrong, and of places that hold unlike rows."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, lower_quantile
from ...base.feedback import Concern, Feedback
from ..projection import facts
from .values import Describe

_FEWEST_REPEATS = 10


def warn_of_strays(coords: Array, describe: Describe, feedback: Feedback) -> None:
    """A few samples far from all others are mostly mistyped, or blank coordinates read as 0."""
    distance = np.linalg.norm(coords - np.median(coords, axis=0), axis=1)
    bulk = lower_quantile(distance, 0.95)
    if len(coords) >= 8 and (stray := distance > 20 * bulk).any() and bulk > 0:
        feedback.warn(
            f"{stray.sum():,} of the samples lie far from all others, the farthest at "
            f"{describe(int(distance.argmax()))}, and stretch the map and the variogram. "
            "Check their coordinates."
        )


def warn_of_degrees(xy: Array, crs: str, feedback: Feedback) -> None:
    """A local grid also has small numbers, but it starts at its origin."""
    about = facts(crs)
    if about.geographic or about.unit_size is None or (np.abs(xy).max(axis=0) > [360, 90]).any():
        return
    sizes = np.ptp(xy, axis=0)
    is_off_origin = (np.abs(xy).min(axis=0) > sizes.max() / 2).any()
    if sizes.all() and (is_off_origin or sizes[0] > 300):
        feedback.warn(
            f"The coordinates look like degrees, such as {xy[0, 0]:.6g}, {xy[0, 1]:.6g}, but the layer's CRS "
            f"({about.name}) is in {about.unit}s, so the samples span only {sizes.max():.3g} of those. "
            "If they are longitude and latitude, run 'Assign projection' with EPSG:4326."
        )


def warn_of_unlike_rows(name: str, values: Array, place: Array, feedback: Feedback) -> bool:
    """Whether the rows at a place, numbered by `place`, differ more than the places do."""
    sizes = np.bincount(place)
    repeats = len(values) - len(sizes)
    if len(sizes) == 1 and repeats:
        feedback.warn(f"All {len(values):,} rows share one place. Check the layer's coordinates.")
    if len(sizes) < 3 or repeats < max(_FEWEST_REPEATS, len(sizes) / 2):
        return False
    means = np.bincount(place, values) / sizes
    within = np.sqrt(np.sum((values - means[place]) ** 2) / repeats)
    between = means.std(ddof=1)
    if within > between:
        feedback.warn(
            f"The values of '{name}' differ more at one place (a standard deviation of {within:.3g}) than "
            f"between places ({between:.3g}), so the {len(values):,} rows at {len(sizes):,} places are "
            "probably several dates, depths or substances. Filter the layer to one of them, or map dates "
            "with kriging:spacetime."
        )
        feedback.mute(Concern.NO_STRUCTURE)
    return bool(within > between)
