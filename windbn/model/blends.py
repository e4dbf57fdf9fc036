"""A lifetime whose hazard is a weighted sum of others', as under an environment that changes all the time.

With H_i the cumulative hazard of the lifetime that term i names::

    H(t) = Σ weight_i H_i(pace_i t)

Under time share, the weights are the shares of the time that a turbine spends in each band, or at each value of a
factor. A scaling multiplies a weight or a pace (see ``model.scaling``). A constant probability p counts as the
cumulative hazard -ln(1 - p) from time 0 on. This goes beyond Su and Fu (2014), whose turbine keeps one band for life.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.model.derived import ChanceShare, HazardShare, Paced, cumulative_hazard_of, hazard, search_times, share_of
from windbn.model.distributions import ByHazard, Distribution, Values, to_cumulative_hazard
from windbn.model.families import Exponential, Weibull
from windbn.model.lifetimes import Constant, Lifetime, time_to_failure

_WEIGHT_LIMITS = (1e-280, 1e280)  # so that a weight times a hazard is never 0 times infinity
_ROUNDING = 1e-15  # by which shares that sum to 1 may miss it


class Term(NamedTuple):
    """One term of a blend: ``weight`` times a lifetime's cumulative hazard, at ``pace`` times the time.

    Attributes:
        lifetime: The lifetime's position among the event's: 0 for its own, and from 1 on for its cases.
        weight: A number, or an array of them.
        pace: A number, or an array of them.
    """

    lifetime: int
    weight: Any = 1.0
    pace: Any = 1.0


Recipe = tuple[Term, ...]
"""The terms of a blend. They name lifetimes by position, so they hold for any values of uncertain parameters."""


def blend(recipe: Recipe, lifetimes: Sequence[Distribution]) -> Distribution:
    """Return the lifetime whose cumulative hazard is the sum of the terms, in as few parts as can be."""
    for lifetime in lifetimes:
        if isinstance(lifetime, ChanceShare):
            # A common cause's share of the chance of having failed is a share of the blended one, so it is taken last.
            wholes = [_without_share(each) for each in lifetimes]
            return share_of(blend(recipe, wholes), lifetime.share, of_hazard=False)

    # Terms of one lifetime are merged by adding their weights, unless they differ in pace.
    weights: dict[int, Values] = defaultdict(float)
    parts: list[Distribution] = []
    for position, weight, pace in recipe:
        lifetime = lifetimes[position]
        if isinstance(lifetime, Constant) or _is_one(pace):
            weights[position] += weight
        elif isinstance(lifetime, Exponential | Weibull):
            weights[position] += _pace_as_weight(lifetime, weight, pace)
        else:
            parts.append(_weighted(Paced(lifetime, pace), weight))

    constants = []
    for position, weight in weights.items():
        lifetime = lifetimes[position]
        if isinstance(lifetime, Constant):
            constants.append((lifetime, weight))
        else:
            parts.append(_weighted(lifetime, weight))
    if constants:
        parts.append(_blend_constants(constants))
    return Blend(tuple(parts)) if len(parts) > 1 else parts[0]


def _without_share(lifetime: Distribution) -> Distribution:
    """Return the law of which a common cause has a share."""
    if isinstance(lifetime, Constant):
        return replace(lifetime, share=1.0)
    if isinstance(lifetime, ChanceShare | HazardShare):
        return lifetime.whole
    return lifetime


def _pace_as_weight(lifetime: Exponential | Weibull, weight: Values, pace: Values) -> Values:
    """Return the weight that has the effect of this weight and pace. For these families H(pace t) = pace^shape H(t)."""
    shape = lifetime.shape if isinstance(lifetime, Weibull) else 1
    with np.errstate(over="ignore"):
        return np.clip(weight * np.power(pace, shape), *_WEIGHT_LIMITS)


def _is_one(value: Values) -> bool:
    return not isinstance(value, np.ndarray) and abs(value - 1) < _ROUNDING


def _weighted(lifetime: Distribution, weight: Values) -> Distribution:
    return lifetime if _is_one(weight) else HazardShare(lifetime, weight)


def _blend_constants(constants: Sequence[tuple[Constant, Values]]) -> Constant:
    """Return one probability for several with their weights: 1 - p = Π (1 - p_i) ** weight_i."""
    first, first_weight = constants[0]
    if len(constants) == 1 and _is_one(first_weight):
        return first
    with np.errstate(divide="ignore"):
        log_reliability = sum(weight * np.log1p(-constant.probability) for constant, weight in constants)
    return Constant(-np.expm1(log_reliability), first.share)  # all of an event's laws have the same share


@dataclass(frozen=True)
class Blend(ByHazard):
    """A lifetime whose hazard is the sum of its ``parts``' hazards. It is the first failure among independent parts."""

    parts: tuple[Distribution, ...]

    def parameters(self) -> dict[str, float]:
        return {}

    def cumulative_hazard(self, x: Array) -> Array:
        return sum((cumulative_hazard_of(part, x) for part in self.parts), start=np.zeros(np.shape(x)))

    def _hazard(self, x: Array) -> Array:
        return sum((hazard(time_to_failure(part), x) for part in self.parts), start=np.zeros(np.shape(x)))

    def quantile(self, probability: CdfSf) -> Array:
        wanted = to_cumulative_hazard(probability)
        # A constant probability among the parts may fail it at once, and a part with a bounded hazard may never fail.
        fails_at_once = wanted <= self.cumulative_hazard(np.array([0.0]))
        never_fails = wanted > self.cumulative_hazard(np.array([math.inf]))
        times = np.where(never_fails, math.inf, search_times(self, wanted))
        return np.where(fails_at_once, 0.0, times)


def parts_of(lifetime: Lifetime) -> tuple[Any, ...]:
    """Return the parts of a blend. Any other lifetime is its own only part."""
    return lifetime.parts if isinstance(lifetime, Blend) else (lifetime,)


def features_of(lifetime: Lifetime) -> tuple[Lifetime, ...]:
    """Return lifetimes whose quantiles show the times at which this one's distribution changes."""
    if isinstance(lifetime, ChanceShare):
        lifetime = lifetime.whole
    if not isinstance(lifetime, Blend):
        return (lifetime,)
    features = []
    for part in lifetime.parts:
        # A small share of a hazard has late quantiles, but it changes the sum where its whole lifetime fails.
        if isinstance(part, HazardShare) and np.max(part.share) < 1:
            features.append(part.whole)
        else:
            features.append(part)
    return tuple(features)
