"""The families of lifetimes. A new family is one class here, as docs/extending.md shows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np
from scipy import special

from windbn.base.arrays import Array, CdfSf, gauss_rule
from windbn.base.checks import ANY, NOT_NEGATIVE, Range
from windbn.base.errors import ModelError, Problem
from windbn.model.distributions import (
    MANY_VALUES,
    ByHazard,
    ClosedForm,
    described,
    from_cumulative_hazard,
    normal_density,
    normal_split,
    to_cumulative_hazard,
)


def _normal_score(probability: CdfSf) -> Array:
    return np.where(probability.cdf < 0.5, 1.0, -1.0) * special.ndtri(np.minimum(*probability))


@dataclass(frozen=True, kw_only=True, repr=False)
class Exponential(ClosedForm):
    """R(t) = exp(-rate t). Give the ``rate`` or the ``mean``, which is its inverse.

    >>> Exponential(mean=45_000)
    Exponential(mean=45000.0)
    """

    rate: float | None = field(default=None, metadata=described("Failures in a unit of time."))
    mean: float | None = field(default=None, metadata=described("The inverse of the rate."))
    key = "exponential"
    summary = "R(t) = exp(-rate t)."
    light_tailed = True
    aliases: ClassVar = {"mean": "rate"}
    exactly_one_of = ("rate", "mean")
    regulated = "rate"

    def __post_init__(self) -> None:
        if len(self.written()) != 1:
            raise ModelError([Problem((self.key,), "give exactly one of 'rate' and 'mean'.")])
        super().__post_init__()

    def __repr__(self) -> str:
        return "Exponential({}={})".format(*self.written().popitem())

    def written(self) -> dict[str, float]:
        return {name: value for name, value in super().written().items() if value is not None}

    @property
    def _rate(self) -> Any:
        return self.rate if self.mean is None else 1 / self.mean

    def parameters(self) -> dict[str, float]:
        return {"rate": self._rate, "mean": 1 / self._rate} | self.written()

    def varied(self, values: Mapping[str, Any]) -> Self:
        return super().varied({"rate": None, "mean": None, **values}) if values else self

    def regulation_ends(self, factor: float) -> tuple[float, float]:
        return self._rate / (1 - factor), self._rate / (1 + factor)

    def cdf_sf(self, x: Array) -> CdfSf:
        return from_cumulative_hazard(self.cumulative_hazard(x))

    def cumulative_hazard(self, x: Array) -> Array:
        return self._rate * np.maximum(x, 0)

    def density(self, x: Array) -> Array:
        return self._rate * np.exp(-self._rate * x)

    def quantile(self, probability: CdfSf) -> Array:
        return self.time_of_hazard(to_cumulative_hazard(probability))

    def time_of_hazard(self, hazard: Array) -> Array:
        return hazard / self._rate

    def mean_life(self) -> float:
        return 1 / self._rate


@dataclass(frozen=True)
class Weibull(ClosedForm):
    """R(t) = exp(-(t / scale) ** shape)."""

    scale: float
    shape: float
    key = "weibull"
    summary = "R(t) = exp(-(t / scale)^shape)."
    light_tailed = True

    def cdf_sf(self, x: Array) -> CdfSf:
        return from_cumulative_hazard(self.cumulative_hazard(x))

    def cumulative_hazard(self, x: Array) -> Array:
        return (np.maximum(x, 0) / self.scale) ** self.shape

    def density(self, x: Array) -> Array:
        survival = np.exp(-(hazard := self.cumulative_hazard(x)))
        if np.size(hazard) > MANY_VALUES and 1e-290 < hazard.min() <= hazard.max() < math.inf:
            return hazard * survival * (self.shape / x)
        return np.where(survival > 0, self.shape / self.scale * (x / self.scale) ** (self.shape - 1) * survival, 0.0)

    def quantile(self, probability: CdfSf) -> Array:
        return self.time_of_hazard(to_cumulative_hazard(probability))

    def time_of_hazard(self, hazard: Array) -> Array:
        return self.scale * hazard ** (1 / self.shape)

    def mean_life(self) -> float:
        return self.scale * special.gamma(1 + 1 / self.shape)


@dataclass(frozen=True)
class Normal(ClosedForm):
    """The normal distribution. As a lifetime it is truncated at 0 and renormalised."""

    mean: float
    sd: float = field(metadata=described("The standard deviation."))
    key = "normal"
    summary = "As a lifetime it is truncated at 0."
    light_tailed = True
    ranges: ClassVar = {"mean": ANY}  # a temperature may be negative; a lifetime's mean is checked where it is used
    may_be_negative = True
    regulated = "mean"

    def cdf_sf(self, x: Array) -> CdfSf:
        return normal_split((x - self.mean) / self.sd)

    def _far_hazard(self, x: Array) -> Array:
        return -special.log_ndtr((self.mean - x) / self.sd)

    def density(self, x: Array) -> Array:
        return normal_density((x - self.mean) / self.sd) / self.sd

    def quantile(self, probability: CdfSf) -> Array:
        return self.mean + self.sd * _normal_score(probability)

    def mean_life(self) -> float:
        score = np.asarray(self.mean / self.sd)
        return self.mean + self.sd * float(normal_density(score) / special.ndtr(score))


@dataclass(frozen=True)
class Lognormal(ClosedForm):
    """A quantity whose natural logarithm is normal, with mean ``mu`` and standard deviation ``sigma``."""

    mu: float = field(metadata=described("The logarithm's mean."))
    sigma: float = field(metadata=described("The logarithm's standard deviation."))
    key = "lognormal"
    summary = "Its natural logarithm is normal."
    light_tailed = True
    ranges: ClassVar = {"mu": Range("a number between -200 and 200 (the mean of the logarithm)", -200, 200)}
    aliases: ClassVar = {"mu": "median"}
    regulated = "median"

    def parameters(self) -> dict[str, float]:
        return self.written() | {"median": math.exp(self.mu)}

    def varied(self, values: Mapping[str, Any]) -> Self:
        values = dict(values)
        if "median" in values:
            values["mu"] = np.log(values.pop("median"))
        return super().varied(values)

    def _score(self, x: Array) -> Array:
        return (np.log(np.maximum(x, 0)) - self.mu) / self.sigma

    def cdf_sf(self, x: Array) -> CdfSf:
        return normal_split(self._score(x))

    def _far_hazard(self, x: Array) -> Array:
        return -special.log_ndtr(-self._score(x))

    def density(self, x: Array) -> Array:
        return np.where(x > 0, normal_density(self._score(x)) / (x * self.sigma), 0.0)

    def quantile(self, probability: CdfSf) -> Array:
        return np.exp(self.mu + self.sigma * _normal_score(probability))

    def mean_life(self) -> float:
        return np.exp(self.mu + self.sigma**2 / 2)


@dataclass(frozen=True)
class Gamma(ClosedForm):
    """The gamma distribution, whose mean is ``shape`` times ``scale``."""

    shape: float
    scale: float
    key = "gamma"
    summary = "Its mean is shape times scale."
    light_tailed = True

    def cdf_sf(self, x: Array) -> CdfSf:
        scaled = np.maximum(x, 0) / self.scale
        return CdfSf(special.gammainc(self.shape, scaled), special.gammaincc(self.shape, scaled))

    def _far_hazard(self, x: Array) -> Array:
        scaled, power = x / self.scale, self.shape - 1
        gap = scaled - power  # three terms of the incomplete gamma function's continued fraction
        denominator = gap + power / (gap + 2 + 2 * (power - 1) / (gap + 4))
        return scaled - self.shape * np.log(scaled) + special.gammaln(self.shape) + np.log(denominator)

    def density(self, x: Array) -> Array:
        scaled = np.minimum(x / self.scale, 1e300)
        return np.exp(special.xlogy(self.shape - 1, scaled) - scaled - special.gammaln(self.shape)) / self.scale

    def quantile(self, probability: CdfSf) -> Array:
        below, above = probability
        return self.scale * np.where(
            below < 0.5, special.gammaincinv(self.shape, below), special.gammainccinv(self.shape, above)
        )

    def mean_life(self) -> float:
        return self.shape * self.scale


@dataclass(frozen=True)
class PowerLaw(ClosedForm, ByHazard):
    """A system of this ``age``, whose expected number of failures by age t is rho t^beta (Guo et al. 2009, eq. 13).

    As a lifetime it is the time to the next failure. At age 0 that is a Weibull.

    >>> PowerLaw(rho=0.5, beta=2, age=1).cumulative_hazard(np.array([2.0]))
    array([4.])
    """

    rho: float = field(metadata=described("The expected failures by age 1."))
    beta: float = field(metadata=described("Below 1 the rate falls, and above 1 it rises."))
    age: float = field(default=0.0, metadata=described("The age at time 0. By default 0."))
    key = "power_law"
    summary = "The time to the next failure, of rho t^beta expected by age t."
    ranges: ClassVar = {"age": NOT_NEGATIVE}
    regulated = "rho"
    light_tailed = False  # as beta nears 0, the reliability falls as a power of time

    def regulation_ends(self, factor: float) -> None:
        return None

    def cumulative_hazard(self, x: Array) -> Array:
        x = np.maximum(x, 0)
        with np.errstate(all="ignore"):
            kept = np.where(x > 0, -np.expm1(-self.beta * np.log1p(x / self.age)), 0.0)
            return self.rho * (x + self.age) ** self.beta * kept

    def _hazard(self, x: Array) -> Array:
        return self.rho * self.beta * (x + self.age) ** (self.beta - 1)

    def time_of_hazard(self, hazard: Array) -> Array:
        with np.errstate(all="ignore"):
            counts = hazard / self.rho
            older = self.age * np.expm1(np.log1p(counts / np.power(self.age, self.beta)) / self.beta)
            return np.where(np.greater(self.age, 0), older, counts ** (1 / self.beta))

    def quantile(self, probability: CdfSf) -> Array:
        return self.time_of_hazard(to_cumulative_hazard(probability))

    def mean_life(self) -> float:
        nodes, weights = gauss_rule(12)
        hazards = np.exp(np.arange(-80, 13)[:, None] / 2 + nodes / 2)  # panels, evenly in the logarithm
        terms = self.time_of_hazard(hazards) * hazards * np.exp(-hazards) * weights / 2
        finite = terms[np.isfinite(terms)]
        return float(finite.sum()) if len(finite) and finite[-1] <= 1e-12 * finite.sum() else math.inf


NEVER_NEGATIVE = frozenset({Exponential, Weibull, Lognormal, Gamma})
"""Families that are lifetimes as they are, with light tails. They get short cuts, which no other family needs."""
