"""Masks in the forms that QGIS holds but shapely does not read."""

import numpy as np
import pytest
from datasets import scatter
from toolbox import cells

SQUARE = [(10, 10), (50, 10), (50, 50), (10, 50), (10, 10)]


def ring(corners, extra=""):
    return "(" + ", ".join(f"{x} {y}{extra}" for x, y in corners) + ")"


@pytest.mark.parametrize(
    ("shape", "area"),
    [
        (f"POLYGON Z ({ring(SQUARE, ' 5')})", 1600),
        (f"MULTIPOLYGON ZM (({ring(SQUARE, ' 5 6')}))", 1600),
        (f"POLYGON ({ring(SQUARE[:-1])})", 1600),
        (f"MULTISURFACE (({ring(SQUARE)}))", 1600),
        ("CURVEPOLYGON (CIRCULARSTRING (10 50, 50 90, 90 50, 50 10, 10 50))", pytest.approx(5027, rel=0.002)),
    ],
)
def test_a_mask_covers_its_area_whatever_its_form(toolbox, shape, area):
    xy = scatter(20)
    samples = toolbox.points(xy, z=xy[:, 0])
    mask = toolbox.layer([shape])
    result = toolbox.run("trendsurface", INPUT=samples, FIELD="z", MASK=mask, PIXEL_SIZE=1, OUTPUT=".tif")
    assert np.isfinite(cells(result["OUTPUT"])).sum() == area
