"""Chooses the family, and takes anisotropy or a second structure where the evidence is clear."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.feedback import Feedback
from ..base.threads import ordered_map
from .candidates import Candidate, fit_candidate
from .likelihood import Likelihood
from .objectives import LeastSquares, Objective
from .parameterisation import Parameterisation

# Added to a family's deviance. Matérn spans rough to smooth, so the others have to earn their place,
# most of all the very smooth ones, which are overconfident where they are wrong.
HANDICAPS = {"matern": 0.0, "exponential": 0.0, "spherical": 3.0, "cubic": 4.0, "gaussian": 4.0}
_CLEAR_GAIN = 6.0  # the 95% point of χ² with the two numbers that either extension adds
_WEAKEST_ANISOTROPY = 0.9


@dataclass(frozen=True)
class Selector:
    objective: Objective
    likelihood: Likelihood
    spacing: float

    def fit(
        self, tasks: Sequence[tuple[Parameterisation, Candidate | None]], feedback: Feedback
    ) -> list[Candidate]:
        """Fits each parameterisation, from the simpler fit beside it if there is one."""
        fitted = []
        for candidate in ordered_map(
            lambda task: fit_candidate(self.objective, task[0], self.spacing, task[1]), tasks, feedback
        ):
            fitted.append(candidate)
            feedback.progress(len(fitted) / len(tasks))
        return fitted

    def score(self, candidate: Candidate) -> float:
        """The deviance with the family's handicap. Even a curve fitted to bins is judged by likelihood."""
        is_curve = isinstance(self.objective, LeastSquares)
        misfit = self.likelihood.misfit(candidate.model) if is_curve else candidate.misfit
        # Rounded, so that the last digits of a tie do not choose.
        return round(misfit.value + HANDICAPS.get(candidate.parameterisation.families[0], 0.0), 4)

    def refine(self, ranked: Sequence[Candidate], feedback: Feedback) -> Candidate:
        """Extends the first of `ranked` by what the request demands, and tries what it leaves open."""
        # What looks rough may be smooth along one axis or at one scale, so Matérn stays in the running.
        parents = [ranked[0], *(each for each in ranked[1:] if each.parameterisation.families == ("matern",))]
        best = ranked[0]
        request = ranked[0].parameterisation.request
        is_open = request.family == "auto" and not isinstance(self.objective, LeastSquares)
        if is_open and request.ratio is None and not best.parameterisation.anisotropic:
            tasks = [(replace(each.parameterisation, anisotropic=True), each) for each in parents]
            stretched = self.fit(tasks, feedback.part(0, 0.4))
            rival = min(stretched, key=self.score)
            found = f"Anisotropy (azimuth {rival.model.azimuth:.0f}°, ratio {rival.model.ratio:.2f})"
            if rival.model.ratio > _WEAKEST_ANISOTROPY:
                feedback.info(f"{found} is left out: it is too weak to matter.")
            elif self._is_clearly_better(found, rival, best, feedback):
                best = rival
                parents = stretched
        may_nest = is_open and request.structures is None and request.partial_sill is request.range is None
        if request.structures == 2 or may_nest:
            second = "exponential" if request.family == "auto" else request.family
            tasks = [
                (replace(each.parameterisation, families=(*each.parameterisation.families, second)), each)
                for each in parents
            ]
            rival = min(self.fit(tasks, feedback.part(0.4, 1)), key=self.score)
            if not may_nest or self._is_clearly_better("A second structure", rival, best, feedback):
                best = rival
        return best

    def _is_clearly_better(
        self, subject: str, rival: Candidate, plain: Candidate, feedback: Feedback
    ) -> bool:
        if not np.isfinite(rival.misfit.value):
            return False
        # Heavy tails make a normal likelihood too sure of itself, by about this factor.
        scores = rival.misfit.terms[: self.likelihood.count]
        inflation = max(1.0, (np.mean(scores**4) / np.mean(scores**2) ** 2 - 1) / 2)
        needed = max(_CLEAR_GAIN, 1.5 * math.log(self.likelihood.count)) * inflation
        gain = max(self.score(plain) - self.score(rival), 0.0)
        feedback.detail(
            f"{subject} is {'taken' if gain > needed else 'left out'}: it lowers the deviance by {gain:.1f}, "
            f"and clear evidence is more than {needed:.1f}."
        )
        return bool(gain > needed)
