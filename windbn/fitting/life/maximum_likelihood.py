"""Maximum-likelihood estimates of a lifetime, with profile-likelihood intervals.

``lives`` gives the likelihood L of censored data. Every family is written here in a size, which stretches time, and a
shape. The search runs in their logarithms, so that it needs no constraints and does not depend on the time unit.

The profile likelihood of a quantity q, such as a parameter or the mean life, is the highest likelihood of any lifetime
with that value of q. The confidence interval holds the values that a likelihood-ratio test accepts::

    2 (ln L_max - ln L_profile(q))  <=  chi2(level, 1 degree of freedom) * (1 + 1.5 / failures)

The last factor approximates Bartlett's correction for a small sample. The exponential, with one parameter, has none.

Fewer than two failures give no fit. ``rate_bounds`` then bounds a constant rate from the Poisson distribution.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

import numpy as np
from scipy import special

from windbn.fitting.life.lives import Lives
from windbn.fitting.life.result import Interval
from windbn.fitting.life.searches import LOG_REACH, minimise, profile_ends
from windbn.model.distributions import ClosedForm
from windbn.model.families import Exponential, Gamma, Lognormal, Normal, Weibull

MEAN_LIFE = "mean_life"
"""The name under which the mean life stands beside a family's parameters."""

BARTLETT = 1.5
"""Over the number of failures, the share by which a small sample raises a likelihood-ratio threshold."""

_LOG_SHAPE_LIMITS = (-7.0, 14.0)
_USUAL_VARIATION = 0.7  # the coefficient of variation from which the search for a shape starts
_LARGEST_LOG = 690.0  # whose exponential still fits in a float
_AS_GOOD_AS_INFINITE = 1e250


class Dimension(Enum):
    """How a parameter depends on the time unit."""

    NONE = auto()
    TIME = auto()
    RATE = auto()
    LOG_TIME = auto()

    def scaled(self, value: float, factor: float) -> float:
        """Return a parameter's value when every time is multiplied by a factor."""
        if self is Dimension.TIME:
            return value * factor
        if self is Dimension.RATE:
            return value * (1 / factor)
        if self is Dimension.LOG_TIME:
            return value + math.log(factor)
        return value


@dataclass(frozen=True)
class FittedFamily:
    """A family of lifetimes that can be fitted, written in a size and a shape.

    Attributes:
        family: The family's class.
        parameters: Gives the family's own parameters from a size and a shape.
        dimensions: How each of those parameters depends on the time unit.
        shape_of_variation: Gives roughly the shape that has some coefficient of variation. It is None for a family
            with no shape.
    """

    family: type[ClosedForm]
    parameters: Callable[[float, float], dict[str, float]]
    dimensions: Mapping[str, Dimension]
    shape_of_variation: Callable[[float], float] | None

    @property
    def has_shape(self) -> bool:
        return self.shape_of_variation is not None

    def dimension(self, name: str) -> Dimension:
        """Return how a parameter, or ``MEAN_LIFE``, depends on the time unit."""
        return Dimension.TIME if name == MEAN_LIFE else self.dimensions[name]

    def scaled(self, parameters: Mapping[str, float], factor: float) -> ClosedForm:
        """Return the lifetime that has these parameters, with every time multiplied by a factor."""
        return self.family(**{name: self.dimension(name).scaled(value, factor) for name, value in parameters.items()})


FITTED_FAMILIES = {
    each.family.key: each
    for each in (
        FittedFamily(
            Exponential,
            parameters=lambda size, shape: {"rate": 1 / size},
            dimensions={"rate": Dimension.RATE},
            shape_of_variation=None,
        ),
        FittedFamily(
            Weibull,
            parameters=lambda size, shape: {"scale": size, "shape": shape},
            dimensions={"scale": Dimension.TIME, "shape": Dimension.NONE},
            shape_of_variation=lambda cv: 1 / cv,
        ),
        FittedFamily(
            Lognormal,
            parameters=lambda size, shape: {"mu": math.log(size), "sigma": 1 / shape},
            dimensions={"mu": Dimension.LOG_TIME, "sigma": Dimension.NONE},
            shape_of_variation=lambda cv: 1 / cv,
        ),
        FittedFamily(
            Gamma,
            parameters=lambda size, shape: {"shape": shape, "scale": size / shape},
            dimensions={"shape": Dimension.NONE, "scale": Dimension.TIME},
            shape_of_variation=lambda cv: cv**-2,
        ),
        FittedFamily(
            Normal,
            parameters=lambda size, shape: {"mean": size, "sd": size / shape},
            dimensions={"mean": Dimension.TIME, "sd": Dimension.TIME},
            shape_of_variation=lambda cv: 1 / cv,
        ),
    )
}
"""The families that ``fit_life`` compares, by their keys in a model file."""


