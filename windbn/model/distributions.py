"""What a distribution is to the solvers and to a model file. The families themselves are in ``model.families``.

A time to failure T is described by any one of these, from which the others follow::

    distribution function   F(t) = P(T <= t)        cdf_sf(t).cdf
    reliability             R(t) = P(T > t)         cdf_sf(t).sf
    density                 f(t) = F'(t)            density(t)
    cumulative hazard       H(t) = -ln R(t)         cumulative_hazard(t)
    hazard                  h(t) = f(t) / R(t)

F and R are always computed apart, since one minus the other loses the digits of a small one.

Every method works on arrays, and on parameters that ``varied`` has turned into arrays. Callers silence numpy's
warnings, because 0 and infinity are ordinary arguments.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import ClassVar, Self, TypeAlias

import numpy as np
from scipy import special

from windbn.base.arrays import Array, CdfSf
from windbn.base.checks import POSITIVE, Problems, Range

Values: TypeAlias = float | Array
"""One value of a parameter, or an array of values that are computed with at once."""

MANY_VALUES = 1000
"""The size of an array from which it pays to look for a shorter formula, such as one with a single exponential."""

_UNDERFLOW = 1e-300  # a reliability below this is about to lose its digits

FAMILIES: dict[str, type["Family"]] = {}
"""Each family under its key in a model file. A subclass of ``Family`` that sets ``key`` is added by itself."""


@dataclass(frozen=True)
class Family:
    """Named, checked parameters that a model file can hold. A subclass's fields are its parameters.

    Attributes:
        key: The family's name in a model file.
        summary: One line about the family, for the JSON Schema.
        ranges: The values that each parameter may take. One that is not listed must be positive.
        exactly_one_of: Parameters that are different ways to say one thing, so that only one may be given.
    """

    key: ClassVar[str]
    summary: ClassVar[str] = ""
    ranges: ClassVar[Mapping[str, Range]] = {}
    exactly_one_of: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        if "key" in vars(cls):
            FAMILIES[cls.key] = cls

    def __post_init__(self) -> None:
        problems = Problems()
        for name, value in self.written().items():
            if problems.number((self.key, name), value, self.ranges.get(name, POSITIVE)):
                object.__setattr__(self, name, float(value))
        problems.raise_any()

    def written(self) -> dict[str, float]:
        """Return the parameters as the user gave them, and as a model file holds them."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


def described(description: str) -> dict[str, str]:
    """Return the ``metadata`` of a family's field: one line about the parameter, for the JSON Schema."""
    return {"description": description}


