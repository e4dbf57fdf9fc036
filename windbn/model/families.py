"""The families of lifetimes that have closed forms. A new family is one class here, as docs/extending.md shows.

With Φ the standard normal distribution function, and Q the regularised upper incomplete gamma function::

    Exponential   R(t) = exp(-rate t)
    Weibull       R(t) = exp(-(t / scale) ** shape)
    Normal        R(t) = 1 - Φ((t - mean) / sd),   truncated at 0 when it is a lifetime
    Lognormal     R(t) = 1 - Φ((ln t - mu) / sigma)
    Gamma         R(t) = Q(shape, t / scale)
    PowerLaw      R(t) = exp(-rho ((age + t) ** beta - age ** beta))

The turbine of Su and Fu (2014, table 2) uses the first three. The power law has the failure intensity of Guo et al.
(2009, equation 13). The methods are those of ``model.distributions.Distribution``, which says what each returns.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np
from scipy import special

from windbn.base.arrays import HUGE, Array, CdfSf, gauss_rule
from windbn.base.checks import ANY, NOT_NEGATIVE, Range
from windbn.base.errors import ModelError, Problem
from windbn.model.distributions import (
    MANY_VALUES,
    ByHazard,
    ClosedForm,
    described,
    from_cumulative_hazard,
    normal_cdf_sf,
    normal_density,
    to_cumulative_hazard,
)

_LEAST_EXACT_HAZARD = 1e-290  # a smaller cumulative hazard is about to lose its digits
_NEGLIGIBLE = 1e-12  # the share of an integral in its last term, below which the integral has converged


def _normal_score(probability: CdfSf) -> Array:
    """Return the standard normal quantile, from whichever tail is smaller."""
    sign = np.where(probability.cdf < 0.5, 1.0, -1.0)
    return sign * special.ndtri(np.minimum(probability.cdf, probability.sf))


@dataclass(frozen=True, kw_only=True, repr=False)
class Exponential(ClosedForm):
    """The exponential distribution: a constant failure rate, so a part that does not age.

    Its reliability is::

        R(t) = exp(-rate t)

    Give exactly one of ``rate`` and ``mean``. A regulation factor moves the rate, however it was given.

    Attributes:
        rate: The failures in a unit of time, above 0.
        mean: The mean time to failure, which is 1 / rate.

    Raises:
        ModelError: If both or neither are given, or the one that is given is not a finite number above 0.

    Examples:
        >>> import networkx as nx
        >>> import windbn as wb
        >>> model = nx.DiGraph(top="converter")
        >>> model.add_node("converter", lifetime=wb.Exponential(rate=0.001))
        >>> wb.analyze(model, at=1000).reliability.round(4)  # exp(-1)
        array([0.3679])
    """

    rate: float | None = field(default=None, metadata=described("Failures in a unit of time."))
    mean: float | None = field(default=None, metadata=described("The inverse of the rate."))
    key = "exponential"
    summary = "R(t) = exp(-rate t)."
    exactly_one_of = ("rate", "mean")
    aliases: ClassVar = {"mean": "rate"}
    light_tailed = True
    regulated = "rate"

    def __post_init__(self) -> None:
        if len(self.written()) != 1:
            raise ModelError([Problem((self.key,), "give exactly one of 'rate' and 'mean'.")])
        super().__post_init__()

    def __repr__(self) -> str:
        name, value = self.written().popitem()
        return f"Exponential({name}={value})"

    def written(self) -> dict[str, float]:
        return {name: value for name, value in super().written().items() if value is not None}

    @property
    def _rate(self) -> Any:
        """The rate, however it was given. It is an array in a copy that ``varied`` made."""
        return self.rate if self.mean is None else 1 / self.mean

    def parameters(self) -> dict[str, float]:
        # The one that was given keeps its exact value, which 1 / (1 / x) may not.
        return {"rate": self._rate, "mean": 1 / self._rate} | self.written()

    def varied(self, values: Mapping[str, Any]) -> Self:
        if not values:
            return self
        cleared: dict[str, Any] = {"rate": None, "mean": None}  # so that a new rate replaces a given mean, and so on
        return super().varied({**cleared, **values})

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
    """The Weibull distribution: the usual law for a part that wears, and for the wind speed.

    Its reliability and its mean are::

        R(t) = exp(-(t / scale) ** shape)
        mean = scale Γ(1 + 1 / shape)

    A regulation factor moves the scale.

    Attributes:
        scale: The characteristic life, by which 63.2 % have failed. It is above 0.
        shape: Below 1 the hazard falls with age, at 1 it is constant, and above 1 it rises. It is above 0.

    Raises:
        ModelError: If a parameter is not a finite number above 0.

    Examples:
        >>> import networkx as nx
        >>> import windbn as wb
        >>> model = nx.DiGraph(top="gearbox")
        >>> model.add_node("gearbox", lifetime=wb.Weibull(scale=1000, shape=2))
        >>> round(wb.analyze(model).mttf)
        886
    """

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
        cumulative = self.cumulative_hazard(x)
        reliability = np.exp(-cumulative)
        if np.size(cumulative) > MANY_VALUES and _LEAST_EXACT_HAZARD < cumulative.min() <= cumulative.max() < math.inf:
            return cumulative * reliability * (self.shape / x)  # h = H shape / t, which saves a second power
        hazard = self.shape / self.scale * (x / self.scale) ** (self.shape - 1)
        return np.where(reliability > 0, hazard * reliability, 0.0)

    def quantile(self, probability: CdfSf) -> Array:
        return self.time_of_hazard(to_cumulative_hazard(probability))

    def time_of_hazard(self, hazard: Array) -> Array:
        return self.scale * hazard ** (1 / self.shape)

    def mean_life(self) -> float:
        return self.scale * special.gamma(1 + 1 / self.shape)


@dataclass(frozen=True)
class Normal(ClosedForm):
    """The normal distribution, for a life that is known to within a spread, a factor or a prior.

    With Φ the standard normal distribution function::

        P(X > x) = 1 - Φ((x - mean) / sd)

    As a lifetime it is truncated at 0 and renormalised, and its ``mean`` must be above 0. A regulation factor moves
    the mean.

    Attributes:
        mean: The mean before any truncation.
        sd: The standard deviation before any truncation, above 0.

    Raises:
        ModelError: If a parameter is not finite, or ``sd`` is not above 0.

    Examples:
        The truncation lengthens a life whose spread is wide:

        >>> import networkx as nx
        >>> import windbn as wb
        >>> model = nx.DiGraph(top="brake")
        >>> model.add_node("brake", lifetime=wb.Normal(mean=1000, sd=1000))
        >>> round(wb.analyze(model).mttf)
        1288
    """

    mean: float
    sd: float = field(metadata=described("The standard deviation."))
    key = "normal"
    summary = "As a lifetime it is truncated at 0."
    ranges: ClassVar = {"mean": ANY}  # a temperature may be negative; a lifetime's mean is checked where it is used
    light_tailed = True
    may_be_negative = True
    regulated = "mean"

    def cdf_sf(self, x: Array) -> CdfSf:
        return normal_cdf_sf((x - self.mean) / self.sd)

    def _far_hazard(self, x: Array) -> Array:
        return -special.log_ndtr((self.mean - x) / self.sd)

    def density(self, x: Array) -> Array:
        return normal_density((x - self.mean) / self.sd) / self.sd

    def quantile(self, probability: CdfSf) -> Array:
        return self.mean + self.sd * _normal_score(probability)

    def mean_life(self) -> float:
        """Return the mean after the truncation at 0: mean + sd φ(z) / Φ(z), with z = mean / sd."""
        score = np.asarray(self.mean / self.sd)
        return self.mean + self.sd * float(normal_density(score) / special.ndtr(score))


@dataclass(frozen=True)
class Lognormal(ClosedForm):
    """The lognormal distribution: a quantity whose natural logarithm is normal.

    With Φ the standard normal distribution function::

        R(t)   = 1 - Φ((ln t - mu) / sigma)
        median = exp(mu)
        mean   = exp(mu + sigma ** 2 / 2)

    A regulation factor moves the ``median``, which may also be given a prior.

    Attributes:
        mu: The mean of the logarithm, between -200 and 200.
        sigma: The standard deviation of the logarithm, above 0.

    Raises:
        ModelError: If a parameter is outside its range.

    Examples:
        The median life is exp(mu):

        >>> import math
        >>> import networkx as nx
        >>> import windbn as wb
        >>> model = nx.DiGraph(top="bearing")
        >>> model.add_node("bearing", lifetime=wb.Lognormal(mu=math.log(1000), sigma=0.5))
        >>> wb.analyze(model, at=1000).reliability.round(4)
        array([0.5])
    """

    mu: float = field(metadata=described("The logarithm's mean."))
    sigma: float = field(metadata=described("The logarithm's standard deviation."))
    key = "lognormal"
    summary = "Its natural logarithm is normal."
    ranges: ClassVar = {"mu": Range("a number between -200 and 200 (the mean of the logarithm)", -200, 200)}
    aliases: ClassVar = {"mu": "median"}
    light_tailed = True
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
        return normal_cdf_sf(self._score(x))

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
    """The gamma distribution: for a whole shape, the sum of so many exponential times. It is the usual prior of a rate.

    Its density and its mean are::

        f(t) = (t / scale) ** (shape - 1) exp(-t / scale) / (scale Γ(shape))
        mean = shape scale

    A regulation factor moves the scale.

    Attributes:
        shape: Below 1 the hazard falls with age, at 1 it is constant, and above 1 it rises. It is above 0.
        scale: The mean of each of the exponential times, above 0.

    Raises:
        ModelError: If a parameter is not a finite number above 0.

    Examples:
        >>> import networkx as nx
        >>> import windbn as wb
        >>> model = nx.DiGraph(top="pump")
        >>> model.add_node("pump", lifetime=wb.Gamma(shape=3, scale=500))
        >>> round(wb.analyze(model).mttf)
        1500
    """

    shape: float
    scale: float
    key = "gamma"
    summary = "Its mean is shape times scale."
    light_tailed = True

    def cdf_sf(self, x: Array) -> CdfSf:
        scaled = np.maximum(x, 0) / self.scale
        return CdfSf(special.gammainc(self.shape, scaled), special.gammaincc(self.shape, scaled))

    def _far_hazard(self, x: Array) -> Array:
        # Q(a, z) = z ** a exp(-z) / (Γ(a) D), where D is a continued fraction. Three of its terms suffice this far out.
        scaled, power = x / self.scale, self.shape - 1
        gap = scaled - power
        denominator = gap + power / (gap + 2 + 2 * (power - 1) / (gap + 4))
        return scaled - self.shape * np.log(scaled) + special.gammaln(self.shape) + np.log(denominator)

    def density(self, x: Array) -> Array:
        scaled = np.minimum(x / self.scale, HUGE)
        return np.exp(special.xlogy(self.shape - 1, scaled) - scaled - special.gammaln(self.shape)) / self.scale

    def quantile(self, probability: CdfSf) -> Array:
        from_below = special.gammaincinv(self.shape, probability.cdf)
        from_above = special.gammainccinv(self.shape, probability.sf)
        return self.scale * np.where(probability.cdf < 0.5, from_below, from_above)

    def mean_life(self) -> float:
        return self.shape * self.scale


@dataclass(frozen=True)
class PowerLaw(ClosedForm, ByHazard):
    """The power-law process of a repaired system. As a lifetime it is the time to the system's next failure.

    The expected number of failures by the age a is rho a ** beta. So a system that has the given ``age`` at time 0
    has::

        H(t) = rho ((age + t) ** beta - age ** beta)
        R(t) = exp(-H(t))

    At age 0 that is a Weibull distribution with the shape ``beta``. A regulation factor moves ``rho``.

    Attributes:
        rho: The expected number of failures by age 1, above 0.
        beta: Below 1 the failure rate falls with age, and above 1 it rises. It is above 0.
        age: The system's age at time 0, from 0 up.

    Raises:
        ModelError: If a parameter is outside its range.

    Examples:
        Four failures are expected between the ages 1 and 3, so the chance of none is exp(-4):

        >>> import networkx as nx
        >>> import windbn as wb
        >>> model = nx.DiGraph(top="turbine")
        >>> model.add_node("turbine", lifetime=wb.PowerLaw(rho=0.5, beta=2, age=1))
        >>> wb.analyze(model, at=2).reliability.round(4)
        array([0.0183])

    References:
        Guo, Watson, Tavner and Xiang (2009), "Reliability analysis for wind turbines with incomplete failure data
        collected from after the date of initial installation", equation 13.
    """

    rho: float = field(metadata=described("The expected failures by age 1."))
    beta: float = field(metadata=described("Below 1 the rate falls, and above 1 it rises."))
    age: float = field(default=0.0, metadata=described("The age at time 0. By default 0."))
    key = "power_law"
    summary = "The time to the next failure, of rho t^beta expected by age t."
    ranges: ClassVar = {"age": NOT_NEGATIVE}
    light_tailed = False  # as beta nears 0, the reliability falls as a power of time
    regulated = "rho"

    def regulation_ends(self, factor: float) -> None:
        return None

    @property
    def _is_new(self) -> bool:
        """Whether the age is the one number 0, for which the formulas are much quicker."""
        return isinstance(self.age, float) and self.age == 0

    def cumulative_hazard(self, x: Array) -> Array:
        """Return the expected number of failures from time 0 to ``x``."""
        x = np.maximum(x, 0)
        with np.errstate(all="ignore"):
            if self._is_new:
                return self.rho * x**self.beta
            # The difference of two powers would cancel for a short time, so take 1 - (age / (age + x)) ** beta.
            share_after_start = np.where(x > 0, -np.expm1(-self.beta * np.log1p(x / self.age)), 0.0)
            return self.rho * (x + self.age) ** self.beta * share_after_start

    def _hazard(self, x: Array) -> Array:
        return self.rho * self.beta * (x + self.age) ** (self.beta - 1)

    def time_of_hazard(self, hazard: Array) -> Array:
        """Return the times by which so many failures are expected: (age ** beta + H / rho) ** (1 / beta) - age."""
        with np.errstate(all="ignore"):
            counts = hazard / self.rho
            if_new = counts ** (1 / self.beta)
            if self._is_new:
                return if_new
            if_aged = self.age * np.expm1(np.log1p(counts / np.power(self.age, self.beta)) / self.beta)
            return np.where(np.greater(self.age, 0), if_aged, if_new)

    def quantile(self, probability: CdfSf) -> Array:
        return self.time_of_hazard(to_cumulative_hazard(probability))

    def mean_life(self) -> float:
        """Return the mean time to the next failure, or infinity if it is beyond floating point."""
        # H(T) is exponential with mean 1, so the mean is the integral of t(H) exp(-H) H over ln H. Gauss's rule takes
        # it in panels that are half a unit wide, from ln H = -40 to 6.5.
        nodes, weights = gauss_rule(12)
        panel_starts = np.arange(-80, 13)[:, None] / 2
        hazards = np.exp(panel_starts + nodes / 2)
        terms = self.time_of_hazard(hazards) * hazards * np.exp(-hazards) * weights / 2
        finite = terms[np.isfinite(terms)]
        has_converged = len(finite) > 0 and finite[-1] <= _NEGLIGIBLE * finite.sum()
        return float(finite.sum()) if has_converged else math.inf


NEVER_NEGATIVE = frozenset({Exponential, Weibull, Lognormal, Gamma})
"""Families that are lifetimes as they are, with light tails. They get short cuts, which no other family needs."""
