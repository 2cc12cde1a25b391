"""The two empirical variograms of profiles: between them at one level, and along each."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.feedback import Feedback
from ...data.distances import diagonal
from ...data.profiles.index import ProfileIndex, space_of
from ...data.samples import Samples
from ..empirical import Binning, Empirical, estimate_variogram
from .model import ProfileModel

_LAGS = 15
_RANGES_SHOWN = 3
_SLABS = 50  # through all levels, where no profile has a step of its own
_APART = 3  # in cutoffs: samples that must not pair are moved so far from each other


class ProfileBins(NamedTuple):
    across: Empirical
    along: Empirical


def estimate_profile_bins(
    samples: Samples, residuals: Array, model: ProfileModel, feedback: Feedback
) -> ProfileBins:
    """The `model` only says how far along the profiles there is something to see."""
    index = ProfileIndex.of(samples)
    places = space_of(samples).places(samples.coords)[index.rows]
    residuals = residuals[index.rows]
    feedback = feedback.quiet()

    slabs = np.rint((index.levels - index.lowest) / (index.step or index.extent / _SLABS))
    first = np.append(True, (np.diff(slabs) != 0) | (np.diff(index.profiles) != 0))
    cutoff = diagonal(places) / 3 or 1.0
    coords = np.column_stack([places, slabs * _APART * cutoff])
    across = estimate_variogram(coords[first], residuals[first], Binning(cutoff, _LAGS), feedback)

    binning = _binning_along(index, model)
    coords = np.column_stack([index.levels, index.profiles * _APART * (binning.cutoff or 1.0)])
    return ProfileBins(across, estimate_variogram(coords, residuals, binning, feedback))


def _binning_along(index: ProfileIndex, model: ProfileModel) -> Binning:
    """A bin is a whole number of steps wide, or regular readings would fill the bins unevenly."""
    step = index.step or index.extent / _SLABS
    reach = min(
        (part.variogram.effective_range or math.inf) * _RANGES_SHOWN / part.level_scale
        for part in model.parts
        if part.over == "both"
    )
    cutoff = min(max(reach, _LAGS * step), max(index.extent / 3, 4 * step))
    width = step * math.ceil(cutoff / step / _LAGS)
    lags = math.ceil(cutoff / width)
    return Binning(lags * width * (1 + 1e-6), lags)
