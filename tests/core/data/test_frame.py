import numpy as np
import pytest
from datasets import scatter
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.data.frame import Frame


@given(longitude=st.floats(-180, 330), latitude=st.floats(-89, 75), side=st.sampled_from([0.01, 1, 12]))
def test_local_distances_are_those_on_the_ellipsoid(longitude, latitude, side):
    xy = scatter(20, side=side) + [longitude, latitude]
    frame = Frame.around(xy, "EPSG:4326", Feedback())
    coords = frame.to_metric(xy)
    assert frame.kind == "local"
    true = Geod(ellps="WGS84").inv(*xy[:10].T, *xy[10:].T)[2]
    np.testing.assert_allclose(np.linalg.norm(coords[:10] - coords[10:], axis=1), true, rtol=4e-3)
    np.testing.assert_allclose((frame.from_metric(coords) - xy + 180) % 360, 180, atol=1e-6)


def test_wide_data_get_chords():
    xy = np.array([[0.0, 0], [90, 0], [180, 0], [0, 90], [-100, -60]])
    frame = Frame.around(xy, "EPSG:4326", Feedback())
    coords = frame.to_metric(xy)
    assert frame.kind == "globe"
    assert np.linalg.norm(coords[1:4] - coords[0], axis=1) == pytest.approx(6_371_009 * np.sqrt([2, 4, 2]))
    np.testing.assert_allclose(frame.to_metric(frame.from_metric(coords)), coords, atol=1e-6)


def test_a_projection_keeps_its_unit():
    frame = Frame.around(scatter(5), "EPSG:2263", Feedback())
    assert (frame.unit_label, frame.unit_in_metres) == ("ft", pytest.approx(1200 / 3937))
