"""Lifetimes by maximum likelihood, with profile-likelihood intervals."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from scipy import special

from windbn.fitting.life.lives import Lives
from windbn.fitting.life.search import FARTHEST, Interval, ends_of, lowest
from windbn.model.families import Exponential, Gamma, Lognormal, Normal, Weibull

_LARGEST_LOG, _HUGE = 690.0, 1e250
_SHAPES = (-7.0, 14.0)  # the logarithms between which a shape is sought
_SMALL_SAMPLE = 1.5  # Bartlett's correction is about 1 + this / failures for two parameters


@dataclass(frozen=True)
class Form:
    """A family in two numbers: a size, which stretches time, and a shape, which it may lack.

    ``parameters`` gives the family's own from those. ``start`` is the shape for a coefficient of variation.
    """

    family: Any
    parameters: Callable[[float, float], dict[str, float]]
    start: Callable[[float], float] | None


FORMS = {
    form.family.key: form
    for form in (
        Form(Exponential, lambda size, shape: {"rate": 1 / size}, None),
        Form(Weibull, lambda size, shape: {"scale": size, "shape": shape}, lambda spread: 1 / spread),
        Form(Lognormal, lambda size, shape: {"mu": math.log(size), "sigma": 1 / shape}, lambda spread: 1 / spread),
        Form(Gamma, lambda size, shape: {"shape": shape, "scale": size / shape}, lambda spread: spread**-2),
        Form(Normal, lambda size, shape: {"mean": size, "sd": size / shape}, lambda spread: 1 / spread),
    )
}


class Likelihood:
    """One family's likelihood of some lives, in the logarithms of its size and shape."""

    def __init__(self, form: Form, lives: Lives) -> None:
        self.form, self.lives = form, lives
        self._template = form.family(**form.parameters(1.0, 1.0))
        self.best, self.maximum = (0.0, 0.0), -math.inf

    @classmethod
    def maximised(cls, form: Form, lives: Lives) -> Self | None:
        """None if the likelihood has no peak, as when all parts failed at one age."""
        self, size = cls(form, lives), math.log(lives.exposure() / lives.failures)
        with np.errstate(all="ignore"):
            has_peak = self._maximise_both(size, math.log(form.start(0.7))) if form.start else self._maximise_size(size)
        return self if has_peak else None

    def lifetime(self, size: float, shape: float) -> Any:
        return self._template.varied(self.form.parameters(_exp(size), _exp(shape)))

    def fitted(self) -> Any:
        return self.form.family(**self.form.parameters(*map(_exp, self.best)))

    @property
    def aic(self) -> float:
        return 2 * (2 if self.form.start else 1) - 2 * self.maximum

    def _cost(self, size: float, shape: float) -> float:
        return -float(self.lives.log_likelihood(self.lifetime(size, shape)))

    def _maximise_size(self, size: float) -> bool:
        """From the size of a constant rate. Whether there is a peak."""
        size, cost = lowest(lambda each: self._cost(each, 0), size, 0.1, precision=1e-9)
        self.best, self.maximum = (size, 0.0), -cost
        return min(self._cost(size + step, 0) for step in (-3, 3)) > cost + 1e-6

    def _maximise_both(self, size: float, shape: float) -> bool:
        from scipy.optimize import minimize

        lives, bounds = self.lives, [(size - FARTHEST, size + FARTHEST), _SHAPES]
        self.best = (max(size, math.log(lives.low.max() or lives.high.min()) - 1), shape)
        for step in (0.5, 0.02):  # a restart frees a simplex that has collapsed
            simplex = self.best + step * np.array([[0, 0], [1, 0], [0, 1]])
            options = {"initial_simplex": simplex, "xatol": 1e-8, "fatol": 1e-12 * lives.count.sum(), "maxfev": 2000}
            found = minimize(
                lambda at: self._cost(*at), self.best, method="Nelder-Mead", bounds=bounds, options=options
            )
            self.best, self.maximum = (float(found.x[0]), float(found.x[1])), -float(found.fun)
        is_inside = all(low + 1 < at < high - 1 for at, (low, high) in zip(self.best, bounds, strict=True))
        if not (is_inside and math.isfinite(self.maximum)):
            return False
        return all(self._by_shape(self.best[1] + step) > 1e-5 for step in (-0.5, 0.5))

    def _by_shape(self, shape: float) -> float:
        """How far below the maximum the best size for this shape is."""
        return lowest(lambda size: self._cost(size, shape), self.best[0], self._step)[1] + self.maximum

    @property
    def _step(self) -> float:
        """About the standard error of a size's logarithm."""
        return min(1.0, math.exp(-self.best[1])) / math.sqrt(self.lives.failures)

    def intervals(self, level: float) -> dict[str, Interval]:
        """Of each parameter, and of the ``"mean_life"``."""
        drop = special.ndtri((1 + level) / 2) ** 2 / 2
        drop *= 1 + _SMALL_SAMPLE / self.lives.failures * bool(self.form.start)
        with np.errstate(all="ignore"):
            return {name: self._interval(name, drop) for name in (*self._template.written(), "mean_life")}

    def _measure(self, name: str, size: float, shape: float) -> float:
        lifetime = self.lifetime(size, shape)
        return float(lifetime.mean_life() if name == "mean_life" else lifetime.parameters()[name])

    def _interval(self, name: str, drop: float) -> Interval:
        size, shape = self.best
        if not math.isfinite(estimate := self._measure(name, size, shape)):
            return (math.nan, math.nan)
        if estimate == self._measure(name, size + 1, shape):
            shapes = ends_of(self._by_shape, shape, 1 / math.sqrt(self.lives.failures), drop, _SHAPES)
            values = [self._measure(name, size, each) for each in shapes]
        else:
            sizes = ends_of(partial(self._by_size, name), size, self._step, drop, (size - FARTHEST, size + FARTHEST))
            values = [self._measure(name, each, shape) for each in sizes]
        low, high = sorted(_opened(each, is_log=name == "mu") for each in values)
        return low, high

    def _by_size(self, name: str, size: float) -> float:
        """How far below the maximum the best lifetime is whose measure is that of this size at the fitted shape."""
        if not self.form.start:
            return self._cost(size, 0) + self.maximum
        unit = np.float64(self._measure(name, 0, self.best[1]))

        def cost(shape: float) -> float:
            # A measure is proportional to the size, but for mu, which the shape does not move.
            gap = 0.0 if name == "mu" else float(np.log(self._measure(name, 0, shape) / unit))
            return self._cost(size - gap, shape)

        return lowest(cost, self.best[1], 0.3 / math.sqrt(self.lives.failures))[1] + self.maximum


def _exp(log: float) -> float:
    return math.exp(min(max(log, -_LARGEST_LOG), _LARGEST_LOG))


def _opened(value: float, *, is_log: bool = False) -> float:
    """What ``_exp`` made of an open end is 0 or infinite again."""
    if abs(value) >= (_LARGEST_LOG if is_log else _HUGE):
        return math.copysign(math.inf, value)
    return 0.0 if abs(value) < 1 / _HUGE else value


def rate_bounds(lives: Lives, level: float) -> Interval:
    """Exact Poisson bounds on a constant failure rate. With no failure, the upper bound takes all of 1 - level."""
    failures, tail = lives.failures, (1 - level) / (2 if lives.failures else 1)
    least, most = lives.exposure(0), lives.exposure(1)
    low = special.gammaincinv(failures, tail) / most if failures else 0.0
    high = special.gammainccinv(failures + 1, tail) / least if least else math.inf
    return float(low), float(high)
