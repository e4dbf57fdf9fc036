"""Time share and smooth dependence, rewritten as the bands and cases that every solver knows.

In Su and Fu (2014) a turbine keeps one wind band for life, and an event has one lifetime for each band. A factor that
goes beyond that is *open*, and ``resolve`` rewrites it in the paper's form, so that no solver has to know of it:

- A time-shared factor leaves the network. Each event that depends on it gets a blend of its cases' cumulative hazards,
  weighted by the share of the time in each band (see ``model.blends``)::

      H(t) = Σ share_b H_b(t)

- A fixed factor whose value scales lifetimes gets one state for each point of a quadrature over that value (see
  ``factor_rule``). Each scaled event gets each of its cases at each point, with the multiplier of that point.

A factor that is both has its time shared among the points.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.base.errors import LimitError
from windbn.model.blends import Recipe, Term
from windbn.model.families import Exponential, Weibull
from windbn.network.discrete import DiscreteVariable, Exposure, ProbabilityTable
from windbn.network.factor_rule import Points
from windbn.network.quadrature import Refinable
from windbn.network.shapes import UnsupportedNetwork
from windbn.network.variables import (
    AllowedStates,
    EventVariable,
    Variable,
    Variables,
    discrete_in,
    events_in,
    uncertainties_in,
)

MOST_CASES = 50_000
"""The most cases that one event may get."""

_TERMS_PER_CASE = 10  # so many terms of a blend count as one case

# The costs of a case and of a combination of the factors' points, in states of an uncertainty node. With the limit on
# those states, the second allows just under 4,096 combinations.
_COST_OF_A_CASE = 30
_COST_OF_A_CONTEXT = 74


def exposures(network: Variables) -> dict[str, Exposure]:
    """Return the exposure of each factor that has not been resolved."""
    return {name: each.exposure for name, each in discrete_in(network).items() if each.exposure}


def open_factors(network: Variables) -> dict[str, Exposure]:
    """Return the factors that ``resolve`` has work to do on."""
    return {name: each for name, each in exposures(network).items() if each.is_open}


def resolve(network: Variables, level: int, held: Mapping[str, int], *, keep_values: bool = False) -> Variables:
    """Return the network with its open factors rewritten as bands and cases.

    Args:
        network: The compiled network.
        level: The level of the quadrature over the factors' values.
        held: The number of the band to which each of these factors is confined. It must be a possible band.
        keep_values: Whether to leave a fixed factor's scalings as they are, for a sampler that draws its value.

    Raises:
        LimitError: If an event would need too many cases, or a variable cannot be rewritten.
    """
    factors = {name: each for name, each in open_factors(network).items() if each.shared or not keep_values}
    if held:
        known = exposures(network)
        for name in held:
            if name not in known:
                raise UnsupportedNetwork("a study that holds factors in a band", name, "is no environment factor")
            factors[name] = known[name]
    if not factors:
        return network

    points = {name: each.points(level, held.get(name)) for name, each in factors.items()}
    shared = {name: points[name] for name, each in factors.items() if each.shared}
    fixed = {name: points[name] for name, each in factors.items() if not each.shared}
    result: dict[str, Variable] = {}
    for name, variable in network.items():
        if name in shared:
            continue
        if name in fixed:
            variable = DiscreteVariable.of_points(factors[name].factor, fixed[name])
        elif isinstance(variable, EventVariable):
            variable = _event_at_points(name, _share_time(name, variable, shared), fixed)
        elif isinstance(variable, DiscreteVariable):
            variable = _table_at_points(name, variable, shared, fixed)
        result[name] = variable
    return result


def _table_at_points(
    name: str, variable: DiscreteVariable, shared: Mapping[str, Points], points: Mapping[str, Points]
) -> DiscreteVariable:
    """Turn a table over factors' bands into one over their points. Each point takes the column of its band."""
    for axis, parent in enumerate(variable.parents, start=1):
        if parent in shared:
            raise UnsupportedNetwork("time share", name, f"has one state for life, and the band of {parent!r} changes")
        if parent in points:
            values = variable.table().take(points[parent].bands, axis=axis)
            variable = replace(variable, distribution=ProbabilityTable(variable.states(), values))
    return variable


@dataclass(frozen=True)
class _Situation:
    """States of an event's other parents in which one blend applies, once its time-shared factors have left.

    Attributes:
        allowed: The states of those other parents.
        holding: The conditions on them that hold there. The empty condition always does.
    """

    allowed: AllowedStates
    holding: tuple[AllowedStates, ...]


@dataclass(frozen=True)
class _TimeShares:
    """Every combination of the points of an event's time-shared factors. Each is one term of a blend.

    Attributes:
        bands: Each factor's band in each combination.
        weights: The share of the time in each combination, times any multiplier of the hazard.
        paces: The pace at which the event ages in each combination.
    """

    bands: Mapping[str, Indices]
    weights: Array
    paces: Array


