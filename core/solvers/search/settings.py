"""The user's settings for the neighbourhood."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...base.errors import KrigingError
from ...base.limits import MAX_NEIGHBOURS


@dataclass(frozen=True)
class Search:
    max_points: int | None = None  # 0: all; None: chosen from the number of samples
    min_points: int = 1
    radius: float | None = None
    sectors: int = 1
    iterate_from: int | None = None  # samples; lets the iterative solver take over early, which is quicker

    def __post_init__(self) -> None:
        most = self.max_points
        if most is not None and most < 0:
            raise KrigingError(f"MAX_POINTS is {most}; it must be a count, or 0 for all samples.")
        if not 1 <= self.min_points <= (most or MAX_NEIGHBOURS):
            raise KrigingError(
                f"MIN_POINTS is {self.min_points}; it must be from 1 to MAX_POINTS "
                f"({most or MAX_NEIGHBOURS:,}). Correct either."
            )
        if self.radius is not None and not 0 < self.radius < math.inf:
            raise KrigingError(f"RADIUS is {self.radius:g}; it must be a distance above 0, or be left unset.")
        if self.sectors not in (1, 4, 8):
            raise KrigingError(f"SECTORS is {self.sectors}; it must be 1, 4 or 8.")
        if self.sectors > 1 and most is not None and 0 < most < self.sectors:
            raise KrigingError(
                f"MAX_POINTS is {most}, less than one sample for each of {self.sectors} SECTORS. "
                f"Set MAX_POINTS={4 * self.sectors}."
            )
