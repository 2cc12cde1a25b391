"""Further coordinates that make straight lines about as long as the ways round the barriers.

A covariance of shortest paths is not valid, but one of straight lines is, in any number of dimensions. So
the map's x and y stay, and the ground is lifted into further axes. The lift is fitted to the shortest paths
among landmarks by multidimensional scaling, and spread smoothly between them.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra
from scipy.sparse.linalg import splu
from scipy.spatial.distance import cdist

from ...base.arrays import Array
from ...base.threads import checkpoint
from .mesh import GroundMesh

_MOST_LANDMARKS = 500
_CELLS_BETWEEN_LANDMARKS = 2.5  # at a barrier
_THINNING = 0.5  # of the distance from a barrier, which is added to that spacing
_HORIZON = 4.0  # of the way to its nearest forerunner: how far paths from a landmark are followed
_ZIGZAG = 0.03  # a way through landmarks may be this much longer than a straight line, and be no detour
_MOST_AXES = 10
_STEPS = 120
_NEGLIGIBLE = 0.08  # an axis that adds less than this share to every distance is dropped
_FLATNESS = 0.2  # how much a lift costs between landmarks that see each other
_PULL = 30.0  # of a landmark on the lift, against the lift's smoothness
_RIDGE = 1e-10


@dataclass(frozen=True)
class _Landmarks:
    nodes: Array
    straight: Array  # (m, m), distances
    detours: Array  # (m, m), what the barriers add to them; infinite where there is no way
    spacing: Array  # (all nodes,), how far apart landmarks should be about each node


def lift(mesh: GroundMesh, is_wanted: Array) -> Array:
    """The further coordinates (nodes, axes). They are 0 but in the pieces that `is_wanted` marks."""
    if not is_wanted.any():
        return np.zeros((len(mesh), 0))
    landmarks = _choose_landmarks(mesh, is_wanted)
    heights = _fit(landmarks)
    return _spread(mesh, landmarks, heights) if heights.size else np.zeros((len(mesh), 0))


def _choose_landmarks(mesh: GroundMesh, is_wanted: Array) -> _Landmarks:
    """Each next one is the node that the others serve worst."""
    paths = mesh.paths()
    spacing = _spacing(mesh, paths)
    wanted = np.unique(mesh.corners[is_wanted])
    open_paths = mesh.without_barriers().paths()
    served = np.full(len(wanted), np.inf)  # the way to the nearest landmark
    nodes: list[int] = []
    detours = np.full((_MOST_LANDMARKS, _MOST_LANDMARKS), np.inf)
    while len(nodes) < _MOST_LANDMARKS and (served > spacing[wanted]).any():
        checkpoint()
        worst = (served / spacing[wanted]).argmax()
        nodes.append(wanted[worst])
        limit = _HORIZON * served[worst]
        around = dijkstra(paths, indices=nodes[-1], limit=limit)
        # Steps along a mesh are longer than a straight line, with barriers or without: compare the two.
        across = dijkstra(open_paths, indices=mesh.crossing[nodes[-1]], limit=limit)
        detours[len(nodes) - 1, : len(nodes)] = around[nodes] - across[mesh.crossing[nodes]].clip(0, limit)
        served = np.minimum(served, around[wanted])
    xy = mesh.xy[nodes]
    straight = cdist(xy, xy)
    # Landmarks beyond each other's horizon are joined by way of others.
    steps = csgraph_from_dense(straight + detours[: len(nodes), : len(nodes)], null_value=np.inf)
    ways = dijkstra(steps, directed=False)
    return _Landmarks(np.array(nodes), straight, (ways - (1 + _ZIGZAG) * straight).clip(0), spacing)


def _spacing(mesh: GroundMesh, paths: sparse.csr_matrix) -> Array:
    cell_size = np.empty(len(mesh))
    cell_size[mesh.corners] = mesh.cell_sizes.max(axis=0)[:, None]
    at_barriers = np.flatnonzero(np.bincount(mesh.crossing)[mesh.crossing] > 1)
    away = dijkstra(paths, indices=at_barriers, min_only=True) if len(at_barriers) else np.inf
    return _CELLS_BETWEEN_LANDMARKS * cell_size + _THINNING * np.minimum(away, np.ptp(mesh.pieces.xs))


def _fit(landmarks: _Landmarks) -> Array:
    """Minimises the weighted squared error of the distances, by majorisation (SMACOF)."""
    straight = landmarks.straight
    is_joined = np.isfinite(landmarks.detours)
    target = straight + np.where(is_joined, landmarks.detours, 0.0)
    spacing = landmarks.spacing[landmarks.nodes]
    blur = (spacing[:, None] + spacing) / 2
    # Kriging leans on near samples, so pairs that are near, on the map or by the way round, count most.
    weights = is_joined / ((straight + blur) * (target + blur))
    stiffness = _laplacian(weights * (1 + _FLATNESS * (straight / (target + 1e-9 * blur)) ** 8))
    inverse = linalg.inv(stiffness + np.diag(_RIDGE * weights.sum(axis=1)))
    heights = _classical_scaling(target**2 - straight**2)
    squares = straight**2 + (1e-6 * blur) ** 2
    pulls = weights * target
    for _ in range(_STEPS if heights.size else 0):
        checkpoint()
        reached = np.sqrt(squares + cdist(heights, heights, "sqeuclidean"))
        heights = inverse @ (_laplacian(pulls / reached) @ heights)
    return _without_idle_axes(heights, target + blur, straight, is_joined)


def _laplacian(weights: Array) -> Array:
    matrix = -weights
    np.fill_diagonal(matrix, 0.0)
    np.fill_diagonal(matrix, -matrix.sum(axis=1))
    return matrix


def _classical_scaling(squares: Array) -> Array:
    centred = squares - squares.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = linalg.eigh(-centred / 2)
    leading = np.flatnonzero(values > 0)[-_MOST_AXES:]
    return vectors[:, leading] * np.sqrt(values[leading])


def _without_idle_axes(heights: Array, scale: Array, straight: Array, is_joined: Array) -> Array:
    if not heights.size:
        return heights
    heights = heights @ linalg.svd(heights - heights.mean(axis=0), full_matrices=False)[2].T
    whole = np.hypot(straight, cdist(heights, heights))
    for count in range(heights.shape[1]):
        kept = np.hypot(straight, cdist(heights[:, :count], heights[:, :count])) if count else straight
        if ((whole - kept) / scale)[is_joined].max() < _NEGLIGIBLE:
            return heights[:, :count]
    return heights


def _spread(mesh: GroundMesh, landmarks: _Landmarks, heights: Array) -> Array:
    """A spline in tension, which has no kinks at the landmarks and levels out away from them."""
    laplacian, area = mesh.laplacian()
    pull = np.zeros(len(mesh))
    pull[landmarks.nodes] = _PULL
    bending = laplacian @ sparse.diags(landmarks.spacing**2 / area) @ laplacian
    system = (bending + laplacian + sparse.diags(pull + _RIDGE)).tocsc()
    sides = np.zeros((len(mesh), heights.shape[1]))
    sides[landmarks.nodes] = _PULL * heights
    factor = splu(system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    return factor.solve(sides)
