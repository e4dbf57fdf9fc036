"""Times to failure: a distribution cut off at 0, or a constant probability."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from windbn.base.arrays import Array, CdfSf, between
from windbn.base.checks import POSITIVE, PROBABILITY, Range
from windbn.base.errors import ModelError, Problem
from windbn.model.distributions import Distribution
from windbn.model.families import Normal
from windbn.model.scipy_distributions import as_distribution

_CANCELS = 1e-4  # a difference this much smaller than its terms has lost four digits


@dataclass(frozen=True)
class Constant(Distribution):
    """A part that has failed at time 0 with this probability, and otherwise never fails.

    A common-cause group takes a ``share`` of the probability for each cause.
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
    """A distribution, given that its value lies between ``low`` and ``high``."""

    whole: Distribution
    low: float = 0.0
    high: float = math.inf

    @cached_property
    def _ends(self) -> tuple[CdfSf, CdfSf]:
        return self.whole.cdf_sf(np.array([self.low])), self.whole.cdf_sf(np.array([self.high]))

    @cached_property
    def mass(self) -> Array:
        """The probability that is kept."""
        return between(*self._ends)

    def cdf_sf(self, x: Array) -> CdfSf:
        start, end = self._ends
        inside = self.whole.cdf_sf(x)
        if not (start.cdf.any() or end.sf.any()):
            return inside
        below = between(start, inside)
        if (near := below < _CANCELS * np.minimum(*start)).any():
            ends = self.whole.density(np.array([self.low])) + self.whole.density(x)
            simpson = (x - self.low) * (ends + 4 * self.whole.density((x + self.low) / 2)) / 6
            below = np.where(near, simpson, below)
        return CdfSf(below / self.mass, between(inside, end) / self.mass)

    def density(self, x: Array) -> Array:
        return self.whole.density(x) / self.mass

    def cumulative_hazard(self, x: Array) -> Array:
        below = self.cdf_sf(x).cdf
        return np.where(below < 0.5, -np.log1p(-below), self.whole.cumulative_hazard(x) + np.log(self.mass))

    def quantile(self, probability: CdfSf) -> Array:
        start, end = self._ends
        below, above = probability.cdf * self.mass, probability.sf * self.mass
        values = self.whole.quantile(CdfSf(start.cdf + below, end.sf + above))
        if (near := below < _CANCELS**2 * np.minimum(*start)).any():
            values = np.where(near, self.low + below / self.whole.density(np.array([self.low])), values)
        return np.clip(values, self.low, self.high)

    landmarks = quantile
    may_be_negative = False


Lifetime = Distribution | Truncated


def time_to_failure(distribution: Distribution) -> Lifetime:
    """The distribution as a time, which is never negative."""
    return Truncated(distribution) if distribution.may_be_negative else distribution


def parameter_range(lifetime: Distribution, parameter: str) -> Range:
    """The values that a lifetime's parameter may take."""
    return POSITIVE if isinstance(lifetime, Normal) else lifetime.range_of(parameter)


def as_lifetime(given: object) -> Distribution:
    """What a user gave as a lifetime, checked and ready for computing."""
    distribution = as_distribution(given)
    if isinstance(distribution, Normal) and distribution.mean not in POSITIVE:
        raise ModelError([Problem(("normal", "mean"), f"must be {POSITIVE.words}, not {distribution.mean:g}.")])
    with np.errstate(all="ignore"):
        if distribution.may_be_negative and not Truncated(distribution).mass > 0:
            raise ModelError("this distribution has no values above 0, so it cannot be a time to failure.")
    return distribution
