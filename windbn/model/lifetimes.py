"""Times to failure: a constant probability, and a distribution that is cut off at 0.

A part with the probability p has failed at time 0 or never does. A distribution that is truncated to the range from a
to b, which for a lifetime is from 0 to infinity, is renormalised::

    Constant    F(t) = p    for every t
    Truncated   F(t) = (F_whole(t) - F_whole(a)) / (F_whole(b) - F_whole(a))

Su and Fu (2014) use normal lifetimes as they are. We truncate them, which changes nothing that can be seen when the
mean is many standard deviations above 0, as theirs are.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from windbn.base.arrays import Array, CdfSf, probability_between
from windbn.base.checks import POSITIVE, PROBABILITY, Range
from windbn.base.errors import ModelError, Problem
from windbn.model.distributions import Distribution
from windbn.model.families import Normal
from windbn.model.scipy_distributions import as_distribution

_CANCELS = 1e-4  # a difference this much smaller than its terms has lost four digits


@dataclass(frozen=True)
class Constant(Distribution):
    """A part that has failed at time 0 with some probability, and otherwise never fails.

    Attributes:
        probability: The probability that the user gave.
        share: The part of it that belongs to this event, if the event is one cause in a common-cause group.
    """

    probability: float
    share: float = 1.0
    ranges: ClassVar = {"probability": PROBABILITY}

    def parameters(self) -> dict[str, float]:
        return {"probability": self.probability}

    def cdf_sf(self, x: Array) -> CdfSf:
        failed = self.share * self.probability + np.zeros(np.shape(x))
        return CdfSf(failed, 1 - failed)

    def density(self, x: Array) -> Array:
        return np.zeros_like(self.cdf_sf(x).cdf)

    def quantile(self, probability: CdfSf) -> Array:
        return np.where(probability.cdf <= self.share * self.probability, 0.0, math.inf)

    def mean_life(self) -> float:
        return 0.0 if self.share * self.probability == 1 else math.inf


@dataclass(frozen=True)
class Truncated:
    """The distribution ``whole``, given that its value lies between ``low`` and ``high``.

    Its methods mean what those of a ``Distribution`` do.
    """

    whole: Distribution
    low: float = 0.0
    high: float = math.inf
    may_be_negative = False

    @cached_property
    def _ends(self) -> tuple[CdfSf, CdfSf]:
        """The whole distribution's probabilities at ``low`` and at ``high``."""
        return self.whole.cdf_sf(np.array([self.low])), self.whole.cdf_sf(np.array([self.high]))

    @cached_property
    def mass(self) -> Array:
        """The probability that is kept."""
        return probability_between(*self._ends)

    def cdf_sf(self, x: Array) -> CdfSf:
        at_low, at_high = self._ends
        at_x = self.whole.cdf_sf(x)
        if not (at_low.cdf.any() or at_high.sf.any()):  # nothing is cut off
            return at_x
        below = probability_between(at_low, at_x)
        # Just above `low` that difference cancels, so integrate the density there, by Simpson's rule.
        cancels = below < _CANCELS * np.minimum(at_low.cdf, at_low.sf)
        if cancels.any():
            at_ends = self.whole.density(np.array([self.low])) + self.whole.density(x)
            at_middle = self.whole.density((x + self.low) / 2)
            below = np.where(cancels, (x - self.low) * (at_ends + 4 * at_middle) / 6, below)
        return CdfSf(below / self.mass, probability_between(at_x, at_high) / self.mass)

    def density(self, x: Array) -> Array:
        return self.whole.density(x) / self.mass

    def cumulative_hazard(self, x: Array) -> Array:
        """Return -ln R(x). Only a lifetime has one, so this takes ``high`` to be infinite."""
        failed = self.cdf_sf(x).cdf
        return np.where(failed < 0.5, -np.log1p(-failed), self.whole.cumulative_hazard(x) + np.log(self.mass))

    def quantile(self, probability: CdfSf) -> Array:
        at_low, at_high = self._ends
        below, above = probability.cdf * self.mass, probability.sf * self.mass
        values = self.whole.quantile(CdfSf(at_low.cdf + below, at_high.sf + above))
        # A tiny probability is lost in that sum. So close to `low`, the density is as good as constant.
        is_lost = below < _CANCELS**2 * np.minimum(at_low.cdf, at_low.sf)
        if is_lost.any():
            values = np.where(is_lost, self.low + below / self.whole.density(np.array([self.low])), values)
        return np.clip(values, self.low, self.high)

    finite_quantile = quantile


Lifetime = Distribution | Truncated
"""The distribution of a time to failure, which is never negative."""


def time_to_failure(distribution: Lifetime) -> Lifetime:
    """Return the distribution as a time: truncated at 0 if it may be negative, and otherwise as it is."""
    if distribution.may_be_negative and isinstance(distribution, Distribution):
        return Truncated(distribution)
    return distribution


def parameter_range(lifetime: Distribution, parameter: str) -> Range:
    """Return the values that a lifetime's parameter may take. A normal's mean is positive when it is a lifetime's."""
    return POSITIVE if isinstance(lifetime, Normal) else lifetime.range_of(parameter)


def as_lifetime(given: object) -> Distribution:
    """Return what a user gave as a lifetime, ready for computing, or raise ``ModelError`` if it cannot be one."""
    distribution = as_distribution(given)
    if isinstance(distribution, Normal) and distribution.mean not in POSITIVE:
        raise ModelError([Problem(("normal", "mean"), f"must be {POSITIVE.words}, not {distribution.mean:g}.")])
    with np.errstate(all="ignore"):
        if distribution.may_be_negative and not Truncated(distribution).mass > 0:
            raise ModelError("this distribution has no values above 0, so it cannot be a time to failure.")
    return distribution
