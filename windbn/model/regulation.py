"""Regulation factors: an expert's doubt about a mean life, as a triangular prior on one parameter.

This is section 4.2 of Su and Fu (2014). An expert can judge a mean life more easily than a parameter. So let g(K) be
the mean life as a function of the parameter K (equation 4), let k be the given value, and let θ be the regulation
factor. The mean life may lie from (1 - θ) g(k) to (1 + θ) g(k) (equation 6), and equation 7 takes that back to K::

    a = g⁻¹((1 - θ) g(k))
    b = g⁻¹((1 + θ) g(k))
    K ~ triangular(low = min(a, b), mode = k, high = max(a, b))

Their example is an exponential lifetime with the rate 1/1000 and θ = 0.2. Its rate runs from 1/1200 to 1/800.

Where we depart from the paper, or decide what it leaves open:

- θ must be below 1. The paper allows 1, which would mean a life of 0.
- A plain factor moves one parameter, as in the paper's case study. Each family names its own as ``regulated``.
- A power law's is ``rho``, and not the Weibull scale that stands for it. The two triangles have the same ends in the
  mean life, but differ between them, as do those of an exponential's rate and of its mean.
- A normal's mean is multiplied by 1 ± θ as it stands, before the truncation at 0.
- An event's own lifetime and its cases' each get a triangle, and all are at the same quantile. So a part that is worse
  than expected is so in every wind.
- Where g⁻¹ has no closed form it is solved for, and it is an error if there is no solution.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.base.errors import ModelError
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import Constant

_LOG_STEP = 0.01  # the search for g⁻¹ moves the parameter by 1 % at a time
_MOST_STEPS = 1000
_ROOT_TOLERANCE = 1e-15


@dataclass(frozen=True)
class Triangle:
    """The triangular prior of one parameter.

    Its quantiles run from the shortest mean life to the longest. So those of a rate fall as the probability rises.

    Attributes:
        parameter: The parameter's name.
        shortest: Its value for the shortest mean life.
        mode: Its given value.
        longest: Its value for the longest mean life.
    """

    parameter: str
    shortest: float
    mode: float
    longest: float

    @property
    def kink(self) -> float:
        """The cumulative probability of the mode."""
        return (self.mode - self.shortest) / (self.longest - self.shortest)

    def quantile(self, probability: CdfSf) -> Array:
        """Return the parameter's values at these cumulative probabilities."""
        width = self.longest - self.shortest
        before_mode = self.shortest + width * np.sqrt(probability.cdf * self.kink)
        after_mode = self.longest - width * np.sqrt(probability.sf * (1 - self.kink))
        return np.where(probability.cdf <= self.kink, before_mode, after_mode)


@dataclass(frozen=True)
class Regulation:
    """One regulation factor of an event, as a source of uncertainty (see ``model.uncertainty``).

    Attributes:
        triangles: One for each of the event's lifetimes. It is None for one that does not move, such as a probability.
        bounded: True, since a triangle has two ends, and so quadrature need not reach into tails.
    """

    triangles: tuple[Triangle | None, ...]
    bounded = True

    def kinks(self) -> list[float]:
        """Return the cumulative probabilities at which the values do not change smoothly."""
        return [triangle.kink for triangle in self.triangles if triangle]

    def values(self, probability: CdfSf) -> list[dict[str, Array]]:
        """Return, for each lifetime, its parameter's values at these cumulative probabilities."""
        return [{triangle.parameter: triangle.quantile(probability)} if triangle else {} for triangle in self.triangles]


def regulate(lifetimes: Sequence[Distribution], parameter: str | None, factor: float) -> Regulation:
    """Apply equation 7 to each of an event's lifetimes.

    Args:
        lifetimes: The event's own lifetime, and its cases'.
        parameter: The parameter to move, or None for the one that each lifetime's family regulates.
        factor: The regulation factor θ.

    Raises:
        ModelError: If the parameter cannot move a mean life that far.
    """
    return Regulation(tuple(_triangle(lifetime, parameter, factor) for lifetime in lifetimes))


def _triangle(lifetime: Distribution, parameter: str | None, factor: float) -> Triangle | None:
    """Return equation 7 for one lifetime, or None if that leaves it as it is."""
    if isinstance(lifetime, Constant):
        return None
    ends = None
    if parameter is None:
        parameter = lifetime.regulated
        ends = lifetime.regulation_ends(factor)
    if ends is None:
        ends = _inverse_mean(lifetime, parameter, 1 - factor), _inverse_mean(lifetime, parameter, 1 + factor)
    shortest, longest = ends
    if shortest == longest:  # the factor is too small for floating point
        return None
    return Triangle(parameter, shortest, lifetime.parameters()[parameter], longest)


def _inverse_mean(lifetime: Distribution, parameter: str, ratio: float) -> float:
    """Return g⁻¹(ratio g(k)): the parameter's value at which the mean life is ``ratio`` times the given one."""
    given = lifetime.parameters()[parameter]

    def still_to_go(log_multiple: float) -> float:
        """Return how far the mean life's ratio still is from the wanted one. It is positive at the given value."""
        mean = lifetime.varied({parameter: given * math.exp(log_multiple)}).mean_life()
        return (ratio - mean / lifetime.mean_life()) * math.copysign(1, ratio - 1)

    with np.errstate(all="ignore"):
        for step in (_LOG_STEP, -_LOG_STEP):  # the mean life may rise or fall with the parameter
            root = _root_downhill(still_to_go, step)
            if root is not None:
                return given * math.exp(root)
    triangle = f"low: {0.9 * given:g}, mode: {given:g}, high: {1.1 * given:g}"
    raise ModelError(
        f"equation 7 has no solution: moving {parameter!r} from {given:g} does not take the mean life steadily to "
        f"{ratio:g} times its given value. Use a smaller factor, or give {parameter!r} a prior of its own, as in "
        f"uncertainty: {{{parameter}: {{triangular: {{{triangle}}}}}}}."
    )


def _root_downhill(function: Callable[[float], float], step: float) -> float | None:
    """Return the root that is reached from 0 in steps that all lower ``function``, or None if there is none.

    A root beyond a rise does not count, because between the triangle's ends the mean life must move one way only. A
    Weibull's mean, for one, first falls with its shape and then rises again.
    """
    from scipy.optimize import brentq

    previous = function(0.0)
    for count in range(1, _MOST_STEPS):
        value = function(count * step)
        if value <= 0:
            return brentq(function, (count - 1) * step, count * step, xtol=_ROOT_TOLERANCE)
        if not value < previous:  # which also stops at NaN
            break
        previous = value
    return None
