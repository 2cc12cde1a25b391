"""Merges the samples that lie at one place."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.errors import KrigingError
from ..base.feedback import Feedback
from .samples import Samples


def merge_duplicates(
    samples: Samples, place: Array, rule: str, models_noise: bool, feedback: Feedback
) -> tuple[Samples, Array, Array]:
    """The merged samples, the first row of each, and the sample of each row."""
    _, first, sizes = np.unique(place, return_index=True, return_counts=True)
    shared = sizes[place] > 1
    if not shared.any():
        return samples.take(first), first, place
    outcome = {
        "mean": "their mean is used",
        "median": "their median is used",
        "first": "the first is used",
        "drop": "they are dropped",
        "keep": "all are kept",
    }[rule]
    summary = f"{shared.sum():,} duplicate samples coincide at {(sizes > 1).sum():,} places"
    feedback.info(f"{summary}: {outcome} (DUPLICATES={rule}).")

    if rule in ("keep", "drop"):
        if rule == "keep" and not models_noise and np.bincount(place, samples.errors == 0).max() > 1:
            raise KrigingError(
                f"{summary}, and DUPLICATES=keep needs a measurement error to tell them apart. "
                "Set MEASUREMENT_ERROR or ERROR_FIELD, or use DUPLICATES=mean."
            )
        order = np.lexsort([samples.values, place])
        if rule == "drop":
            order = order[~shared[order]]
            samples.take(order).require(1, "With DUPLICATES=drop, a map", "Use DUPLICATES=mean.")
        sample_of_row = np.full(len(place), -1)
        sample_of_row[order] = np.arange(len(order))
        return replace(samples, coords=samples.coords[first[place]]).take(order), order, sample_of_row

    merged = samples.take(first)
    if rule == "first":
        return merged, first, place
    if rule == "mean":
        values = merged.values + np.bincount(place, samples.values - merged.values[place]) / sizes
    else:
        ordered = samples.values[np.lexsort([samples.values, place])]
        starts = sizes.cumsum() - sizes
        values = (ordered[starts + (sizes - 1) // 2] + ordered[starts + sizes // 2]) / 2
    covariates = np.zeros_like(merged.covariates)
    np.add.at(covariates, place, samples.covariates / sizes[place, None])
    errors = np.bincount(place, samples.errors) / sizes**2
    return replace(merged, values=values, covariates=covariates, errors=errors), first, place
