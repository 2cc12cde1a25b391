"""Says in plain words what the automatic map chose, and why."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .directions import Compass
from .ensemble import Ensemble
from .member import Member

HISTOGRAM = "the spread of the values nearby"

_SHOWN = 0.005
_CLEAR_RATIO = 0.7
_UNEVEN = 1.6  # between the roughness of the rough and the calm tenth; chance alone gives less


def describe_terms(order: int, helpful: Sequence[str], offered: Sequence[str]) -> str:
    used = [*["a slope across the map"] * order, *(f"'{name}'" for name in helpful)]
    useless = [f"'{name}'" for name in offered if name not in helpful]
    text = "Trend: none, since no slope across the map clearly improves the prediction."
    if used:
        text = f"Trend: {', '.join(used)}, since the prediction clearly improves."
    return f"{text} Left out, as no clear help: {', '.join(useless)}." if useless else text


def describe_model(predictor: Ensemble | Compass) -> str:
    if isinstance(predictor, Compass):
        return "the automatic map of directions, from their sine and cosine"
    leader = predictor.members[predictor.leader].recipe.warp.name
    return f"the automatic map, a blend that is led by kriging of the {leader}"


def describe_choices(predictor: Ensemble | Compass, unit: str) -> list[str]:
    if isinstance(predictor, Compass):
        return [
            f"The values go round at {predictor.dial.period:g}, so their sine and cosine are kriged. The "
            "limits are the ends of an arc, clockwise from the lower to the upper."
        ]
    names = [*(f"kriging of the {each.recipe.warp.name}" for each in predictor.members), HISTOGRAM]
    shares = [
        f"{predictor.weights[i]:.0%} {names[i]}"
        for i in np.argsort(-predictor.weights)
        if predictor.weights[i] >= _SHOWN
    ]
    reach = _describe_reach(predictor.members[predictor.leader], unit)
    calm, rough = np.quantile(predictor.roughness_at_witnesses(), [0.1, 0.9])
    uncertainty = (
        "No part is clearly rougher than the rest, so the limits follow the values and the sampling."
    )
    if rough > _UNEVEN * calm:
        uncertainty = (
            f"Some parts are {rough / calm:.1f} times as rough as others. The limits follow that, as well as "
            "the values and the sampling."
        )
    blend = f"The map blends {', '.join(shares)}. These shares best predict samples that are left out."
    if (gap := predictor.members[predictor.leader].recipe.gap_factor) is None:
        return [blend, reach, uncertainty]
    lines = (
        "The samples come in lines or clusters. Leaving out whole ones shows that the errors between them "
        f"are {gap:.2g} times what the variogram expects, and the limits follow that."
    )
    return [blend, reach, uncertainty, lines]


def _describe_reach(member: Member, unit: str) -> str:
    model = member.recipe.model
    reach = float(f"{model.effective_range:.2g}")
    is_stretched = model.ratio < _CLEAR_RATIO
    # A range longer than the survey is an extrapolation, and its figure means little.
    if reach > member.scores.space.span(member.scores.coords):
        direction = f", most of all along the azimuth {model.azimuth:.0f}°" if is_stretched else ""
        return f"Samples stay somewhat alike across the whole survey{direction}."
    text = f"Samples are alike up to about {reach:,.10g} {unit} apart"
    if is_stretched:
        return f"{text} along the azimuth {model.azimuth:.0f}°, and {model.ratio:.2f} times as far across it."
    return f"{text}, much the same in all directions."
