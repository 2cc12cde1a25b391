"""A sum-metric model in words and as a table, with its ranges on the ground and in level."""

from __future__ import annotations

from typing import NamedTuple

from ...data.profiles.axis import Axis
from .model import ProfileModel


class Component(NamedTuple):
    name: str
    sill: float  # or the slope
    ground_range: float | None = None
    level_range: float | None = None
    shape: float | None = None


def components(model: ProfileModel, axis: Axis) -> list[Component]:
    """Each nugget and structure, and then what a profile shares."""
    names = {
        "both": "joint",
        "ground": "horizontal" if axis.kind == "depth" else "spatial",
        "levels": "vertical" if axis.kind == "depth" else "temporal",
    }
    found = []
    for part in model.parts:
        if part is model.main:
            found.append(Component("nugget", part.variogram.nugget))
        elif part.variogram.nugget:
            found.append(Component(f"{names[part.over]} nugget", part.variogram.nugget))
        for each in part.variogram.structures:
            ranges = [each.range / factor if each.range and factor else None for factor in part.factors]
            name = f"{names[part.over]} {each.family}"
            found.append(Component(name, each.partial_sill, ranges[0], ranges[1], each.shape))
    if model.profile_sill:
        found.append(Component(f"{axis.profile} offset", model.profile_sill))
    return found


def describe_profile_model(model: ProfileModel, axis: Axis, unit: str) -> str:
    """`unit` is that of distances on the ground."""
    level_range = "vertical range" if axis.kind == "depth" else "time range"
    texts = []
    for each in components(model, axis):
        numbers = [f"range {each.ground_range:.5g} {unit}"] if each.ground_range else []
        numbers += [f"{level_range} {each.level_range:.4g} {axis.unit}"] if each.level_range else []
        numbers += [f"shape {each.shape:.3g}"] if each.shape else []
        texts.append(f"{each.name} {each.sill:.4g}" + (f" ({', '.join(numbers)})" if numbers else ""))
    main = model.main.variogram
    direction = f"; azimuth {main.azimuth:.0f}°, ratio {main.ratio:.2f}" if main.ratio != 1 else ""
    return " + ".join(texts) + direction
