"""Small copies of finished rasters, for reports."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path

from ..base.arrays import Array
from ..data.projection import facts
from .grid import Box, Tile
from .plan import MapPlan
from .rasters import RasterBand


@dataclass(frozen=True)
class Thumbnail:
    name: str
    prediction: Array
    deviation: Array
    box: Box
    in_degrees: bool
    sample_xy: Array


def read_thumbnail(prediction: Path, deviation: Path, band: int, name: str, plan: MapPlan) -> Thumbnail:
    grid = plan.grid
    step = math.ceil(max(grid.columns, grid.rows) / 600)
    shape = math.ceil(grid.rows / step), math.ceil(grid.columns / step)
    whole = Tile(0, 0, grid.columns, grid.rows)
    first, second = (RasterBand(str(path), band).read(whole, shape) for path in (prediction, deviation))
    return Thumbnail(name, first, second, grid.box, facts(grid.crs).geographic, plan.sample_xy)
