"""A Bayesian model's covariance structure, in sentences with the fields' names."""

from __future__ import annotations

from collections.abc import Sequence

from ..methods.bayes.specification import Specification

_FORMS = {
    "full": "may correlate",
    "diagonal": "are independent",
    "common": "are independent and share one variance",
}
_DECAYS = {"separate": "a range for each process", "shared": "one range for all"}


def describe_structure(specification: Specification, fields: Sequence[str]) -> str:
    """The spatial part, and then the noise."""
    return f"{_spatial_part(specification, fields)} {_noise(specification, fields)}"


def _spatial_part(specification: Specification, fields: Sequence[str]) -> str:
    if specification.spatial == "none":
        return "It is a plain regression, without a spatial effect."
    family = "Matérn" if specification.family == "matern" else specification.family
    if len(fields) == 1:
        return f"The spatial effect of {fields[0]} follows the {family} model."
    return (
        f"The spatial effects of {_listed(fields)} {_FORMS[specification.spatial]}. They follow the {family} "
        f"model, with {_DECAYS[specification.decay]}."
    )


def _noise(specification: Specification, fields: Sequence[str]) -> str:
    if specification.noise == "none":
        return "There is no noise, so the map passes through the samples."
    if len(fields) == 1:
        return "The samples also hold noise."
    return f"The noise terms of {_listed(fields)} {_FORMS[specification.noise]}."


def _listed(fields: Sequence[str]) -> str:
    return f"{', '.join(fields[:-1])} and {fields[-1]}"
