"""What a distribution is to the solvers and to a model file. The families themselves are in ``families``.

Every method works on arrays, and on parameters that ``varied`` has turned into arrays. Callers silence numpy's
warnings, because 0 and infinity are ordinary arguments.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np
from scipy import special

from windbn.base.arrays import Array, CdfSf
from windbn.base.checks import POSITIVE, Problems, Range

MANY_VALUES = 1000  # for which it pays to see whether one exponential will do

FAMILIES: dict[str, type["Family"]] = {}
"""Each family under its key in a model file."""


@dataclass(frozen=True)
class Family:
    """Named, checked parameters that a model file can hold. They are positive unless ``ranges`` says otherwise."""

    key: ClassVar[str]
    summary: ClassVar[str] = ""
    exactly_one_of: ClassVar[tuple[str, ...]] = ()
    ranges: ClassVar[Mapping[str, Range]] = {}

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
        """The parameters as the user gave them."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


def described(description: str) -> dict[str, str]:
    """Return the ``metadata`` of a family's field: one line about the parameter, for the JSON Schema."""
    return {"description": description}


class Distribution(ABC):
    """What the solvers need of a distribution."""

    ranges: ClassVar[Mapping[str, Range]] = {}
    aliases: ClassVar[Mapping[str, str]] = {}
    """Parameters that are another way to write one of the others."""
    may_be_negative: ClassVar[bool] = False
    is_lifetime: ClassVar[bool] = True
    """False for a part that is repaired, which has only a chance of being failed at each time."""
    light_tailed: ClassVar[bool] = True
    """Whether the tail is known to fall faster than any power, so that every moment is finite."""

    @property
    def regulated(self) -> str:
        """The parameter that a plain regulation factor moves."""
        return "scale"

    @abstractmethod
    def parameters(self) -> dict[str, float]:
        """The parameters that can be made uncertain."""

    @abstractmethod
    def cdf_sf(self, x: Array) -> CdfSf:
        """P(X <= x) and P(X > x)."""

    @abstractmethod
    def density(self, x: Array) -> Array:
        """The density at finite ``x``."""

    @abstractmethod
    def quantile(self, probability: CdfSf) -> Array:
        """The inverse of ``cdf_sf``."""

    @abstractmethod
    def mean_life(self) -> float:
        """g of equation 4 in Su and Fu (2014)."""

    def cumulative_hazard(self, x: Array) -> Array:
        """-ln P(X > x), which is the expected number of failures under minimal repair. It outlasts that probability."""
        cdf_sf = self.cdf_sf(x)
        return np.where(cdf_sf.sf > 1e-300, to_cumulative_hazard(cdf_sf), self._far_hazard(x))

    def _far_hazard(self, x: Array) -> Array:
        """The cumulative hazard where the survival probability underflows."""
        return np.full(np.shape(x), math.inf)

    def time_of_hazard(self, hazard: Array) -> Array | None:
        """The inverse of ``cumulative_hazard``, if it has a closed form."""
        return None

    def landmarks(self, probability: CdfSf) -> Array:
        """The quantiles, given that the value is finite."""
        return self.quantile(probability)

    def range_of(self, parameter: str) -> Range:
        """The values that a parameter may take."""
        return self.ranges.get(parameter, POSITIVE)

    def kinks(self) -> tuple[float, ...]:
        """The cumulative probabilities at which the density has a corner."""
        return ()

    def regulation_ends(self, factor: float) -> tuple[float, float] | None:
        """The regulated parameter's values for the shortest and the longest mean life, if they have a closed form."""
        value = self.parameters()[self.regulated]
        return value * (1 - factor), value * (1 + factor)

    def varied(self, values: Mapping[str, Any]) -> Self:
        """A copy with other parameters, which may be arrays."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), **values)
        return other


class ByHazard(Distribution):
    """A lifetime that is defined by its ``cumulative_hazard`` and its ``_hazard``."""

    @abstractmethod
    def _hazard(self, x: Array) -> Array: ...

    def cdf_sf(self, x: Array) -> CdfSf:
        return from_cumulative_hazard(self.cumulative_hazard(x))

    def density(self, x: Array) -> Array:
        survival = self.cdf_sf(x).sf
        return np.where(survival > 0, self._hazard(x) * survival, 0.0)

    def mean_life(self) -> float:
        return math.nan


class ClosedForm(Family, Distribution):
    """A family that we compute ourselves. Its fields are its parameters."""

    light_tailed: ClassVar[bool] = False  # the safe side: a family that knows better says so

    def parameters(self) -> dict[str, float]:
        return self.written()


def from_cumulative_hazard(hazard: Array) -> CdfSf:
    """The inverse of ``to_cumulative_hazard``."""
    below = -np.expm1(log_survival := -hazard)
    return CdfSf(below, 1 - below if np.size(below) > MANY_VALUES and below.max() < 0.5 else np.exp(log_survival))


def to_cumulative_hazard(probability: CdfSf) -> Array:
    """-ln P(X > x), from whichever probability has more digits."""
    return np.where(probability.cdf < 0.5, -np.log1p(-probability.cdf), -np.log(probability.sf))


def normal_split(score: Array) -> CdfSf:
    """The standard normal distribution at ``score``."""
    tail, is_low = special.ndtr(-np.abs(score)), score < 0
    return CdfSf(np.where(is_low, tail, rest := 1 - tail), np.where(is_low, rest, tail))


def normal_density(score: Array) -> Array:
    """The standard normal density at ``score``."""
    return np.exp(-score * score / 2) / math.sqrt(2 * math.pi)