class _Likelihood:
    """One family's likelihood of some lives, as a function of the logarithms of its size and shape."""

    def __init__(self, family: FittedFamily, lives: Lives) -> None:
        self.family = family
        self.lives = lives
        self._template = family.family(**family.parameters(1.0, 1.0))

    def parameters(self, log_size: float, log_shape: float) -> dict[str, float]:
        """Return the family's own parameters."""
        return self.family.parameters(_bounded_exp(log_size), _bounded_exp(log_shape))

    def cost(self, log_size: float, log_shape: float) -> float:
        """Return minus the log-likelihood, which the searches minimise."""
        return -float(self.lives.log_likelihood(self._lifetime(log_size, log_shape)))

    def quantity(self, name: str, log_size: float, log_shape: float) -> float:
        """Return one of the family's parameters, or the mean life."""
        lifetime = self._lifetime(log_size, log_shape)
        return float(lifetime.mean_life() if name == MEAN_LIFE else lifetime.parameters()[name])

    def _lifetime(self, log_size: float, log_shape: float) -> ClosedForm:
        # Unlike the constructor, ``varied`` does not check the parameters, which a search may drive to extremes.
        return self._template.varied(self.parameters(log_size, log_shape))


@dataclass(frozen=True)
class FamilyFit:
    """The maximum of one family's likelihood, and the profiles around it.

    Attributes:
        likelihood: The function that was maximised.
        log_size: The logarithm of the best size.
        log_shape: The logarithm of the best shape, or 0 for a family with none.
        log_likelihood: The log-likelihood there.
    """

    likelihood: _Likelihood
    log_size: float
    log_shape: float
    log_likelihood: float

    def lifetime(self) -> ClosedForm:
        """Return the fitted lifetime."""
        return self.likelihood.family.family(**self.likelihood.parameters(self.log_size, self.log_shape))

    @property
    def free_parameters(self) -> int:
        """The number of parameters that were fitted."""
        return 2 if self.likelihood.family.has_shape else 1

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return 2 * self.free_parameters - 2 * self.log_likelihood

    def intervals(self, level: float) -> dict[str, Interval]:
        """Return the profile-likelihood interval of each parameter, and of ``MEAN_LIFE``."""
        drop = special.ndtri((1 + level) / 2) ** 2 / 2  # half of chi-squared's quantile
        if self.likelihood.family.has_shape:
            drop *= 1 + BARTLETT / self._failures
        names = [*self.likelihood.parameters(self.log_size, self.log_shape), MEAN_LIFE]
        with np.errstate(all="ignore"):
            return {name: self._interval(name, drop) for name in names}

    def shape_profile(self, log_shape: float) -> float:
        """Return how far the log-likelihood lies below its maximum at this shape, with the best size for it."""
        cost = self.likelihood.cost
        best = minimise(lambda log_size: cost(log_size, log_shape), self.log_size, self._log_size_error)
        return best.cost + self.log_likelihood

    def _quantity_profile(self, name: str, log_size: float) -> float:
        """Return how far the log-likelihood lies below its maximum, at best, when a quantity is held fixed.

        The quantity is held at the value that it has for this size and the fitted shape.
        """
        likelihood = self.likelihood
        if not likelihood.family.has_shape:
            return likelihood.cost(log_size, 0) + self.log_likelihood
        at_fitted_shape = np.float64(likelihood.quantity(name, 0, self.log_shape))
        is_logarithm = likelihood.family.dimension(name) is Dimension.LOG_TIME

        def cost(log_shape: float) -> float:
            if is_logarithm:  # the size's own logarithm, which no shape moves
                return likelihood.cost(log_size, log_shape)
            # Any other quantity is proportional to the size, so the size can undo what the shape did to it.
            moved = float(np.log(likelihood.quantity(name, 0, log_shape) / at_fitted_shape))
            return likelihood.cost(log_size - moved, log_shape)

        return minimise(cost, self.log_shape, 0.3 / math.sqrt(self._failures)).cost + self.log_likelihood

    def _interval(self, name: str, drop: float) -> Interval:
        """Return the values of a quantity at which its profile has fallen by ``drop``."""
        quantity = partial(self.likelihood.quantity, name)
        estimate = quantity(self.log_size, self.log_shape)
        if not math.isfinite(estimate):
            return (math.nan, math.nan)
        depends_on_size = estimate != quantity(self.log_size + 1, self.log_shape)
        if depends_on_size:
            profile = partial(self._quantity_profile, name)
            limits = _log_size_limits(self.log_size)
            log_sizes = profile_ends(profile, self.log_size, self._log_size_error, drop, limits)
            ends = [quantity(log_size, self.log_shape) for log_size in log_sizes]
        else:
            error = 1 / math.sqrt(self._failures)
            log_shapes = profile_ends(self.shape_profile, self.log_shape, error, drop, _LOG_SHAPE_LIMITS)
            ends = [quantity(self.log_size, log_shape) for log_shape in log_shapes]
        is_logarithm = self.likelihood.family.dimension(name) is Dimension.LOG_TIME
        low, high = sorted(_reopened(end, is_logarithm=is_logarithm) for end in ends)
        return low, high

    @property
    def _failures(self) -> int:
        return self.likelihood.lives.failures

    @property
    def _log_size_error(self) -> float:
        """Roughly the standard error of the size's logarithm, which is a good first step for a search."""
        return min(1.0, math.exp(-self.log_shape)) / math.sqrt(self._failures)


