"""What the turbines that a sample has missed might be like, so that its intervals can allow for them."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from windbn.base.arrays import CdfSf
from windbn.inference.engine import Query
from windbn.model.blends import blend
from windbn.model.evidence import SeenBand
from windbn.model.lifetimes import time_to_failure
from windbn.model.rules import Order, Rule
from windbn.network.discrete import DiscreteVariable
from windbn.network.variables import (
    GateVariable,
    RuleVariable,
    discrete_in,
    event_quadratures,
    events_in,
    laws_of,
)


def longest_life(query: Query, samples: float) -> float:
    """The node's life if every event had its best case, and lasted as long as one in so many does."""
    rare = CdfSf(np.array([1 - 1 / max(samples, 2)]), np.array([1 / max(samples, 2)]))
    lives: dict[str, float] = {}
    for name, variable in query.network.items():
        if name in query.without_times or isinstance(variable, DiscreteVariable):
            continue
        if isinstance(variable, RuleVariable):
            life = _longest_of_rule(variable.rule, *(lives[parent] for parent in variable.parents))
        elif isinstance(variable, GateVariable):
            life = sorted(lives[parent] for parent in variable.parents)[variable.votes - 1]
        else:
            cases = [blend(recipe, variable.lifetimes) for recipe in variable.recipes] or variable.lifetimes
            with np.errstate(all="ignore"):
                life = max(
                    math.inf if each.cdf_sf(np.array([math.inf])).sf > 0 else min(each.quantile(rare).item(), 1e290)
                    for each in map(time_to_failure, cases)
                )
        after, by = query.window(name)
        lives[name] = min(max(life, after), by)
    return lives[query.node]


def _longest_of_rule(rule: Rule, first: float, second: float) -> float:
    """A claim on a spare that never comes ends nothing, because the gate goes on without it. A priority gate's does."""
    if isinstance(rule, Order):
        return math.inf if rule.kept else first
    return max(float(rule.apply(np.array(start), np.array(second))) for start in (0.0, first))


def surprise(query: Query, drawn: Mapping[str, set[int]], pins: Sequence[tuple[float, list[str]]]) -> float:
    """How many times as well as any ``drawn`` case the evidence would fit the cases that were never drawn."""
    discrete, events = discrete_in(query.network), events_in(query.network)
    given = {
        seen.name: discrete[seen.name].states().index(seen.band)
        for seen in query.observations
        if isinstance(seen, SeenBand)
    }
    instants = {name: time for time, names in pins for name in names}
    result, quadratures = 1.0, event_quadratures(query.network)
    for name, cases in drawn.items():
        event = events[name]
        excluded = {
            case
            for case, condition in enumerate(event.conditions, start=1)
            if any(band not in condition.get(factor, [band]) for factor, band in given.items())
        }
        is_default_excluded = any(
            case not in excluded and condition.keys() <= given.keys()
            for case, condition in enumerate(event.conditions, start=1)
        )
        excluded |= {0} if is_default_excluded else set()
        window = (math.nextafter(instants[name], 0), instants[name]) if name in instants else query.window(name)
        laws = laws_of(name, event, quadratures[name], 0) if len(cases | excluded) <= len(event.conditions) else []
        chances = [law.average(law.within(np.empty((0, 1)), *window)[:, 0]).item() for law in laws]
        best = max((chance for case, chance in enumerate(chances) if case not in excluded), default=0)
        if (seen := max((chances[case] for case in cases if chances), default=0)) < best and name not in instants:
            result *= best / max(seen, 1e-300)
        elif seen < best:
            result = max(result, best / max(seen, 1e-300))  # only one of a gate's events is pinned at a time
    return result
