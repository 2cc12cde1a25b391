"""Checks a member's deviations between survey lines or clusters.

Leaving out one sample judges a model at the distance to the next, which along a line is far shorter than
most cells have it. So whole lines and clusters are left out too.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...base.arrays import Array, subsample
from ...base.feedback import Feedback
from ...data.samples import Samples
from ...data.trees import search_tree
from ...estimates.predictor import Targets
from .member import Member, Recipe

_LINKS = 8
_LINK_LENGTH = 5  # in usual distances between neighbours
_FEWEST_GROUPS = 8
_SMALLEST_GROUP = 4
_LEAST_GROUPED = 0.7  # of the samples
_LARGEST_SHARE = 0.2  # of one group
_FOLDS = 6
_SAMPLES_IN_ALL_FOLDS = 6_000
_MOST_JUDGED = 2_000
_NORMAL_SIZE = np.sqrt(2 / np.pi)  # the mean size of an honest z-score
_NEGLIGIBLE = 0.01
_CHANCE = 1.2  # the logarithm of a factor that one group may show by chance


def find_groups(coords: Array) -> Array | None:
    """The line or cluster of each sample; None where the samples do not come in such groups."""
    count = len(coords)
    if count < _FEWEST_GROUPS * _SMALLEST_GROUP:
        return None
    distances, neighbours = search_tree(coords).query(coords, _LINKS + 1)
    first, slot = np.nonzero(distances <= _LINK_LENGTH * np.median(distances[:, 1]))
    links = sparse.coo_matrix((np.ones(len(first), bool), (first, neighbours[first, slot])), (count, count))
    groups = connected_components(links, directed=False)[1]
    sizes = np.bincount(groups)
    sizes = sizes[sizes >= _SMALLEST_GROUP]
    is_grouped = len(sizes) >= _FEWEST_GROUPS and sizes.sum() >= _LEAST_GROUPED * count
    return groups if is_grouped and sizes.max() <= _LARGEST_SHARE * count else None


def with_gap_factor(
    recipe: Recipe, scores: Samples, groups: Array, exact: Array, feedback: Feedback
) -> Recipe:
    """The recipe with the factor that makes its deviations true to whole groups. It judges `exact` scores."""
    # Groups are numbered from west to east, so those beside one that is left out mostly stay in.
    folds = [
        np.flatnonzero((groups % _FOLDS == fold) & exact)
        for fold in range(int(np.clip(_SAMPLES_IN_ALL_FOLDS // len(scores), 1, _FOLDS)))
    ]
    folds = [rows[subsample(len(rows), _MOST_JUDGED)] for rows in folds if len(rows)]
    if not folds:
        return recipe

    sizes = []
    for rows in folds:
        rest = scores.take(np.flatnonzero(groups % _FOLDS != groups[rows[0]] % _FOLDS))
        held_out = scores.take(rows)
        estimate = Member.of(recipe, rest, feedback).predict(Targets(held_out.coords, held_out.covariates))
        sizes.append(np.abs(held_out.values - estimate.mean) / np.sqrt(estimate.variance + held_out.errors))
    found = np.log(np.concatenate(sizes).mean() / _NORMAL_SIZE + _NEGLIGIBLE)
    # The errors within a group are alike, so it counts once.
    doubt = _CHANCE**2 / len(np.unique(groups[np.concatenate(folds)]))
    factor = np.exp(found**3 / (found**2 + doubt))
    return replace(recipe, gap_factor=float(factor))
