"""Draws of the error of kriging: fields that vanish at the samples, with kriging's variance and covariance.

An error has three parts: that of the trend's coefficients, a smooth one, and the nugget. The smooth part is
drawn exactly at a skeleton of nodes, which carries the long distances, and sequentially at the others.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array
from ...base.feedback import Feedback
from ...base.limits import require_memory
from ...base.threads import abandonable, checkpoint, slices
from ...covariance.kernel import Kernel
from ...covariance.model import Variogram
from ...data.coincidence import Sites, first_at_each_place
from ...data.distances import diagonal
from ...data.samples import Samples
from ...data.trend import Trend
from ...estimates.predictor import Targets
from .path import Course, Path, coarse_to_fine
from .shocks import Shocks
from .skeleton import Skeleton, draw_skeleton, one_at_each_place

_SMOOTH_STREAM = 0
_NUGGET_STREAM = 1
_FLOOR = 1e-7  # of the sill; white noise on every node, which keeps close nodes apart under a smooth model
_REALISATIONS_AT_ONCE = 128
_BYTES_PER_NODE = 450


@dataclass(frozen=True)
class ErrorField:
    """Nodes are numbered along the path, which starts with the samples. Errors are in the values' unit."""

    count: int  # of realisations
    kernel: Kernel
    trend: Trend | None
    sites: Sites
    trust: Array  # (n,): the share of a sample's noise that is nugget, and so belongs to its place
    tree: cKDTree  # of the other nodes
    node_of_row: Array  # for each row of the tree
    skeleton: Skeleton
    path: Path
    seed: int

    @classmethod
    def of(
        cls,
        samples: Samples,
        model: Variogram,
        trend: Trend | None,
        coords: Array,
        count: int,
        seed: int,
        feedback: Feedback,
    ) -> ErrorField:
        """`count` draws, which can be read at any of `coords`. Without a `trend`, the mean is known."""
        require_memory(_BYTES_PER_NODE * len(coords), f"Simulating {len(coords):,} places", "Use fewer.")
        kernel = Kernel.of(samples, model)
        samples = one_at_each_place(samples)
        distinct = abandonable(feedback, first_at_each_place, coords)
        tree = abandonable(feedback, _fine_tree, kernel.place(coords[distinct]))
        order = abandonable(feedback, coarse_to_fine, tree.indices)
        node_of_row = np.empty(len(order), np.int32)
        node_of_row[order] = len(samples) + np.arange(len(order))

        places = np.vstack([kernel.place(samples.coords), tree.data[order]])
        sample_noise = kernel.nugget + kernel.noise(samples)
        noise = np.append(sample_noise, np.zeros(len(order))) + _FLOOR
        offset = float(kernel.offset(np.array(diagonal(places))))
        course = Course(_without_nugget(kernel), places, noise, offset, node_of_row[tree.indices])
        shocks = Shocks.of(seed, _SMOOTH_STREAM)
        skeleton = draw_skeleton(samples, model, trend, course, shocks, count, feedback)
        feedback.progress(0.1)
        path = Path.of(course, skeleton.stop, feedback.part(0.1, 1))
        trust = np.divide(kernel.nugget, sample_noise, out=np.ones(len(samples)), where=sample_noise > 0)
        sites = Sites.of(samples.coords, kernel.tolerance)
        return cls(count, kernel, trend, sites, trust, tree, node_of_row, skeleton, path, seed)

    @property
    def nugget(self) -> float:
        """The variance that a smooth draw leaves out."""
        return self.kernel.nugget * self.kernel.scale

    def draw(self, targets: Targets, *, smooth: bool = False) -> Iterator[tuple[slice, Array]]:
        """Runs of realisations, each with its errors (targets, run). A `smooth` one has no nugget."""
        nodes = self.node_of_row[self.tree.query(self.kernel.place(targets.coords))[1]]
        branch = self.path.towards(nodes)
        design = np.empty((len(targets), 0))
        if self.trend is not None:
            design = self.trend.design(targets.coords, targets.covariates)
        # The share of the smooth part and of the nugget that a sample at the very place leaves open.
        doubt = np.ones((len(targets), 1), np.float32)
        if not smooth:
            rows, samples = self.sites.met_by(targets.coords)
            doubt[rows] -= self.trust[samples, None]
            design[rows] -= self.trust[samples, None] * self.skeleton.design[samples]
        for run in slices(self.count, _REALISATIONS_AT_ONCE):
            checkpoint()
            shocks = Shocks.of(self.seed, _SMOOTH_STREAM).at(branch.drawn, run)
            errors = doubt * branch.draw(self.skeleton.at(branch.given, run), shocks)
            errors += self.skeleton.trend_errors(design, run)
            if self.kernel.nugget and not smooth:
                shocks = Shocks.of(self.seed, _NUGGET_STREAM).at(nodes, run)
                errors += np.sqrt(self.kernel.nugget * doubt) * shocks
            yield run, np.multiply(errors, np.sqrt(self.kernel.scale), dtype=float)


def _fine_tree(places: Array) -> cKDTree:
    """Its small, even leaves make its order of the points compact at every scale."""
    return cKDTree(places, leafsize=8, compact_nodes=False)


def _without_nugget(kernel: Kernel) -> Kernel:
    (part,) = kernel.parts
    term = replace(part.term, model=replace(part.term.model, nugget=0.0))
    return replace(kernel, parts=(replace(part, term=term),))
