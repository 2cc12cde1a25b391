"""A covariate of class codes, which gets a term for each class."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array

_TERM = re.compile(r"(?P<covariate>.+)\[(?P<code>-?\d+) vs (?P<base>-?\d+)\]")


@dataclass(frozen=True)
class CovariateClasses:
    """The first class is the base, which the intercept stands for. The others' terms add to it."""

    codes: tuple[int, ...]

    @classmethod
    def of(cls, sampled: Array) -> CovariateClasses:
        """The classes of these samples, with the commonest as the base."""
        codes, counts = np.unique(sampled, return_counts=True)
        base = codes[counts.argmax()]
        return cls((int(base), *(int(code) for code in codes if code != base)))

    @classmethod
    def from_names(cls, names: Sequence[str]) -> CovariateClasses | None:
        """The inverse of `names`, for the terms of one covariate in a stored model."""
        terms = [term for term in map(_TERM.fullmatch, names) if term]
        return cls((int(terms[0]["base"]), *(int(term["code"]) for term in terms))) if terms else None

    def names(self, covariate: str) -> list[str]:
        """Such as 'landcover[3 vs 1]'."""
        return [f"{covariate}[{code} vs {self.codes[0]}]" for code in self.codes[1:]]

    def terms(self, codes: Array) -> Array:
        """A column of 0 and 1 for each class but the base; NaN for any other code."""
        matches = codes[:, None] == self.codes
        return np.where(matches.any(axis=1, keepdims=True), matches[:, 1:], np.nan)


def group_terms(names: Sequence[str]) -> dict[str, list[int]]:
    """Each covariate, and its columns among the terms of these names: several for one of classes."""
    groups: dict[str, list[int]] = {}
    for column, name in enumerate(names):
        term = _TERM.fullmatch(name)
        groups.setdefault(term["covariate"] if term else name, []).append(column)
    return groups
