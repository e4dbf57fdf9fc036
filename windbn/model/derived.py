"""Lifetimes that are made from another one: a share of its failures, or the same part at another pace.

With F, R and H the distribution function, the reliability and the cumulative hazard of the whole lifetime::

    Paced         F_new(t) = F(pace t)      a scaling of the life (accelerated failure time)
    HazardShare   H_new(t) = share H(t)     a scaling of the hazard (proportional hazards), or a common cause
    ChanceShare   F_new(t) = share F(t)     a common cause as the Open-PSA format defines it

``model.scaling`` and ``model.common_cause`` say where the paces and the shares come from.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from windbn.base.arrays import HUGE, Array, CdfSf
from windbn.model.distributions import ByHazard, Distribution, Values, from_cumulative_hazard, to_cumulative_hazard
from windbn.model.expressions import call
from windbn.model.lifetimes import Constant, Lifetime, time_to_failure
from windbn.model.unavailability import Unavailability

_FAR = 600.0  # a cumulative hazard near that at which the reliability underflows
_RELATIVE_STEP = 1e-6  # of the time, in a central difference
_LOG_TIME_STEPS = 700.0 / 2.0 ** np.arange(1, 56)  # a bisection from exp(-700) to exp(700), down to the last digit


def share_of(lifetime: Distribution, share: float, *, of_hazard: bool) -> Distribution:
    """Return the law of one cause that accounts for a ``share`` of a part's failures.

    For a lifetime, the share multiplies the hazard if ``of_hazard`` is set, and otherwise the chance of having failed.
    A probability and an unavailability have no hazard, so they are always multiplied themselves.
    """
    if isinstance(lifetime, Constant):
        return replace(lifetime, share=share)
    if isinstance(lifetime, Unavailability):
        return replace(lifetime, expression=call("mul", [share, lifetime.expression]))
    if of_hazard and share > 0:  # 0 times an infinite hazard is undefined, and ChanceShare never fails either
        return HazardShare(lifetime, share)
    return ChanceShare(lifetime, share)


@dataclass(frozen=True)
class _Derived(Distribution):
    """A lifetime that is made from a ``whole`` one. It has the same parameters, so uncertainty moves both alike."""

    whole: Distribution

    @property
    def light_tailed(self) -> bool:  # type: ignore[override]
        return self.whole.light_tailed

    @cached_property
    def _time(self) -> Lifetime:
        """The whole lifetime, truncated at 0 if it needs that."""
        return time_to_failure(self.whole)

    def parameters(self) -> dict[str, float]:
        return self.whole.parameters()

    def varied(self, values: Mapping[str, Any]) -> Self:
        """Return a copy with other parameters of the whole, or with another ``share`` or ``pace``."""
        own = {name: value for name, value in values.items() if name in ("share", "pace")}
        of_whole = {name: value for name, value in values.items() if name not in own}
        return replace(self, whole=self.whole.varied(of_whole), **own)

    def mean_life(self) -> float:
        return math.nan  # only a regulation factor needs it, and that is worked out for the whole


@dataclass(frozen=True)
class Paced(_Derived):
    """A part that ages ``pace`` times as fast: F_new(t) = F(pace t)."""

    pace: Values

    def cdf_sf(self, x: Array) -> CdfSf:
        return self._time.cdf_sf(x * self.pace)

    def cumulative_hazard(self, x: Array) -> Array:
        return cumulative_hazard_of(self.whole, x * self.pace)

    def density(self, x: Array) -> Array:
        return self.pace * self._time.density(np.minimum(x * self.pace, HUGE))

    def quantile(self, probability: CdfSf) -> Array:
        return self._time.quantile(probability) / self.pace

    def finite_quantile(self, probability: CdfSf) -> Array:
        return self._time.finite_quantile(probability) / self.pace


@dataclass(frozen=True)
class ChanceShare(_Derived):
    """A ``share`` of the chance of having failed: F_new(t) = share F(t). With the rest of the chance it never fails."""

    share: float

    def cdf_sf(self, x: Array) -> CdfSf:
        below, above = self._time.cdf_sf(x)
        return CdfSf(self.share * below, (1 - self.share) + self.share * above)

    def density(self, x: Array) -> Array:
        density = self._time.density(x)
        return self.share * density if self.share else np.zeros_like(density)  # the density may be infinite at 0

    def quantile(self, probability: CdfSf) -> Array:
        below = np.fmin(probability.cdf / self.share, 1)
        return np.where(below < 1, self._time.quantile(CdfSf(below, 1 - below)), math.inf)

    def finite_quantile(self, probability: CdfSf) -> Array:
        return self._time.quantile(probability)


@dataclass(frozen=True)
class HazardShare(_Derived, ByHazard):
    """A ``share`` of the hazard: R_new(t) = R(t) ** share. The share may be above 1.

    Of independent parts whose shares sum to 1, the first to fail has the whole lifetime.
    """

    share: Any  # a number in a checked model, and an array only in a copy that a solver has varied

    def cumulative_hazard(self, x: Array) -> Array:
        return self.share * cumulative_hazard_of(self.whole, x)

    def _hazard(self, x: Array) -> Array:
        return self.share * hazard(self._time, x)

    def quantile(self, probability: CdfSf) -> Array:
        of_whole = to_cumulative_hazard(probability) / self.share
        times = self.whole.time_of_hazard(of_whole)
        if times is not None:
            return times
        times = self._time.quantile(from_cumulative_hazard(np.minimum(of_whole, _FAR)))
        # A small share reaches hazards at which the whole's reliability underflows, so that it has no quantile there.
        is_far = (of_whole > _FAR) & np.isfinite(times)
        if is_far.any():
            times = np.where(is_far, search_times(self._time, of_whole), times)
        return times

    def finite_quantile(self, probability: CdfSf) -> Array:
        times = self.quantile(probability)
        return np.where(np.isfinite(times), times, self._time.finite_quantile(probability))


def cumulative_hazard_of(lifetime: Distribution, x: Array) -> Array:
    """Return a lifetime's cumulative hazard after any truncation at 0, even at infinity, where some formulas fail."""
    time = time_to_failure(lifetime)
    by_formula = time.cumulative_hazard(x)
    if not np.isinf(x).any():
        return by_formula
    return np.where(x < math.inf, by_formula, to_cumulative_hazard(time.cdf_sf(x)))


def hazard(lifetime: Lifetime, x: Array) -> Array:
    """Return the hazard f / R. Where R underflows, it is taken as the slope of the cumulative hazard."""
    rate = lifetime.density(x) / lifetime.cdf_sf(x).sf
    is_far = lifetime.cumulative_hazard(x) > _FAR
    if is_far.any():
        after = lifetime.cumulative_hazard(x * (1 + _RELATIVE_STEP))
        before = lifetime.cumulative_hazard(x * (1 - _RELATIVE_STEP))
        rate = np.where(is_far, (after - before) / (2 * _RELATIVE_STEP * x), rate)
    return rate


def search_times(lifetime: Lifetime, wanted: Array) -> Array:
    """Return the times at which the cumulative hazard has the ``wanted`` values, by bisection in their logarithm."""
    log_times = np.zeros(np.shape(wanted))
    for step in _LOG_TIME_STEPS:
        is_too_early = lifetime.cumulative_hazard(np.exp(log_times)) < wanted
        log_times = log_times + np.where(is_too_early, step, -step)
    return np.exp(log_times)
