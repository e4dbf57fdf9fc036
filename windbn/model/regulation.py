"""Regulation factors: an expert's doubt about a mean life, as a triangular prior (Su and Fu 2014, equations 4 to 7)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.base.errors import ModelError
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import Constant


@dataclass(frozen=True)
class Triangle:
    """A triangular parameter. Its quantiles run from the shortest mean life to the longest, so a rate's fall."""

    parameter: str
    shortest: float
    mode: float
    longest: float

    @property
    def kink(self) -> float:
        """The cumulative probability of the mode."""
        return (self.mode - self.shortest) / (self.longest - self.shortest)

    def quantile(self, probability: CdfSf) -> Array:
        width = self.longest - self.shortest
        return np.where(
            probability.cdf <= self.kink,
            self.shortest + width * np.sqrt(probability.cdf * self.kink),
            self.longest - width * np.sqrt(probability.sf * (1 - self.kink)),
        )


@dataclass(frozen=True)
class Regulation:
    """One triangle for each of an event's lifetimes, all at the same quantile. A constant probability has none."""

    triangles: tuple[Triangle | None, ...]
    bounded = True

    def kinks(self) -> list[float]:
        """The cumulative probabilities at which the values do not change smoothly."""
        return [triangle.kink for triangle in self.triangles if triangle]

    def values(self, probability: CdfSf) -> list[dict[str, Array]]:
        """Each lifetime's parameter at these quantiles."""
        return [{each.parameter: each.quantile(probability)} if each else {} for each in self.triangles]


def regulate(lifetimes: Sequence[Distribution], parameter: str | None, factor: float) -> Regulation:
    """Equation 7 for each lifetime: of the named parameter, or of the one that its family regulates."""
    return Regulation(tuple(_triangle(lifetime, parameter, factor) for lifetime in lifetimes))


def _triangle(lifetime: Distribution, parameter: str | None, factor: float) -> Triangle | None:
    if isinstance(lifetime, Constant):
        return None
    ends = None if parameter else lifetime.regulation_ends(factor)
    parameter = parameter or lifetime.regulated
    shortest, longest = ends or (_inverse_mean(lifetime, parameter, 1 + sign * factor) for sign in (-1, 1))
    return Triangle(parameter, shortest, lifetime.parameters()[parameter], longest) if shortest != longest else None


def _inverse_mean(lifetime: Distribution, parameter: str, ratio: float) -> float:
    """The parameter's value at which the mean life is ``ratio`` times the given one."""
    given = lifetime.parameters()[parameter]

    def shortfall(log_multiple: float) -> float:
        mean = lifetime.varied({parameter: given * math.exp(log_multiple)}).mean_life()
        return (ratio - mean / lifetime.mean_life()) * math.copysign(1, ratio - 1)

    with np.errstate(all="ignore"):
        for step in (0.01, -0.01):
            if (root := _root_downhill(shortfall, step)) is not None:
                return given * math.exp(root)
    triangle = f"low: {0.9 * given:g}, mode: {given:g}, high: {1.1 * given:g}"
    raise ModelError(
        f"equation 7 has no solution: moving {parameter!r} from {given:g} does not take the mean life steadily to "
        f"{ratio:g} times its given value. Use a smaller factor, or give {parameter!r} a prior of its own, as in "
        f"uncertainty: {{{parameter}: {{triangular: {{{triangle}}}}}}}."
    )


def _root_downhill(function: Callable[[float], float], step: float) -> float | None:
    """The root reached from 0 in steps that all lower ``function``. A Weibull's mean turns back, and may miss."""
    from scipy.optimize import brentq

    previous = function(0.0)
    for count in range(1, 1000):
        value = function(count * step)
        if value <= 0:
            return brentq(function, (count - 1) * step, count * step, xtol=1e-15)
        if not value < previous:
            break
        previous = value
    return None
