"""What belongs to a run as a whole: its seed, its captions and its report."""

from __future__ import annotations

from .. import parameters as p
from ..parameters import Definition


def seed() -> Definition:
    return p.number(
        "SEED", "Seed", "The same seed gives the same result.", default=0, integer=True, minimum=0
    )


def unit() -> Definition:
    return p.text(
        "UNIT", "Unit of the values", "Such as mg/kg. Legends, raster bands and the report show it."
    )


def captions() -> list[Definition]:
    return [unit(), p.text("TITLE", "Title", "The title of the report, and the name of the layer group.")]


def report(main: bool = False) -> Definition:
    return p.file_output(
        "OUTPUT_REPORT", "Report", "One self-contained page with charts.", "HTML files (*.html)", main=main
    )
