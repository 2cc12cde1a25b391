"""The far field among barriers, where covariances are no smooth functions of x and y.

Within a small box of targets, the covariances with a few far samples, the skeleton, tell those with all
the others. Which samples, and how, is learnt from some of the targets: an interpolative decomposition.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import linalg

from ...base.arrays import Array
from ...base.native import product
from ...base.threads import checkpoint, slices
from ...estimates.predictor import Targets
from ..global_system import GlobalSystem

_FEWEST_SAMPLES = 300
_FEWEST_TARGETS = 800  # in a box; fewer do not repay the decomposition
_MOST_TARGETS = 6_000
_NEAR = 3.0  # in radii of the box: samples so close count exactly
_PROXIES = 120  # targets from which the skeleton is learnt
_DIRECTIONS = 48  # in which the outermost targets are among those
_CHECKED = 16
_PRECISION = 1e-8  # of the sill
_TARGETS_AT_ONCE = 512


def skeleton_sums(
    system: GlobalSystem, targets: Targets, spread: bool, tolerances: tuple[float, float]
) -> tuple[Array, Array | None]:
    """The system's `sums`. A box that misses the `tolerances` of a mean and a variance is solved exactly."""
    if len(system.places) < _FEWEST_SAMPLES or len(targets) < _FEWEST_TARGETS:
        return system.sums(targets, spread)
    places = system.kernel.place(targets.coords)
    sums = np.empty((len(system.weights) + 1, len(targets)))
    for rows in _boxes(places, np.arange(len(targets))):
        box = targets.take(rows)
        found = _approximate(system, box, places[rows], spread) if len(rows) >= _FEWEST_TARGETS else None
        if found is None or not _holds(system, box, found, spread, tolerances):
            linear, explained = system.sums(box, spread)
            found = np.vstack([linear, np.zeros(len(rows)) if explained is None else explained])
        sums[:, rows] = found
    return sums[:-1], sums[-1] if spread else None


def _boxes(places: Array, rows: Array) -> Iterator[Array]:
    """Halves the widest axis, again and again. A barrier shows as a wide gap, and is always cut along."""
    checkpoint()
    values = places[rows, np.ptp(places[rows], axis=0).argmax()]
    is_low = values < (values.min() + values.max()) / 2
    has_gap = is_low.any() and values[~is_low].min() - values[is_low].max() > np.ptp(values) / 3
    if is_low.any() and len(rows) > (_FEWEST_TARGETS if has_gap else _MOST_TARGETS):
        yield from _boxes(places, rows[is_low])
        yield from _boxes(places, rows[~is_low])
    else:
        yield rows


def _approximate(system: GlobalSystem, box: Targets, places: Array, spread: bool) -> Array | None:
    """The linear sums above the explained variance; None where most samples are near."""
    centre = places.mean(axis=0)
    radius = np.linalg.norm(places - centre, axis=1).max()
    is_near = np.linalg.norm(system.places - centre, axis=1) <= _NEAR * radius
    if is_near.mean() > 0.5:
        return None
    near = np.flatnonzero(is_near)
    far = np.flatnonzero(~is_near)
    seen = system.kernel.between(places[_proxies(places - centre)], system.places[far]) + system.offset
    triangle, order = linalg.qr(seen, mode="r", pivoting=True, check_finite=False)
    rank = max(np.count_nonzero(np.abs(triangle.diagonal()) > _PRECISION), 1)
    spreading = np.zeros((len(system.places), rank))
    if triangle[0, 0]:
        spreading[far[order]] = linalg.solve_triangular(triangle[:rank, :rank], triangle[:rank]).T

    kept = system.places[np.concatenate([far[order[:rank]], near])]
    weights = np.hstack([product(system.weights, spreading), system.weights[:, near]])
    form = system.factor.gram(spreading, near) if spread else None
    sums = np.zeros((len(weights) + 1, len(box)))
    for rows in slices(len(box), _TARGETS_AT_ONCE):
        checkpoint()
        columns = system.kernel.between(kept, places[rows], nugget=box.meet_the_nugget) + system.offset
        sums[:-1, rows] = product(weights, columns)
        if form is not None:
            sums[-1, rows] = np.einsum("ij,ij->j", columns, product(form, columns))
    return sums


def _proxies(offsets: Array) -> Array:
    """The outermost targets, so that no other is an extrapolation, and random ones."""
    generator = np.random.default_rng(0)
    directions = generator.normal(size=(_DIRECTIONS, offsets.shape[1]))
    outermost = np.unique(product(directions, offsets.T).argmax(axis=1))
    return np.append(outermost, generator.choice(len(offsets), _PROXIES - len(outermost), replace=False))


def _holds(
    system: GlobalSystem, box: Targets, sums: Array, spread: bool, tolerances: tuple[float, float]
) -> bool:
    rows = np.random.default_rng(1).choice(len(box), _CHECKED, replace=False)
    checked = box.take(rows)
    exact = system.predict(checked, spread)
    quick = system.finish(checked, sums[:-1, rows], sums[-1, rows] if spread else None)
    is_close = np.abs(exact.mean - quick.mean) <= tolerances[0]
    if spread:
        is_close &= np.abs(exact.variance - quick.variance) <= tolerances[1]
    return bool(is_close.all())
