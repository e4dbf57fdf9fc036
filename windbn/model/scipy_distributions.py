"""Distributions that scipy.stats computes: a user's frozen one, and the families that serve mostly as priors."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.base.checks import ANY, Problems, Range
from windbn.base.errors import ModelError, Problem, shown
from windbn.model.distributions import Distribution, Family, described
from windbn.model.families import Exponential, Gamma, Lognormal, Normal, Weibull


@dataclass(frozen=True)
class Scipy(Distribution):
    """A continuous scipy.stats family with its arguments, times ``stretch``."""

    family: Any
    arguments: Mapping[str, Any]
    stretch: Any = 1.0
    may_be_negative = True
    light_tailed = False
    ranges: ClassVar = {"loc": ANY}

    @classmethod
    def of(cls, frozen: Any) -> Self:
        """Take a frozen distribution apart, and check it."""
        from scipy import stats

        family: Any = getattr(frozen, "dist", None)
        if not isinstance(family, stats.rv_continuous):
            raise ModelError(
                "must be a distribution, such as Weibull(scale=1000, shape=1.5) or a frozen, continuous "
                f"scipy.stats distribution, not {shown(frozen)}."
            )
        arguments = dict(zip(argument_names(family), frozen.args, strict=False)) | frozen.kwds
        problems = Problems()
        for name, value in arguments.items():
            if not (isinstance(value, float) and math.isinf(value) and name not in ("loc", "scale")):
                problems.number(("scipy", name), value, ANY)
        problems.raise_any()
        self = cls(family, {name: float(value) for name, value in arguments.items()})
        if np.isnan(self._call("support")).any():
            raise ModelError(f"scipy.stats.{self.family.name} does not accept the parameters {self.arguments}.")
        return self

    @property
    def public_name(self) -> str | None:
        """The family's name in scipy.stats, or None for one that the user defined."""
        from scipy import stats

        name = self.family.name
        return name if type(getattr(stats, name, None)) is type(self.family) else None

    @property
    def regulated(self) -> str:
        # With an offset, the mean life is no longer proportional to the scale.
        return "stretch" if self.arguments.get("loc") else "scale"

    def range_of(self, parameter: str) -> Range:
        if parameter not in argument_names(self.family)[:-2]:
            return super().range_of(parameter)
        low, high = (self._bound(parameter, direction) for direction in (-1, 1))
        has_low, has_high = (math.isfinite(end) and self._accepts(parameter, end) for end in (low, high))
        return Range(f"a number between {low:g} and {high:g}", low, high, has_low, has_high)

    def _accepts(self, parameter: str, value: float) -> bool:
        return not np.isnan(self.varied({parameter: value})._call("support")).any()

    def _bound(self, parameter: str, direction: int) -> float:
        """The end of a shape's range, by bisection, because scipy does not publish it."""
        good, bad = self.arguments[parameter], direction * 1e12
        if self._accepts(parameter, bad):
            return direction * math.inf
        for _ in range(90):
            middle = (good + bad) / 2
            good, bad = (middle, bad) if self._accepts(parameter, middle) else (good, middle)
        return round(good, 12) + 0.0

    def kinks(self) -> tuple[float, ...]:
        return (self.arguments["c"],) if self.public_name == "triang" else ()

    def parameters(self) -> dict[str, float]:
        return {"loc": 0.0, "scale": 1.0, "stretch": 1.0, **self.arguments}

    def varied(self, values: Mapping[str, Any]) -> Self:
        arguments = {**self.arguments, **values}
        return replace(self, stretch=arguments.pop("stretch", self.stretch), arguments=arguments)

    def _call(self, method: str, *points: Array) -> Any:
        with warnings.catch_warnings(action="ignore"):
            return getattr(self.family, method)(*points, **self.arguments)

    def cdf_sf(self, x: Array) -> CdfSf:
        below, above = self._call("cdf", x / self.stretch), self._call("sf", x / self.stretch)
        if (overflowed := np.isnan(below + above)).any():  # some formulas do, far out in a tail
            side = np.heaviside(x / self.stretch - self._call("median"), 0.5)
            below, above = np.where(overflowed, side, below), np.where(overflowed, 1 - side, above)
        return CdfSf(np.clip(below, 0, 1), self._repaired(np.clip(above, 0, 1), x / self.stretch))

    def _repaired(self, above: Array, x: Array) -> Array:
        """Some families give 1 - cdf as their tail, which has few digits or none. Integrate the density there."""
        units = above * 2.0**53
        rounded = (above < 1e-6) & (np.abs(units - units.round()) <= 1e-13 * units) & (x > 0) & np.isfinite(x)
        if rounded.any():
            rounded &= np.isinf(self._call("support")[1]) & (self._call("pdf", x) > 0)
        if not rounded.any():
            return above
        x, *values = (np.broadcast_to(each, above.shape)[rounded] for each in (x, *self.arguments.values()))
        there = replace(self, arguments=dict(zip(self.arguments, values, strict=True)))

        def per_log(step: Any) -> Array:
            return there._call("pdf", x * np.exp(step)) * x * np.exp(step)

        # In the logarithm of time a tail falls about exponentially, which is what Gauss-Laguerre integrates.
        width = 1e-4 / np.log(per_log(0.0) / per_log(1e-4))
        nodes, weights = np.polynomial.laguerre.laggauss(12)
        tail = width * sum(w * math.exp(node) * per_log(node * width) for node, w in zip(nodes, weights, strict=True))
        above = above.copy()
        above[rounded] = np.where((tail > 0) & (np.abs(tail - above[rounded]) < 1e-14), tail, above[rounded])
        return above

    def _far_hazard(self, x: Array) -> Array:
        return -self._call("logsf", x / self.stretch)

    def density(self, x: Array) -> Array:
        return np.nan_to_num(self._call("pdf", x / self.stretch) / self.stretch, posinf=math.inf)

    def quantile(self, probability: CdfSf) -> Array:
        below, above = probability
        return self.stretch * np.where(below < 0.5, self._call("ppf", below), self._call("isf", above))

    def mean_life(self) -> float:
        return self.stretch * self._call("mean")


