"""Where the mesh's lines lie: close together at the barriers, and ever farther apart away from them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array

_CELLS_ACROSS_SURVEY = 40  # where no barrier asks for more
_CELLS_ALONG_SURVEY = 110  # beside a long barrier
_CELLS_ALONG_BARRIER = 20  # beside a short one
_REFINEMENT_AT_ENDS = 4
_FINEST = 2e-4  # of the survey's size
_GROWTH = 0.2  # of a cell's width, from one cell to the next
_MOST_LINES = 140  # along one axis, within the survey
_ODD_MARGIN = np.pi / 2  # in survey sizes; so odd that no barrier lies along a line of the mesh


def mesh_lines(walls: Sequence[Array], survey: Array) -> tuple[Array, Array]:
    """The x and y of the lines. `walls` are rows of vertices, and `survey` is the samples' box (2, 2)."""
    size = float(np.ptp(survey, axis=0).max())
    boxes = np.array([[wall.min(axis=0), wall.max(axis=0)] for wall in walls])
    everything = np.vstack([survey, *boxes])
    starts = everything.min(axis=0) - _ODD_MARGIN * size
    stops = everything.max(axis=0) + _ODD_MARGIN * size

    lengths = np.ptp(boxes, axis=1).max(axis=1)
    widths = np.minimum(lengths / _CELLS_ALONG_BARRIER, size / _CELLS_ALONG_SURVEY)
    is_open = np.array([(wall[0] != wall[-1]).any() for wall in walls])
    ends = np.array([wall[[0, -1]] for wall in walls])[is_open].reshape(-1, 1, 2)
    boxes = np.concatenate([[survey], boxes, ends.repeat(2, axis=1)])
    widths = np.concatenate(
        [[size / _CELLS_ACROSS_SURVEY], widths, widths[is_open].repeat(2) / _REFINEMENT_AT_ENDS]
    )
    gaps = np.maximum(boxes[:, 0] - survey[1], survey[0] - boxes[:, 1]).max(axis=1)
    widths = np.maximum(widths, _GROWTH * gaps)
    return (
        _along_axis(starts[0], stops[0], boxes[:, :, 0], widths, _FINEST * size),
        _along_axis(starts[1], stops[1], boxes[:, :, 1], widths, _FINEST * size),
    )


def _along_axis(start: float, stop: float, spans: Array, widths: Array, finest: float) -> Array:
    """Each of the `spans` asks for cells of its width, and the first is the survey's."""
    while True:
        granted = np.maximum(widths, finest)
        lines = [start]
        while lines[-1] < stop:
            away = np.maximum(spans[:, 0] - lines[-1], lines[-1] - spans[:, 1]).clip(0)
            lines.append(lines[-1] + max((granted + _GROWTH * away).min(), _GROWTH * away[0]))
        if np.ptp(np.searchsorted(lines, spans[0])) <= _MOST_LINES:
            return np.array(lines)
        finest *= 1.25
