"""Allowances for the turbines that a sample has missed, which its own spread cannot show.

A rare turbine can matter in two ways. It may live so long that it moves the mean life, which ``longest_life`` bounds.
Or it may be in a case that explains the evidence far better than any that was drawn, so that it would outweigh the
whole sample. ``missed_weight`` says by how much.
"""

import math
from collections.abc import Mapping, Set

import numpy as np

from windbn.base.arrays import CdfSf
from windbn.inference.engine import Query
from windbn.model.blends import blend
from windbn.model.evidence import SeenBand
from windbn.model.lifetimes import time_to_failure
from windbn.model.rules import Order, Rule
from windbn.network.discrete import DiscreteVariable
from windbn.network.variables import (
    EventVariable,
    GateVariable,
    RuleVariable,
    discrete_in,
    event_quadratures,
    events_in,
    laws_of,
)

_LONGEST_FINITE_LIFE = 1e290  # a quantile that overflows must not pass for a part that never fails
_LEAST_LIKELIHOOD = 1e-300


def longest_life(query: Query, samples: float) -> float:
    """Return the node's life if every event had its best case, and lasted as long as one in so many samples does."""
    chance = 1 / max(samples, 2)
    rarely_passed = CdfSf(np.array([1 - chance]), np.array([chance]))
    lives: dict[str, float] = {}
    for name, variable in query.network.items():
        if name in query.without_times or isinstance(variable, DiscreteVariable):
            continue
        if isinstance(variable, RuleVariable):
            life = _longest_of_rule(variable.rule, *(lives[parent] for parent in variable.parents))
        elif isinstance(variable, GateVariable):
            life = sorted(lives[parent] for parent in variable.parents)[variable.votes - 1]
        else:
            life = _longest_of_event(variable, rarely_passed)
        after, by = query.window(name)
        lives[name] = min(max(life, after), by)
    return lives[query.node]


def _longest_of_event(event: EventVariable, probability: CdfSf) -> float:
    """Return the latest quantile among an event's cases, or infinity if it may never fail in one of them."""
    cases = [blend(recipe, event.lifetimes) for recipe in event.recipes] or event.lifetimes
    lives = []
    with np.errstate(all="ignore"):
        for lifetime in map(time_to_failure, cases):
            may_never_fail = lifetime.cdf_sf(np.array([math.inf])).sf > 0
            lives.append(
                math.inf if may_never_fail else min(lifetime.quantile(probability).item(), _LONGEST_FINITE_LIFE)
            )
    return max(lives)


def _longest_of_rule(rule: Rule, first: float, second: float) -> float:
    """Return the longest time that a dynamic rule gives, from the longest of its two inputs."""
    if isinstance(rule, Order):
        # A priority gate whose order is broken never fails. A claim on a spare that never comes ends nothing, because
        # the spare gate goes on without it.
        return math.inf if rule.kept else first
    return max(float(rule.apply(np.array(start), np.array(second))) for start in (0.0, first))


def missed_weight(query: Query, drawn_cases: Mapping[str, Set[int]], instants: Mapping[str, float]) -> float:
    """Return how many times the heaviest turbine's weight a turbine might have, in cases that were never drawn.

    Args:
        query: The query.
        drawn_cases: For each event that the evidence weights, the cases that any turbine was in.
        instants: For each event that may have caused a failure at an observed instant, that instant.
    """
    discrete, events = discrete_in(query.network), events_in(query.network)
    quadratures = event_quadratures(query.network)
    given_bands = {
        seen.name: discrete[seen.name].states().index(seen.band)
        for seen in query.observations
        if isinstance(seen, SeenBand)
    }
    result = 1.0
    for name, drawn in drawn_cases.items():
        event = events[name]
        possible = _possible_cases(event, given_bands)
        if possible <= drawn:
            continue
        window = (math.nextafter(instants[name], 0), instants[name]) if name in instants else query.window(name)
        likelihoods = []
        for law in laws_of(name, event, quadratures[name], 0):
            by_parameters = law.within(np.empty((0, 1)), *window)[:, 0]
            likelihoods.append(law.average(by_parameters).item())
        best_possible = max(likelihoods[case] for case in possible)
        best_drawn = max(likelihoods[case] for case in drawn)
        if best_drawn < best_possible:
            ratio = best_possible / max(best_drawn, _LEAST_LIKELIHOOD)
            # Observed events all weight a turbine together, but only one of an instant's events does so at a time.
            result = max(result, ratio) if name in instants else result * ratio
    return result


def _possible_cases(event: EventVariable, given_bands: Mapping[str, int]) -> set[int]:
    """Return the cases of an event that the given bands do not rule out. Case 0 applies where no other does."""
    possible = {0}
    for case, condition in enumerate(event.conditions, start=1):
        given = condition.keys() & given_bands.keys()
        if all(given_bands[factor] in condition[factor] for factor in given):
            possible.add(case)
            if len(given) == len(condition):  # the condition is sure to hold
                possible.discard(0)
    return possible