class Distribution(ABC):
    """What the solvers need of a distribution.

    Attributes:
        ranges: The values that each parameter may take. One that is not listed must be positive.
        aliases: For a parameter that is only another way to give one of the others, the name of that other one.
        may_be_negative: Whether it has values below 0. As a lifetime it is then truncated.
        is_lifetime: False for a part that is repaired, which has only a chance of being failed at each time.
        light_tailed: Whether the tail is known to fall faster than any power, so that every moment is finite.
    """

    ranges: ClassVar[Mapping[str, Range]] = {}
    aliases: ClassVar[Mapping[str, str]] = {}
    may_be_negative: ClassVar[bool] = False
    is_lifetime: ClassVar[bool] = True
    light_tailed: ClassVar[bool] = True

    @property
    def regulated(self) -> str:
        """The parameter that a regulation factor moves, unless the user names another."""
        return "scale"

    @abstractmethod
    def parameters(self) -> dict[str, float]:
        """Return the parameters that can be made uncertain, with their values."""

    @abstractmethod
    def cdf_sf(self, x: Array) -> CdfSf:
        """Return P(X <= x) and P(X > x)."""

    @abstractmethod
    def density(self, x: Array) -> Array:
        """Return the density at ``x``. The caller keeps ``x`` finite, though the density may be infinite."""

    @abstractmethod
    def quantile(self, probability: CdfSf) -> Array:
        """Return the values at which ``cdf_sf`` gives these probabilities."""

    @abstractmethod
    def mean_life(self) -> float:
        """Return the mean time to failure, which is g in equation 4 of Su and Fu (2014). It is NaN if not known."""

    def cumulative_hazard(self, x: Array) -> Array:
        """Return H(x) = -ln P(X > x), even where that probability is too small for floating point.

        It is also the expected number of failures by ``x`` under minimal repair.
        """
        probability = self.cdf_sf(x)
        return np.where(probability.sf > _UNDERFLOW, to_cumulative_hazard(probability), self._far_hazard(x))

    def _far_hazard(self, x: Array) -> Array:
        """Return the cumulative hazard where the reliability underflows. With no formula for that, it is infinite."""
        return np.full(np.shape(x), math.inf)

    def time_of_hazard(self, hazard: Array) -> Array | None:
        """Return the times at which the cumulative hazard has these values, or None if that has no closed form."""
        return None

    def finite_quantile(self, probability: CdfSf) -> Array:
        """Return the quantiles, given that the value is finite. They show a solver where the failures lie in time."""
        return self.quantile(probability)

    def range_of(self, parameter: str) -> Range:
        """Return the values that a parameter may take."""
        return self.ranges.get(parameter, POSITIVE)

    def kinks(self) -> tuple[float, ...]:
        """Return the cumulative probabilities at which the density has a corner, so that quadrature can split there."""
        return ()

    def regulation_ends(self, factor: float) -> tuple[float, float] | None:
        """Return the regulated parameter's values for the shortest and the longest mean life.

        These are a and b of ``model.regulation``. This default suits a parameter to which the mean life is
        proportional. None asks for a numerical solution.
        """
        value = self.parameters()[self.regulated]
        return value * (1 - factor), value * (1 + factor)

    def varied(self, values: Mapping[str, Values]) -> Self:
        """Return a copy with other values of some parameters. They may be arrays, and are not checked."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), **values)
        return other


class ByHazard(Distribution):
    """A lifetime that is defined by its cumulative hazard H and its hazard h: R = exp(-H), and f = h R."""

    @abstractmethod
    def _hazard(self, x: Array) -> Array:
        """Return the hazard h(x)."""

    def cdf_sf(self, x: Array) -> CdfSf:
        return from_cumulative_hazard(self.cumulative_hazard(x))

    def density(self, x: Array) -> Array:
        reliability = self.cdf_sf(x).sf
        return np.where(reliability > 0, self._hazard(x) * reliability, 0.0)

    def mean_life(self) -> float:
        return math.nan


class ClosedForm(Family, Distribution):
    """A family that we compute ourselves. Its fields are its parameters. This is the base for a new family."""

    light_tailed: ClassVar[bool] = False  # the safe side: a family that knows better says so

    def parameters(self) -> dict[str, float]:
        return self.written()


def from_cumulative_hazard(hazard: Array) -> CdfSf:
    """Return F = 1 - exp(-H) and R = exp(-H), from the cumulative hazard H."""
    log_reliability = -hazard
    failed = -np.expm1(log_reliability)
    if np.size(failed) > MANY_VALUES and failed.max() < 0.5:
        return CdfSf(failed, 1 - failed)  # R is above a half, so this loses no digit and saves an exponential
    return CdfSf(failed, np.exp(log_reliability))


def to_cumulative_hazard(probability: CdfSf) -> Array:
    """Return the cumulative hazard H = -ln R, from whichever of F and R has more digits."""
    return np.where(probability.cdf < 0.5, -np.log1p(-probability.cdf), -np.log(probability.sf))


def normal_cdf_sf(score: Array) -> CdfSf:
    """Return P(Z <= score) and P(Z > score), for a standard normal Z."""
    smaller = special.ndtr(-np.abs(score))
    larger = 1 - smaller
    is_low = score < 0
    return CdfSf(np.where(is_low, smaller, larger), np.where(is_low, larger, smaller))


def normal_density(score: Array) -> Array:
    """Return the standard normal density at ``score``."""
    return np.exp(-score * score / 2) / math.sqrt(2 * math.pi)
