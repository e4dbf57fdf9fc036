"""A lifetime whose hazard is a weighted sum of others', as under an environment that changes all the time."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from windbn.base.arrays import Array, CdfSf
from windbn.model.derived import ChanceShare, HazardShare, Paced, cumulative_hazard_of, hazard, search_times, share_of
from windbn.model.distributions import ByHazard, Distribution, to_cumulative_hazard
from windbn.model.families import Exponential, Weibull
from windbn.model.lifetimes import Constant, time_to_failure


class Term(NamedTuple):
    """``weight`` times the cumulative hazard of one of an event's lifetimes, at ``pace`` times the time."""

    lifetime: int
    weight: Any = 1.0
    pace: Any = 1.0


Recipe = tuple[Term, ...]


def blend(recipe: Recipe, lifetimes: Sequence[Distribution]) -> Distribution:
    """The lifetime whose cumulative hazard is the sum of the terms, in as few parts as can be.

    A common-cause group's share of a probability is a share of the blended one, so it is taken last.
    """
    if shared := next((each for each in lifetimes if isinstance(each, ChanceShare)), None):
        wholes = [
            replace(each, share=1.0) if isinstance(each, Constant) else getattr(each, "whole", each)
            for each in lifetimes
        ]
        return share_of(blend(recipe, wholes), shared.share, of_hazard=False)
    weights: dict[int, Any] = defaultdict(float)
    parts: list[Distribution] = []
    for position, weight, pace in recipe:
        lifetime = lifetimes[position]
        if isinstance(lifetime, Constant) or _is_one(pace):
            weights[position] += weight
        elif isinstance(lifetime, Exponential | Weibull):  # for these, a pace is a weight
            with np.errstate(over="ignore"):
                weights[position] += np.clip(weight * np.power(pace, getattr(lifetime, "shape", 1)), 1e-280, 1e280)
        else:
            parts.append(_weighted(Paced(lifetime, pace), weight))
    constants = [(each, weights.pop(at)) for at in list(weights) if isinstance(each := lifetimes[at], Constant)]
    parts += [_weighted(lifetimes[position], weight) for position, weight in weights.items()]
    parts += [_at_once(constants)] if constants else []
    return Blend(tuple(parts)) if len(parts) > 1 else parts[0]


def _is_one(value: Any) -> bool:
    return not isinstance(value, np.ndarray) and abs(value - 1) < 1e-15


def _weighted(lifetime: Distribution, weight: Any) -> Distribution:
    return lifetime if _is_one(weight) else HazardShare(lifetime, weight)


def _at_once(constants: list[tuple[Constant, Any]]) -> Constant:
    """A constant probability p has the cumulative hazard -ln(1 - p)."""
    if len(constants) == 1 and _is_one(constants[0][1]):
        return constants[0][0]
    with np.errstate(divide="ignore"):
        log_survival = sum(weight * np.log1p(-each.probability) for each, weight in constants)
    return Constant(-np.expm1(log_survival), constants[0][0].share)


@dataclass(frozen=True)
class Blend(ByHazard):
    """The first failure among independent ``parts``."""

    parts: tuple[Distribution, ...]

    def parameters(self) -> dict[str, float]:
        return {}

    def cumulative_hazard(self, x: Array) -> Array:
        return sum((cumulative_hazard_of(part, x) for part in self.parts), start=np.zeros(np.shape(x)))

    def _hazard(self, x: Array) -> Array:
        return sum((hazard(time_to_failure(part), x) for part in self.parts), start=np.zeros(np.shape(x)))

    def quantile(self, probability: CdfSf) -> Array:
        wanted = to_cumulative_hazard(probability)
        start, end = (self.cumulative_hazard(np.array([time])) for time in (0.0, math.inf))
        return np.where(wanted <= start, 0.0, np.where(wanted > end, math.inf, search_times(self, wanted)))


def parts_of(lifetime: Any) -> tuple[Any, ...]:
    """The parts of a blend. Any other lifetime is its only part."""
    return lifetime.parts if isinstance(lifetime, Blend) else (lifetime,)


def features_of(lifetime: Any) -> tuple[Any, ...]:
    """Lifetimes whose quantiles show where this one changes. A slight part acts where its whole does."""
    lifetime = lifetime.whole if isinstance(lifetime, ChanceShare) else lifetime
    if not isinstance(lifetime, Blend):
        return (lifetime,)
    return tuple(
        each.whole if isinstance(each, HazardShare) and np.max(each.share) < 1 else each for each in lifetime.parts
    )
