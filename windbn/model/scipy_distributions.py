"""Distributions that scipy.stats computes: a user's frozen one, and the families that serve mostly as priors.

With G the distribution function of the scipy family at its arguments::

    F(x) = G(x / stretch)

The ``stretch`` is ours. It lets a regulation factor multiply the whole time, offset included. We also depart from scipy
far out in the upper tail, where some of its families give NaN, or 1 - G with no digits left.

scipy.stats is slow to import, so it is imported only when it is used.
"""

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
from windbn.model.distributions import Distribution, Family, Values, described
from windbn.model.families import Exponential, Gamma, Lognormal, Normal, Weibull

_LOC_AND_SCALE = ("loc", "scale")  # the arguments that every family has, after its shapes

# The search for the ends of a shape's range.
_UNBOUNDED = 1e12  # a shape that may be this large has no bound
_BISECTIONS = 90
_BOUND_DECIMALS = 12

# The repair of a tail that scipy computed as 1 - G.
_STEPS_BELOW_ONE = 2.0**53  # 1 - G is a whole multiple of the inverse of this
_WHOLE_WITHIN = 1e-13
_SMALL_TAIL = 1e-6  # a larger one still has ten digits
_LOG_STEP = 1e-4  # over which the tail's slope is measured
_LAGUERRE_POINTS = 12
_LARGEST_REPAIR = 1e-14  # rounding explains no more, so a larger change means that the integral failed


@dataclass(frozen=True)
class Scipy(Distribution):
    """A continuous distribution of scipy.stats.

    Attributes:
        family: The ``scipy.stats.rv_continuous`` object, such as ``scipy.stats.fisk``.
        arguments: Its arguments, by their names in scipy.
        stretch: What the value is multiplied by.
    """

    family: Any
    arguments: Mapping[str, Any]
    stretch: Values = 1.0
    may_be_negative = True
    light_tailed = False
    ranges: ClassVar = {"loc": ANY}

    @classmethod
    def of(cls, frozen: Any) -> Self:
        """Take a user's frozen distribution apart, or raise ``ModelError`` if it is none or its arguments are wrong."""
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
            # A shape may be infinite, as the end of a truncated normal often is.
            is_infinite_shape = isinstance(value, float) and math.isinf(value) and name not in _LOC_AND_SCALE
            if not is_infinite_shape:
                problems.number(("scipy", name), value, ANY)
        problems.raise_any()
        distribution = cls(family, {name: float(value) for name, value in arguments.items()})
        if not distribution._is_valid():
            raise ModelError(f"scipy.stats.{family.name} does not accept the parameters {distribution.arguments}.")
        return distribution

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
        is_shape = parameter in argument_names(self.family) and parameter not in _LOC_AND_SCALE
        if not is_shape:
            return super().range_of(parameter)
        low, high = self._bound(parameter, direction=-1), self._bound(parameter, direction=1)
        return Range(
            f"a number between {low:g} and {high:g}",
            low,
            high,
            has_low=math.isfinite(low) and self._accepts(parameter, low),
            has_high=math.isfinite(high) and self._accepts(parameter, high),
        )

    def _is_valid(self) -> bool:
        """Return whether scipy accepts the arguments. It says that it does not by a support of NaN."""
        return not np.isnan(self._call("support")).any()

    def _accepts(self, parameter: str, value: float) -> bool:
        return self.varied({parameter: value})._is_valid()

    def _bound(self, parameter: str, direction: int) -> float:
        """Return the lower or upper end of a shape's range, by bisection, because scipy does not publish it."""
        accepted, refused = self.arguments[parameter], direction * _UNBOUNDED
        if self._accepts(parameter, refused):
            return direction * math.inf
        for _ in range(_BISECTIONS):
            middle = (accepted + refused) / 2
            if self._accepts(parameter, middle):
                accepted = middle
            else:
                refused = middle
        return round(accepted, _BOUND_DECIMALS) + 0.0  # turns -0.0 into 0.0

    def kinks(self) -> tuple[float, ...]:
        # A triangle's shape c is both the place of its mode and the probability below that.
        return (self.arguments["c"],) if self.public_name == "triang" else ()

    def parameters(self) -> dict[str, float]:
        return {"loc": 0.0, "scale": 1.0, "stretch": 1.0, **self.arguments}

    def varied(self, values: Mapping[str, Values]) -> Self:
        arguments = {**self.arguments, **values}
        stretch = arguments.pop("stretch", self.stretch)
        return replace(self, stretch=stretch, arguments=arguments)

    def _call(self, method: str, *points: Array) -> Any:
        """Return what a method of the scipy family gives at these points, with no stretch and no warnings."""
        with warnings.catch_warnings(action="ignore"):
            return getattr(self.family, method)(*points, **self.arguments)

    def cdf_sf(self, x: Array) -> CdfSf:
        points = x / self.stretch
        below, above = self._call("cdf", points), self._call("sf", points)
        overflowed = np.isnan(below + above)
        if overflowed.any():
            # Some formulas overflow far out in a tail, where the answer is 0 or 1 by the side of the median.
            side = np.heaviside(points - self._call("median"), 0.5)
            below, above = np.where(overflowed, side, below), np.where(overflowed, 1 - side, above)
        return CdfSf(np.clip(below, 0, 1), self._repaired_tail(np.clip(above, 0, 1), points))

    def _repaired_tail(self, above: Array, points: Array) -> Array:
        """Return P(X > x) with its digits, for a family that gives 1 - cdf. There the density is integrated instead."""
        steps = above * _STEPS_BELOW_ONE
        looks_rounded = np.abs(steps - steps.round()) <= _WHOLE_WITHIN * steps
        rounded = (above < _SMALL_TAIL) & looks_rounded & (points > 0) & np.isfinite(points)
        if rounded.any():
            has_no_end = np.isinf(self._call("support")[1])
            rounded &= has_no_end & (self._call("pdf", points) > 0)
        if not rounded.any():
            return above

        def where_rounded(values: Values) -> Array:
            return np.broadcast_to(values, above.shape)[rounded]

        there = replace(self, arguments={name: where_rounded(value) for name, value in self.arguments.items()})
        tail = there._integrated_tail(where_rounded(points))
        is_plausible = (tail > 0) & (np.abs(tail - above[rounded]) < _LARGEST_REPAIR)
        repaired = above.copy()
        repaired[rounded] = np.where(is_plausible, tail, above[rounded])
        return repaired

    def _integrated_tail(self, points: Array) -> Array:
        """Return the integral of the density from each point to infinity.

        In the logarithm of x a tail falls about exponentially, which is what the Gauss-Laguerre rule integrates.
        """

        def density_in_log(step: Values) -> Array:
            return self._call("pdf", points * np.exp(step)) * points * np.exp(step)

        decay_length = _LOG_STEP / np.log(density_in_log(0.0) / density_in_log(_LOG_STEP))
        nodes, weights = np.polynomial.laguerre.laggauss(_LAGUERRE_POINTS)
        terms = (
            weight * math.exp(node) * density_in_log(node * decay_length)
            for node, weight in zip(nodes, weights, strict=True)
        )
        return decay_length * sum(terms)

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
    """Return the names of a scipy.stats family's arguments, in order: its shapes, and then ``loc`` and ``scale``."""
    shapes = (family.shapes or "").replace(",", " ").split()
    return [*shapes, *_LOC_AND_SCALE]


