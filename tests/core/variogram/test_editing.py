from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kriging_toolbox.core.covariance.model import Structure, Variogram, gamma_towards, rescale
from kriging_toolbox.core.variogram.editing import Grips

STRUCTURES = [
    (Structure("spherical", 2, 30),),
    (Structure("matern", 2, 10, 1.3),),
    (Structure("power", 0.1, None, 0.7),),
    (Structure("cubic", 1, 10), Structure("exponential", 2, 40)),
]
grips = st.builds(
    lambda structures, ratio, direction, scale: Grips(
        rescale(Variogram(0.5, structures, 30, ratio), variance=scale), len(structures) - 1, direction, 100
    ),
    st.sampled_from(STRUCTURES),
    st.sampled_from([1, 0.4]),
    st.sampled_from([None, 30, 95]),
    st.sampled_from([1e-14, 1, 1e14]),
)


@given(grips, st.floats(0.7, 3))
def test_a_grip_goes_where_it_is_put_and_the_others_stay(before, factor):
    def moved(model):
        after = replace(before, model=model)
        return (
            after.model.nugget / before.model.nugget,
            after.level / before.level,
            after.distance / before.distance,
        )

    assert moved(before.with_nugget(factor * before.model.nugget)) == pytest.approx((factor, 1, 1))
    assert moved(before.with_level(factor * before.level)) == pytest.approx((1, factor, 1))
    stretched = factor if before.is_bounded else 1
    assert moved(before.with_distance(factor * before.distance)) == pytest.approx((1, 1, stretched))


@given(grips)
def test_a_grip_stops_at_the_last_valid_model_and_comes_back(before):
    assert before.with_nugget(-1).nugget == 0
    assert replace(before, model=before.with_distance(-5)).distance > 0
    flat = replace(before, model=before.with_level(-1))
    assert flat.model.structures[-1].partial_sill == 0
    assert replace(flat, model=flat.with_level(before.level)).level / before.level == pytest.approx(1)


def test_the_curve_reaches_the_sill_at_the_grip_in_each_direction():
    model = Variogram(0.5, STRUCTURES[0], 30, 0.4)
    for direction, reach in ((30, 30), (120, 12)):
        assert Grips(model, 0, direction, 100).distance == pytest.approx(reach)
        half, whole = gamma_towards(model, np.array([reach / 2, reach]), direction)
        assert (half, whole) == pytest.approx((0.5 + 2 * 0.6875, 2.5))
