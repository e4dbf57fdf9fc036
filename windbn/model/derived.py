"""Lifetimes made from another: a share of its failures, or the same at another pace."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.model.distributions import ByHazard, Distribution, from_cumulative_hazard, to_cumulative_hazard
from windbn.model.expressions import call
from windbn.model.lifetimes import Constant, Lifetime, time_to_failure
from windbn.model.unavailability import Unavailability

_FAR = 600.0  # a cumulative hazard near that at which the survival probability underflows
_STEP = 1e-6


def share_of(lifetime: Distribution, share: float, *, of_hazard: bool) -> Distribution:
    """The lifetime with its hazard times ``share``, or else its chance of having failed. Only a lifetime has one."""
    if isinstance(lifetime, Constant):
        return replace(lifetime, share=share)
    if isinstance(lifetime, Unavailability):
        return replace(lifetime, expression=call("mul", [share, lifetime.expression]))
    return HazardShare(lifetime, share) if of_hazard and share else ChanceShare(lifetime, share)


@dataclass(frozen=True)
class _Derived(Distribution):
    """Its parameters are those of the ``whole``, so that an uncertainty node moves it in the same way."""

    whole: Distribution

    @property
    def light_tailed(self) -> bool:  # type: ignore[override]
        return self.whole.light_tailed

    @cached_property
    def _time(self) -> Lifetime:
        return time_to_failure(self.whole)

    def parameters(self) -> dict[str, float]:
        return self.whole.parameters()

    def varied(self, values: Mapping[str, Any]) -> Self:
        own = {name: values[name] for name in ("share", "pace") if name in values}
        return replace(self, whole=self.whole.varied({key: values[key] for key in values.keys() - own}), **own)

    def mean_life(self) -> float:
        return math.nan  # a regulation factor is worked out for the whole


@dataclass(frozen=True)
class Paced(_Derived):
    """A part that ages ``pace`` times as fast."""

    pace: Any

    def cdf_sf(self, x: Array) -> CdfSf:
        return self._time.cdf_sf(x * self.pace)

    def cumulative_hazard(self, x: Array) -> Array:
        return cumulative_hazard_of(self.whole, x * self.pace)

    def density(self, x: Array) -> Array:
        return self.pace * self._time.density(np.minimum(x * self.pace, 1e300))

    def quantile(self, probability: CdfSf) -> Array:
        return self._time.quantile(probability) / self.pace

    def landmarks(self, probability: CdfSf) -> Array:
        return self._time.landmarks(probability) / self.pace


@dataclass(frozen=True)
class ChanceShare(_Derived):
    """F(t) times the share. With the rest of the probability it never fails."""

    share: float

    def cdf_sf(self, x: Array) -> CdfSf:
        below, above = self._time.cdf_sf(x)
        return CdfSf(self.share * below, (1 - self.share) + self.share * above)

    def density(self, x: Array) -> Array:
        density = self._time.density(x)
        return self.share * density if self.share else np.zeros_like(density)

    def quantile(self, probability: CdfSf) -> Array:
        below = np.fmin(probability.cdf / self.share, 1)
        return np.where(below < 1, self._time.quantile(CdfSf(below, 1 - below)), math.inf)

    def landmarks(self, probability: CdfSf) -> Array:
        return self._time.quantile(probability)


@dataclass(frozen=True)
class HazardShare(_Derived, ByHazard):
    """R(t) to the power of the share. Of shares that sum to 1, the first to fail has the whole lifetime."""

    share: Any

    def cumulative_hazard(self, x: Array) -> Array:
        return self.share * cumulative_hazard_of(self.whole, x)

    def _hazard(self, x: Array) -> Array:
        return self.share * hazard(self._time, x)

    def quantile(self, probability: CdfSf) -> Array:
        wanted = to_cumulative_hazard(probability) / self.share
        if (times := self.whole.time_of_hazard(wanted)) is not None:
            return times
        times = self._time.quantile(from_cumulative_hazard(np.minimum(wanted, _FAR)))
        if (is_far := (wanted > _FAR) & np.isfinite(times)).any():
            times = np.where(is_far, search_times(self._time, wanted), times)
        return times

    def landmarks(self, probability: CdfSf) -> Array:
        times = self.quantile(probability)
        return np.where(np.isfinite(times), times, self._time.landmarks(probability))


def cumulative_hazard_of(lifetime: Distribution, x: Array) -> Array:
    """A lifetime's cumulative hazard, which some formulas lose at infinity."""
    time = time_to_failure(lifetime)
    found = time.cumulative_hazard(x)
    return np.where(x < math.inf, found, to_cumulative_hazard(time.cdf_sf(x))) if np.isinf(x).any() else found


def hazard(lifetime: Lifetime, x: Array) -> Array:
    """The density over the survival probability, or where that underflows the cumulative hazard's slope."""
    rate = lifetime.density(x) / lifetime.cdf_sf(x).sf
    if (is_far := lifetime.cumulative_hazard(x) > _FAR).any():
        rise = lifetime.cumulative_hazard(x * (1 + _STEP)) - lifetime.cumulative_hazard(x * (1 - _STEP))
        rate = np.where(is_far, rise / (2 * _STEP * x), rate)
    return rate


def search_times(lifetime: Lifetime, wanted: Array) -> Array:
    """The times at which the cumulative hazard reaches these values, by bisection in their logarithm."""
    logs = np.zeros(np.shape(wanted))
    for step in 700.0 / 2.0 ** np.arange(1, 56):
        logs = logs + np.where(lifetime.cumulative_hazard(np.exp(logs)) < wanted, step, -step)
    return np.exp(logs)
