"""The little that a user may say about the automatic map, and whether the samples agree with it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.errors import KrigingError
from ...base.feedback import Concern, Feedback
from ...data.bounds import Bounds, natural_bounds
from ...data.survey import Survey
from .directions import Dial
from .evidence import Evidence


@dataclass(frozen=True)
class AutomaticSettings:
    minimum: float | None = None
    maximum: float | None = None
    period: float | None = None

    def __post_init__(self) -> None:
        if self.period is not None and not 0 < self.period < np.inf:
            raise KrigingError(f"PERIOD is {self.period:g}; it must be above 0, such as 360 for degrees.")
        if self.period is not None and (self.minimum, self.maximum) != (None, None):
            raise KrigingError("Values with a PERIOD have no ends. Unset MINIMUM and MAXIMUM, or PERIOD.")
        if self.minimum is not None and self.maximum is not None and not self.minimum < self.maximum:
            raise KrigingError(
                f"MINIMUM is {self.minimum:g} and MAXIMUM {self.maximum:g}; the first must be the lower. "
                "Correct either."
            )

    @property
    def cured(self) -> list[Concern]:
        """The warnings whose cure would be this very map."""
        return [Concern.EXTREMES, Concern.BOUNDS, *[Concern.DIRECTIONS] * (self.period is not None)]

    def dial(self, survey: Survey) -> Dial | None:
        """The dial on which directions are read; None for ordinary values."""
        if self.period is None:
            return None
        if survey.censored.any():
            raise KrigingError(
                "A direction cannot lie below a limit. Unset PERIOD, or remove the non-detects."
            )
        beyond = np.abs(survey.observed) > self.period * (1 + 1e-4)
        _refuse(survey, beyond, f"beyond PERIOD={self.period:g}", "Correct PERIOD")
        return Dial(self.period, -self.period / 2 if survey.observed.min() < 0 else 0.0)

    def evidence(self, survey: Survey, feedback: Feedback) -> Evidence:
        """The survey in the data's unit, within the bounds that are given or that its values suggest."""
        values = survey.observed
        if survey.censored.all():
            raise KrigingError(
                f"All {len(values):,} samples of '{survey.name}' are non-detects, so it is only known "
                f"that they lie below {values.max():g}. A map needs at least 1 detected value."
            )
        natural = Bounds() if self.period else natural_bounds(values)
        bounds = Bounds(
            natural.minimum if self.minimum is None else self.minimum,
            natural.maximum if self.maximum is None else self.maximum,
        )
        _refuse(survey, values < bounds.minimum, f"below MINIMUM={bounds.minimum:g}", "Lower MINIMUM")
        _refuse(survey, values > bounds.maximum, f"above MAXIMUM={bounds.maximum:g}", "Raise MAXIMUM")
        if self.minimum is None and np.isfinite(bounds.minimum):
            feedback.info("No sample is negative, so the map is not either. MINIMUM sets another bound.")
        if self.maximum is None and np.isfinite(bounds.maximum):
            feedback.info(
                f"The samples end at {bounds.maximum:g}, so the map does too. MAXIMUM sets another bound."
            )
        return Evidence(replace(survey.samples, values=values), survey.censored, bounds)


def _refuse(survey: Survey, wrong: Array, rule: str, cure: str) -> None:
    if wrong.any():
        first = int(wrong.argmax())
        raise KrigingError(
            f"{wrong.sum():,} of the values of '{survey.name}' lie {rule}, such as "
            f"{survey.observed[first]:g} at {survey.rows.describe(survey.row_of_sample[first])}. "
            f"{cure}, correct those values, or list them in NO_DATA."
        )
