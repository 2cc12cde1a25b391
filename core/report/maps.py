"""The maps of a report, in the classes and colours that they have in QGIS."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from ..data.projection import facts
from ..maps.legend import number_label
from ..maps.thumbnails import Thumbnail

_MOST_DOTS = 1_500  # more would hide the map
_MOST_LABELLED_LEVELS = 20
_INK = "#20262c"


def map_axes(axes: Any, in_degrees: bool, latitude: float) -> None:
    """True to shape, with plain coordinates."""
    axes.set_aspect(_stretch(in_degrees, latitude))
    axes.set(xlabel="Longitude" if in_degrees else "x", ylabel="Latitude" if in_degrees else "y")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.xaxis.set_major_locator(MaxNLocator(3))
    axes.tick_params(labelsize=8)


def _stretch(in_degrees: bool, latitude: float) -> float:
    return 1 / max(float(np.cos(np.radians(latitude))), 0.2) if in_degrees else 1.0


def shows_samples(thumbnail: Thumbnail) -> bool:
    """Whether they are few enough to be drawn on the map."""
    return len(thumbnail.plan.sample_xy) <= _MOST_DOTS


def draw_maps(row: Sequence[Thumbnail], figure: Figure) -> None:
    """One map, or two side by side."""
    grid = row[0].plan.grid
    box = grid.box
    shape = _stretch(facts(grid.crs).geographic, (box.bottom + box.top) / 2) * box.height / box.width
    if len(row) == 1:
        figure.set_size_inches(9, float(np.clip(0.9 + 6.2 * shape, 3, 5.6 if row[0].is_main else 4.2)))
    else:
        figure.set_size_inches(9, float(np.clip(1.9 + 3.8 * shape, 3, 5.6)))
    for axes, thumbnail in zip(figure.subplots(1, len(row), squeeze=False)[0], row):
        _draw_map(axes, thumbnail)
        _draw_legend(axes, thumbnail, is_beside=len(row) == 1)


def _draw_map(axes: Any, thumbnail: Thumbnail) -> None:
    cells = thumbnail.cells
    plan = thumbnail.plan
    box = plan.grid.box
    extent = (box.left, box.right, box.bottom, box.top)
    picture = to_rgba_array(thumbnail.legend.colours)[np.searchsorted(thumbnail.legend.breaks, cells)]
    picture[np.isnan(cells)] = (1, 1, 1, 0)
    axes.imshow(picture, extent=extent)
    map_axes(axes, facts(plan.grid.crs).geographic, (box.bottom + box.top) / 2)
    axes.set(xlabel="", ylabel="")
    axes.set_title(thumbnail.title[:70], fontsize=11, loc="left")
    axes.autoscale(False)
    levels = [level for level in thumbnail.contours if (cells < level).any() and (cells > level).any()]
    if levels and min(cells.shape) > 1:
        lines = axes.contour(cells, levels, colors=_INK, linewidths=0.4, extent=extent, origin="upper")
        if len(levels) <= _MOST_LABELLED_LEVELS:
            for label in axes.clabel(lines, fmt=number_label, fontsize=6):
                label.set_path_effects([withStroke(linewidth=1.5, foreground="white")])
    if shows_samples(thumbnail):
        size = 7 if len(plan.sample_xy) < 300 else 2.5
        axes.scatter(*plan.sample_xy.T, size, _INK, edgecolors="white", linewidths=size / 20)


def _draw_legend(axes: Any, thumbnail: Thumbnail, is_beside: bool) -> None:
    legend = thumbnail.legend
    patches = [Patch(color=colour, label=label) for colour, label in zip(legend.colours, legend.labels)]
    if is_beside:
        axes.legend(handles=patches[::-1], loc="center left", bbox_to_anchor=(1.02, 0.5), frameon=False)
    else:
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 2.5}
        axes.legend(handles=patches, ncol=2, frameon=False, fontsize=8, **place)