def _share_time(name: str, event: EventVariable, shared: Mapping[str, Points]) -> EventVariable:
    """Return the event without its time-shared parents, and with blends of its lifetimes as its cases.

    A condition such as "high wind, and the safety system has failed" has a part on time-shared factors and a part on
    other parents. The second part decides which blend applies, and the first which lifetime each term of it has.
    """
    factors = {parent: shared[parent] for parent in event.context if parent in shared}
    if not factors:
        return event
    other_parts = [
        {parent: states for parent, states in condition.items() if parent not in shared}
        for condition in event.conditions
    ]
    situations = _situations(name, other_parts)
    by_factor = [_shares_of_factor(event, factor, points) for factor, points in factors.items()]
    if len(by_factor) > 1:  # every combination becomes a term, so each factor must have as few as can be
        by_factor = [_merged_within_bands(event, each) for each in by_factor]
    terms = math.prod(len(each.weights) for each in by_factor)
    _check_cases(name, len(situations) * terms // _TERMS_PER_CASE)
    shares = _combined(by_factor)
    return replace(
        event,
        context={parent: states for parent, states in event.context.items() if parent not in shared},
        conditions=tuple(situation.allowed for situation in situations[1:]),
        recipes=tuple(_blend_in(situation, event.conditions, other_parts, shares) for situation in situations),
        scalings={factor: scaling for factor, scaling in event.scalings.items() if factor not in shared},
    )


def _situations(name: str, conditions: Sequence[AllowedStates]) -> list[_Situation]:
    """Return a situation for each set of the conditions that can hold together. The first is that of the empty set.

    The others come with the largest sets first. The first whose states match is then the set of all that hold.
    """
    distinct = {tuple(sorted(condition.items())): condition for condition in conditions if condition}
    situations = [_Situation(allowed={}, holding=({},))]
    for condition in distinct.values():
        for known in list(situations):
            allowed = _both(known.allowed, condition)
            if _is_possible(allowed):
                situations.append(_Situation(allowed, (*known.holding, condition)))
        _check_cases(name, len(situations))
    default, *others = situations
    return [default, *sorted(others, key=lambda situation: -len(situation.holding))]


def _shares_of_factor(event: EventVariable, factor: str, points: Points) -> _TimeShares:
    """Return a term for each point of one time-shared factor."""
    weights, paces = points.shares, np.ones(len(points.shares))
    if factor in event.scalings:
        weight, pace = event.scalings[factor].multipliers(points.values)
        weights, paces = weights * weight, paces * pace
    return _TimeShares({factor: points.bands}, weights, paces)


def _merged_within_bands(event: EventVariable, shares: _TimeShares) -> _TimeShares:
    """Return one factor's terms with those of each band added up, if their paces allow that."""
    weights = shares.weights
    if (shares.paces != 1).any():
        shape = _common_shape(event)
        if shape is None:
            return shares
        with np.errstate(over="ignore"):
            weights = weights * shares.paces**shape  # since H(pace t) = pace^shape H(t)
        if not np.isfinite(weights).all():
            return shares
    ((factor, bands),) = shares.bands.items()
    distinct, positions = np.unique(bands, return_inverse=True)
    return _TimeShares({factor: distinct}, np.bincount(positions, weights).astype(float), np.ones(len(distinct)))


def _common_shape(event: EventVariable) -> float | None:
    """Return the Weibull shape of all of an event's lifetimes, or None if they differ or it may be uncertain."""
    shapes = set()
    for lifetime in event.lifetimes:
        if isinstance(lifetime, Exponential):
            shapes.add(1.0)
        elif isinstance(lifetime, Weibull) and not event.uncertainty:
            shapes.add(float(lifetime.shape))
        else:
            return None
    return shapes.pop() if len(shapes) == 1 else None


def _combined(by_factor: Sequence[_TimeShares]) -> _TimeShares:
    """Combine the terms of the time-shared factors, which are independent."""
    combinations = np.indices([len(each.weights) for each in by_factor]).reshape(len(by_factor), -1)
    weights, paces = np.ones(combinations.shape[1]), np.ones(combinations.shape[1])
    bands = {}
    for shares, chosen in zip(by_factor, combinations, strict=True):
        bands.update({factor: its_bands[chosen] for factor, its_bands in shares.bands.items()})
        weights, paces = weights * shares.weights[chosen], paces * shares.paces[chosen]
    return _TimeShares(bands, weights, paces)


def _blend_in(
    situation: _Situation,
    conditions: Sequence[AllowedStates],
    other_parts: Sequence[AllowedStates],
    shares: _TimeShares,
) -> Recipe:
    """Return the blend for one situation. Each term has the lifetime of the first case that fits its bands."""
    lifetimes = np.zeros(len(shares.weights), dtype=np.intp)
    for position in reversed(range(len(conditions))):  # so that the first match is written last
        if other_parts[position] not in situation.holding:
            continue
        fits = np.ones(len(lifetimes), dtype=bool)
        for factor, bands in shares.bands.items():
            if factor in conditions[position]:
                fits &= np.isin(bands, list(conditions[position][factor]))
        lifetimes[fits] = position + 1
    terms = zip(lifetimes.tolist(), shares.weights.tolist(), shares.paces.tolist(), strict=True)
    return tuple(Term(lifetime, weight, pace) for lifetime, weight, pace in terms if weight > 0)


def _event_at_points(name: str, event: EventVariable, points: Mapping[str, Points]) -> EventVariable:
    """Return the event with its conditions on the factors' points, and its scalings written out as cases."""
    if points.keys().isdisjoint(event.context):
        return event
    context = {
        parent: len(points[parent].shares) if parent in points else states for parent, states in event.context.items()
    }
    conditions = tuple(_condition_at_points(condition, points) for condition in event.conditions)
    event = replace(event, context=context, conditions=conditions)
    if not event.scalings:
        return event

    recipes = event.recipes or [(Term(position),) for position in range(len(event.lifetimes))]
    _check_cases(name, len(recipes) * math.prod(context[factor] for factor in event.scalings))
    # The cases cover all states, so the last needs no condition and can be the default.
    *cases, (_, default) = _scaled_cases(event, recipes, points)
    return replace(
        event,
        conditions=tuple(allowed for allowed, _ in cases),
        recipes=(default, *(recipe for _, recipe in cases)),
        scalings={},
    )


def _condition_at_points(condition: AllowedStates, points: Mapping[str, Points]) -> AllowedStates:
    """Replace each factor's allowed bands by the points that lie in them."""
    result = dict(condition)
    for parent, bands in condition.items():
        if parent in points:
            is_allowed = np.isin(points[parent].bands, list(bands))
            result[parent] = frozenset(np.flatnonzero(is_allowed).tolist())
    return result


def _scaled_cases(
    event: EventVariable, recipes: Sequence[Recipe], points: Mapping[str, Points]
) -> Iterator[tuple[AllowedStates, Recipe]]:
    """Yield the condition and the scaled recipe of each case that can apply, at each combination of points."""
    multipliers = {}  # for each factor, a row of (weight, pace) for each of its points
    for factor, scaling in event.scalings.items():
        weights, paces = np.broadcast_arrays(*scaling.multipliers(points[factor].values))
        multipliers[factor] = np.column_stack([weights, paces])
    always: AllowedStates = {}
    default_last = [*zip(event.conditions, recipes[1:], strict=True), (always, recipes[0])]

    for combination in product(*(range(event.context[factor]) for factor in multipliers)):
        chosen = dict(zip(multipliers, combination, strict=True))
        weight, pace = np.prod([multipliers[factor][point] for factor, point in chosen.items()], axis=0).tolist()
        here = {factor: frozenset([point]) for factor, point in chosen.items()}
        for condition, recipe in default_last:
            allowed = _both(condition, here)
            if not _is_possible(allowed):
                continue
            yield allowed, tuple(Term(term.lifetime, term.weight * weight, term.pace * pace) for term in recipe)
            if allowed == here:  # this case always holds at these points, so no later one is reached
                break


def _both(first: AllowedStates, second: AllowedStates) -> AllowedStates:
    """Return the condition that both of two conditions hold."""
    in_common = {parent: first[parent] & second[parent] for parent in first.keys() & second.keys()}
    return {**first, **second, **in_common}


def _is_possible(condition: AllowedStates) -> bool:
    return all(condition.values())


def _check_cases(name: str, cases: int) -> None:
    if cases > MOST_CASES:
        raise LimitError(
            f"event {name!r} depends on too many factors or conditions at once: it would need over {MOST_CASES:,} "
            "cases. Let fewer of them act on it."
        )


@dataclass(frozen=True)
class FactorCost:
    """The cost of resolving a network's factors, as a ``Refinable``, so that refinement stops before it is too dear."""

    network: Variables

    def size(self, level: int) -> int:
        """Return the cost at a level, as a number of states of an uncertainty node."""
        factors = open_factors(self.network)
        point_counts = {name: each.rule.size(level) for name, each in factors.items() if each.rule}
        cases = 0
        for event in events_in(self.network).values():
            if event.scalings:
                cases += len(event.lifetimes) * math.prod(point_counts[name] for name in event.scalings)
        contexts = math.prod(count for name, count in point_counts.items() if not factors[name].shared)
        return max(_COST_OF_A_CASE * cases, _COST_OF_A_CONTEXT * contexts)


def refinable(network: Variables) -> list[Refinable]:
    """Return all that a finer level of quadrature refines: the uncertainty nodes, and the factors that scale."""
    found: list[Refinable] = list(uncertainties_in(network).values())
    if any(each.rule for each in open_factors(network).values()):
        found.append(FactorCost(network))
    return found
