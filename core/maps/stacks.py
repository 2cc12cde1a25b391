"""Suits a map's plan to a stack of many bands."""

from __future__ import annotations

import math
from dataclasses import replace

from ..base.feedback import Feedback
from .grid import Grid
from .plan import MapPlan

_USUAL_CELLS = 1_000_000  # in all bands
_FEWEST_ACROSS = 50
_CELLS_IN_A_TILE = 600_000  # in all bands; it bounds the memory
_SMALLEST_TILE = 16  # as GeoTIFF demands


def plan_for_stack(
    plan: MapPlan, levels: int, percents: int, may_coarsen: bool, feedback: Feedback
) -> MapPlan:
    """With smaller tiles; and with larger cells, where the user has left their size open."""
    grid = plan.grid
    if may_coarsen:
        longer = max(grid.columns, grid.rows)
        across = max(longer * math.sqrt(_USUAL_CELLS / (levels * grid.cell_count)), _FEWEST_ACROSS)
        coarser = Grid.covering(grid.box, None, grid.crs, round(across))
        if coarser.pixel > grid.pixel:
            grid = coarser
            feedback.info(
                f"For {levels:,} bands the raster is coarser: {grid.columns:,} × {grid.rows:,} cells of "
                f"{grid.pixel:g}. PIXEL_SIZE sets another size."
            )
    side = 2 ** int(math.log2(_CELLS_IN_A_TILE / (levels * max(percents, 1))) / 2)
    return replace(plan, grid=replace(grid, largest_tile=max(side, _SMALLEST_TILE)))