def argument_names(family: Any) -> list[str]:
    """A scipy.stats family's arguments, in order."""
    return [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]


class _Named(Family, ABC):
    """A scipy.stats family under the names that engineers use."""

    @abstractmethod
    def frozen(self, stats: Any) -> Any:
        """The same distribution from the module ``scipy.stats``."""


@dataclass(frozen=True)
class Uniform(_Named):
    """Every value from ``low`` to ``high`` is equally likely."""

    low: float = field(metadata=described("The lowest value."))
    high: float = field(metadata=described("The highest value."))
    key = "uniform"
    summary = "Every value in a range is equally likely."
    ranges: ClassVar = {"low": ANY, "high": ANY}

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.low >= self.high:
            raise ModelError([Problem((self.key,), "'low' must be below 'high'.")])

    def frozen(self, stats: Any) -> Any:
        return stats.uniform(self.low, self.high - self.low)


@dataclass(frozen=True)
class Triangular(_Named):
    """The density rises in a line from ``low`` to ``mode``, and falls to ``high``."""

    low: float = field(metadata=described("The lowest value."))
    mode: float = field(metadata=described("The likeliest value."))
    high: float = field(metadata=described("The highest value."))
    key = "triangular"
    summary = "The density rises in a line to the mode, and then falls."
    ranges: ClassVar = {"low": ANY, "mode": ANY, "high": ANY}

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.low <= self.mode <= self.high or self.low == self.high:
            raise ModelError([Problem((self.key,), "'low' must be below 'high', with 'mode' between them.")])

    def frozen(self, stats: Any) -> Any:
        return stats.triang((self.mode - self.low) / (self.high - self.low), self.low, self.high - self.low)


@dataclass(frozen=True)
class Beta(_Named):
    """The beta distribution on 0 to 1, whose mean is alpha / (alpha + beta)."""

    alpha: float = field(metadata=described("The first shape."))
    beta: float = field(metadata=described("The second shape."))
    key = "beta"
    summary = "On 0 to 1, with the mean alpha / (alpha + beta)."

    def frozen(self, stats: Any) -> Any:
        return stats.beta(self.alpha, self.beta)


def as_distribution(given: object) -> Distribution:
    """What a user gave as a distribution, ready for computing."""
    if isinstance(given, Distribution):
        return given
    if isinstance(given, _Named):
        from scipy import stats

        given = given.frozen(stats)
    return _closed_form(Scipy.of(given))


def _closed_form(distribution: Scipy) -> Distribution:
    """One of our families where it is the same, so that a regulation factor means one thing however it is written."""
    values = distribution.parameters()
    match distribution.public_name, values["loc"]:
        case "norm", mean:
            return Normal(mean, values["scale"])
        case "expon", 0:
            return Exponential(mean=values["scale"])
        case "weibull_min", 0:
            return Weibull(values["scale"], values["c"])
        case "lognorm", 0:
            return Lognormal(math.log(values["scale"]), values["s"])
        case "gamma", 0:
            return Gamma(values["a"], values["scale"])
    return distribution