def fit_family(family: FittedFamily, lives: Lives) -> FamilyFit | None:
    """Fit one family by maximum likelihood. Return None if its likelihood has no peak, as when all ages are equal."""
    likelihood = _Likelihood(family, lives)
    log_size = math.log(lives.exposure() / lives.failures)  # the mean life at a constant rate
    with np.errstate(all="ignore"):
        if family.shape_of_variation is None:
            return _fit_size(likelihood, log_size)
        return _fit_size_and_shape(likelihood, log_size, math.log(family.shape_of_variation(_USUAL_VARIATION)))


def fit_families(lives: Lives) -> dict[str, FamilyFit]:
    """Return the fit of each family whose likelihood has a peak, with the lowest AIC first."""
    fits = {key: fit for key, family in FITTED_FAMILIES.items() if (fit := fit_family(family, lives)) is not None}
    return dict(sorted(fits.items(), key=lambda item: item[1].aic))


def _fit_size(likelihood: _Likelihood, start: float) -> FamilyFit | None:
    """Maximise the likelihood of a family that has no shape."""
    best = minimise(lambda log_size: likelihood.cost(log_size, 0), start, 0.1, precision=1e-9)
    # A search also stops where the likelihood only levels off. A peak is higher than the sizes far to each side.
    aside = min(likelihood.cost(best.at + step, 0) for step in (-3, 3))
    if aside > best.cost + 1e-6:
        return FamilyFit(likelihood, best.at, 0.0, -best.cost)
    return None


def _fit_size_and_shape(likelihood: _Likelihood, log_size: float, log_shape: float) -> FamilyFit | None:
    """Maximise the likelihood in both parameters by the Nelder-Mead method, which tolerates infinite costs."""
    from scipy.optimize import minimize

    lives = likelihood.lives
    bounds = [_log_size_limits(log_size), _LOG_SHAPE_LIMITS]
    # Late entry can make the exposure far shorter than the ages, and so small a size would have no likelihood.
    greatest_age = lives.low.max() or lives.high.min()
    point = (max(log_size, math.log(greatest_age) - 1), log_shape)
    for step in (0.5, 0.02):  # a restart frees a simplex that has collapsed
        simplex = point + step * np.array([[0, 0], [1, 0], [0, 1]])
        options = {"initial_simplex": simplex, "xatol": 1e-8, "fatol": 1e-12 * lives.count.sum(), "maxfev": 2000}
        found = minimize(lambda at: likelihood.cost(*at), point, method="Nelder-Mead", bounds=bounds, options=options)
        point = (float(found.x[0]), float(found.x[1]))
    fit = FamilyFit(likelihood, *point, log_likelihood=-float(found.fun))

    # There is no peak if the search ran to a bound, or if a rather different shape does just as well.
    is_inside = all(low + 1 < at < high - 1 for at, (low, high) in zip(point, bounds, strict=True))
    if not (is_inside and math.isfinite(fit.log_likelihood)):
        return None
    has_peak = all(fit.shape_profile(fit.log_shape + step) > 1e-5 for step in (-0.5, 0.5))
    return fit if has_peak else None


def rate_bounds(lives: Lives, level: float) -> Interval:
    """Return exact Poisson bounds on a constant failure rate.

    With n failures in the exposure T, and the probability a outside each bound::

        chi2(a, 2 n degrees of freedom) / 2 T  <=  rate  <=  chi2(1 - a, 2 n + 2 degrees of freedom) / 2 T

    With no failure the lower bound is 0, and the upper one takes all of 1 - level. Interval-censoring leaves T
    uncertain, and each bound takes the T that makes it widest.
    """
    failures = lives.failures
    shortest, longest = lives.exposure(0), lives.exposure(1)
    tail = (1 - level) / 2 if failures else 1 - level
    low = special.gammaincinv(failures, tail) / longest if failures else 0.0
    high = special.gammainccinv(failures + 1, tail) / shortest if shortest else math.inf
    return float(low), float(high)


def poisson_method(lives: Lives) -> str:
    """Return what ``rate_bounds`` gives for these lives, in words."""
    return "exact Poisson bounds" if lives.failures else "an exact, one-sided Poisson bound"


def _log_size_limits(log_size: float) -> Interval:
    return log_size - LOG_REACH, log_size + LOG_REACH


def _bounded_exp(logarithm: float) -> float:
    """Return the exponential, kept finite and above 0 so that a lifetime can be computed from it."""
    return math.exp(min(max(logarithm, -_LARGEST_LOG), _LARGEST_LOG))


def _reopened(end: float, *, is_logarithm: bool) -> float:
    """Return an interval's end, as 0 or infinity again if it is an open end that ``_bounded_exp`` made finite."""
    largest = _LARGEST_LOG if is_logarithm else _AS_GOOD_AS_INFINITE
    if abs(end) >= largest:
        return math.copysign(math.inf, end)
    return 0.0 if abs(end) < 1 / _AS_GOOD_AS_INFINITE else end