class _ScipyFamily(Family, ABC):
    """A family that scipy.stats computes, under the names of parameters that engineers use."""

    @abstractmethod
    def frozen(self, stats: Any) -> Any:
        """Return the same distribution as a frozen one of ``stats``, which is the module ``scipy.stats``."""


@dataclass(frozen=True)
class Uniform(_ScipyFamily):
    """The uniform distribution: every value in a range is equally likely. It serves mostly as a prior.

    Its density is::

        f(x) = 1 / (high - low)    from low to high

    Attributes:
        low: The lowest value.
        high: The highest value, which is above ``low``.

    Raises:
        ModelError: If an end is not finite, or they are not in order.

    Examples:
        >>> import networkx as nx
        >>> import windbn as wb
        >>> tree = nx.DiGraph(top="valve")
        >>> tree.add_node("valve", probability=0.1, uncertainty={"probability": wb.Uniform(low=0.1, high=0.3)})
        >>> wb.analyze(tree).unreliability.round(3)
        array([0.2])
    """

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
class Triangular(_ScipyFamily):
    """The triangular distribution, which suits an expert's lowest, likeliest and highest value.

    The density rises in a line from ``low`` to ``mode``, and falls in a line to ``high``::

        f(mode) = 2 / (high - low)
        mean    = (low + mode + high) / 3

    Attributes:
        low: The lowest value.
        mode: The likeliest value, from ``low`` to ``high``.
        high: The highest value, which is above ``low``.

    Raises:
        ModelError: If a parameter is not finite, or they are not in order.

    Examples:
        >>> import networkx as nx
        >>> import windbn as wb
        >>> prior = wb.Triangular(low=0.1, mode=0.2, high=0.6)
        >>> tree = nx.DiGraph(top="valve")
        >>> tree.add_node("valve", probability=0.2, uncertainty={"probability": prior})
        >>> wb.analyze(tree).unreliability.round(3)
        array([0.3])
    """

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
        width = self.high - self.low
        return stats.triang((self.mode - self.low) / width, self.low, width)


@dataclass(frozen=True)
class Beta(_ScipyFamily):
    """The beta distribution on 0 to 1, which is the usual prior of a probability.

    With B the beta function::

        f(x) = x ** (alpha - 1) (1 - x) ** (beta - 1) / B(alpha, beta)
        mean = alpha / (alpha + beta)

    Attributes:
        alpha: The first shape, above 0. It counts like the failures that have been seen.
        beta: The second shape, above 0. It counts like the successes.

    Raises:
        ModelError: If a parameter is not a finite number above 0.

    Examples:
        >>> import networkx as nx
        >>> import windbn as wb
        >>> tree = nx.DiGraph(top="valve")
        >>> tree.add_node("valve", probability=0.01, uncertainty={"probability": wb.Beta(alpha=2, beta=98)})
        >>> wb.analyze(tree).unreliability.round(3)
        array([0.02])
    """

    alpha: float = field(metadata=described("The first shape."))
    beta: float = field(metadata=described("The second shape."))
    key = "beta"
    summary = "On 0 to 1, with the mean alpha / (alpha + beta)."

    def frozen(self, stats: Any) -> Any:
        return stats.beta(self.alpha, self.beta)


def as_distribution(given: object) -> Distribution:
    """Return what a user gave as a distribution, ready for computing, or raise ``ModelError`` if it is none."""
    if isinstance(given, Distribution):
        return given
    if isinstance(given, _ScipyFamily):
        from scipy import stats

        given = given.frozen(stats)
    return _closed_form(Scipy.of(given))


def _closed_form(distribution: Scipy) -> Distribution:
    """Return one of our own families if it is the same, so that a regulation factor means one thing in both."""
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
