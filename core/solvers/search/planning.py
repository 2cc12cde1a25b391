"""Turns the search settings into a neighbourhood, or refuses them with settings that work."""

from __future__ import annotations

import numpy as np

from ...base.arrays import subsample
from ...base.errors import KrigingError
from ...base.feedback import Feedback
from ...base.limits import MAX_GLOBAL_SAMPLES, MAX_NEIGHBOURS
from ...data.samples import Samples
from .nearest import Nearest
from .neighbours import Finder, nearest, tie_free_tree
from .sectors import Sectors
from .settings import Search
from .thinning import thinned_levels

FACTORISED_BY_DEFAULT = 5_000
_DEFAULT_COUNT = 64
_DEFAULT_SECTOR_COUNT = 32


def require_feasible(size: int, search: Search) -> None:
    """Needs no model, so it can refuse before the fit."""
    count = search.max_points
    cure = f"Leave MAX_POINTS unset, or set MAX_POINTS={_DEFAULT_COUNT}."
    if count is None:
        return
    if MAX_NEIGHBOURS < count < size:
        raise KrigingError(
            f"MAX_POINTS is {count:,}; a neighbourhood holds at most {MAX_NEIGHBOURS:,} samples. {cure}"
        )
    if not 0 < count < size and search.radius is None and size > MAX_GLOBAL_SAMPLES:
        raise KrigingError(
            f"A global system of {size:,} samples is too large: the limit is {MAX_GLOBAL_SAMPLES:,}. {cure}"
        )


def is_large(size: int, search: Search) -> bool:
    """Whether a global system is solved by iteration, and not by one factorisation."""
    return search.max_points is None and size > (search.iterate_from or FACTORISED_BY_DEFAULT)


def choose_finder(samples: Samples, search: Search, feedback: Feedback) -> tuple[Finder | None, str]:
    """The neighbourhood, None for a global system, and its description."""
    size = len(samples)
    count = search.max_points
    require_feasible(size, search)
    if count is None and search.sectors > 1:
        count = max(_DEFAULT_SECTOR_COUNT, 2 * search.min_points)
    elif count is None and size > FACTORISED_BY_DEFAULT:
        if search.radius is None:
            return None, f"global: all {size:,} samples"
        count = max(_DEFAULT_COUNT, search.min_points)
    elif not count or count >= size:
        if search.sectors > 1:
            feedback.info("SECTORS has no effect, since MAX_POINTS leaves out no sample.")
        if search.radius is not None:
            return _all_within(samples, search, feedback)
        return None, f"global: all {size:,} samples"
    return _nearest(samples, search, count, feedback)


def _nearest(samples: Samples, search: Search, count: int, feedback: Feedback) -> tuple[Finder, str]:
    tree, reach = tie_free_tree(samples.coords, search.radius or samples.space.horizon)
    within = "" if search.radius is None else f" within {search.radius:g}"
    if search.sectors == 1:
        return Nearest(tree, reach, count), f"local: the nearest {count} samples{within}"
    quota = -(-count // search.sectors)
    finder = Sectors(thinned_levels(tree, 3.0, 64, feedback), reach, search.sectors, quota, samples.space)
    return finder, f"local: the nearest {quota} samples{within} in each of {search.sectors} sectors"


def _all_within(samples: Samples, search: Search, feedback: Feedback) -> tuple[Finder, str]:
    tree, reach = tie_free_tree(samples.coords, search.radius)
    probes = samples.coords[subsample(len(samples), 200)]
    if np.isinf(nearest(tree, probes, MAX_NEIGHBOURS + 1, reach)[0][:, -1]).all():
        return Nearest(tree, reach, None), f"local: all samples within {search.radius:g}"
    problem = f"RADIUS is {search.radius:g}, which puts over {MAX_NEIGHBOURS:,} samples into a neighbourhood."
    if search.max_points is not None:
        raise KrigingError(f"{problem} Lower RADIUS, or set MAX_POINTS={_DEFAULT_COUNT}.")
    count = max(_DEFAULT_COUNT, search.min_points)
    feedback.warn(f"{problem} Only the nearest {count} are used; MAX_POINTS sets another number.")
    return _nearest(samples, search, count, feedback)
