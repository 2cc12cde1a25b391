"""Seeded synthetic fields of six kinds, with held-out points."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from kriging_toolbox.core.covariance.model import (
    Structure,
    Variogram,
    covariance,
    effective_range_factor,
    stretch,
)

SIDE, HELD_OUT = 1000.0, 300
_ROUGH = [("exponential", None), ("spherical", None), ("matern", 0.3)]
_SMOOTH = [("gaussian", None), ("matern", 2.5), ("cubic", None)]
_MIXED = [("exponential", None), ("spherical", None), ("matern", 1.5)]
KINDS = {
    "rough": _ROUGH,
    "smooth": _SMOOTH,
    "anisotropic": _MIXED,
    "trending": _MIXED,
    "skewed": _MIXED,
    "clustered": _MIXED,
}


@dataclass(frozen=True)
class Field:
    kind: str
    train: np.ndarray  # x, y, value
    test: np.ndarray


def make_field(kind, size, seed):
    random = np.random.default_rng([list(KINDS).index(kind), size, seed])
    family, shape = KINDS[kind][random.integers(3)]
    reach = SIDE * np.exp(random.uniform(np.log(0.15), np.log(0.8))) / effective_range_factor(family, shape)
    nugget = random.choice([0.0001, 0.01, 0.05] if kind == "smooth" else [0.0001, 0.05, 0.15, 0.4])
    ratio = random.uniform(0.2, 0.5) if kind == "anisotropic" else 1.0
    model = Variogram(nugget, (Structure(family, 1.0, reach, shape),), random.uniform(0, 180), ratio)

    coords = random.uniform(0, SIDE, (size + HELD_OUT, 2))
    if kind == "clustered":
        centres = random.uniform(0.1 * SIDE, 0.9 * SIDE, (max(4, round(size**0.5 / 1.5)), 2))
        count = size * 4 // 5
        coords[:count] = random.normal(centres[random.integers(len(centres), size=count)], 0.03 * SIDE)
    stretched = stretch(model, coords)
    matrix = covariance(model, cdist(stretched, stretched))
    matrix[np.diag_indices_from(matrix)] += nugget
    values = np.linalg.cholesky(matrix) @ random.normal(size=len(coords))
    if kind == "trending":
        values += coords @ random.normal(0, 3, 2) / SIDE
    if kind == "skewed":
        values = np.exp(0.8 * values)
    table = np.column_stack([coords, values])
    return Field(kind, table[:size], table[size:])
