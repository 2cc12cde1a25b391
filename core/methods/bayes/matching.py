"""Finds a fitted model's covariates among the rasters and fields that are offered for prediction."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array
from ...base.errors import KrigingError
from ...base.feedback import Feedback


def match_covariates(
    needed: Sequence[str], rasters: Sequence[str], fields: Sequence[str], feedback: Feedback
) -> dict[int, int]:
    """The raster of each covariate that has one: by name, else by order. The others are among `fields`."""
    spare = list(range(len(rasters)))
    found = {}
    for index, name in enumerate(needed):
        if same := [position for position in spare if rasters[position].lower() == name.lower()]:
            found[index] = same[0]
            spare.remove(same[0])
    left = [index for index in range(len(needed)) if index not in found]
    lacking = [index for index in left if needed[index].lower() not in map(str.lower, fields)]
    by_order = left if len(spare) == len(left) else lacking
    if by_order and len(spare) != len(by_order):
        raise KrigingError(
            f"The model needs the covariates {', '.join(needed)}, but nothing is called "
            f"'{needed[lacking[0]]}'. Give a raster of that name in COVARIATES (now: "
            f"{', '.join(rasters) or 'none'}), exactly one raster for each covariate in their order, or "
            "TARGETS with such a field."
        )
    if by_order:
        pairs = ", ".join(f"'{rasters[at]}' for '{needed[index]}'" for index, at in zip(by_order, spare))
        feedback.warn(f"Covariates are matched by their order, since the names differ: {pairs}.")
        found.update(zip(by_order, spare))
    elif spare:
        feedback.warn(f"The model does not use the covariates {', '.join(rasters[at] for at in spare)}.")
    return found


def warn_of_other_values(
    raster: str, covariate: str, found: Array, fitted: Array, feedback: Feedback
) -> None:
    """Catches a wrong raster or unit, by its values at the samples."""
    both = np.isfinite(found) & np.isfinite(fitted)
    if both.sum() >= 5 and np.sqrt(np.mean((found - fitted)[both] ** 2)) > np.nanstd(fitted):
        feedback.warn(
            f"At the samples, the raster '{raster}' ({found[both].min():.4g} to {found[both].max():.4g}) is "
            f"unlike the covariate '{covariate}' of the fit ({fitted[both].min():.4g} to "
            f"{fitted[both].max():.4g}). Check the order of COVARIATES and their units."
        )
