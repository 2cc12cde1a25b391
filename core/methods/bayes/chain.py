"""The posterior density, and one Markov chain on it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.threads import checkpoint
from .likelihood import CoefficientPosterior, MarginalLikelihood
from .parameterisation import ParameterSpace
from .proposal import Proposal
from .specification import Parameters


@dataclass(frozen=True)
class State:
    point: Array
    log_density: float
    parameters: Parameters
    regression: CoefficientPosterior


@dataclass(frozen=True)
class Density:
    space: ParameterSpace
    likelihood: MarginalLikelihood

    def at(self, point: Array) -> State | None:
        """None where the density is nil."""
        checkpoint()
        with np.errstate(all="ignore"):
            parameters, log_prior = self.space.decode(point)
            if parameters is None or not math.isfinite(log_prior):
                return None
            regression = self.likelihood.regression(parameters)
            if regression is None or not math.isfinite(total := log_prior + regression.log_likelihood):
                return None
        return State(point, total, parameters, regression)


class Chain:
    """Has its own random numbers, so its draws do not depend on the threads."""

    def __init__(self, density: Density, state: State, generator: np.random.Generator) -> None:
        self._density = density
        self._state = state
        self._generator = generator
        self._length = 0.5
        self._fresh_rate = 0.2

    def walk(self, proposal: Proposal, count: int, *, adapt: bool) -> tuple[Array, Array]:
        """Points (count, size), and draws: the scaled β, the covariance parameters and the deviance."""
        points = []
        draws = []
        excess = self._state.log_density - proposal.log_density(self._state.point)
        packed = self._state.parameters.pack()
        for _ in range(count):
            before = self._state
            excess = self._move(proposal, excess, adapt)
            if self._state is not before:
                packed = self._state.parameters.pack()
            regression = self._state.regression
            beta = regression.fit.coefficients(self._generator.standard_normal(len(regression.fit.root) - 1))
            points.append(self._state.point)
            draws.append(np.concatenate([beta, packed, [regression.deviance(beta)]]))
        return np.array(points), np.array(draws)

    def _move(self, proposal: Proposal, excess: float, adapt: bool) -> float:
        """One Metropolis-Hastings step. `excess` is the log of posterior over proposal at the state."""
        generator = self._generator
        is_fresh = generator.random() < min(max(2.5 * self._fresh_rate, 0.1), 0.7)
        # An occasional short step frees a chain from a corner that the mixture does not know.
        length = self._length * (0.3 if generator.random() < 0.3 else 1.0)
        point = proposal.draw(generator) if is_fresh else proposal.step(self._state.point, length, generator)
        state = self._density.at(point)
        new_excess = state.log_density - proposal.log_density(point) if state else -math.inf
        chance = math.exp(min(new_excess - excess, 0.0))
        if adapt and is_fresh:
            self._fresh_rate += 0.03 * (chance - self._fresh_rate)
        elif adapt and length == self._length:
            self._length = min(max(self._length * math.exp(0.1 * (chance - 0.35)), 0.01), 0.95)
        if generator.random() < chance and state:
            self._state = state
            return new_excess
        return excess
