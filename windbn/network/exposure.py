"""Time share and smooth dependence, rewritten as the bands and cases that every solver knows.

A factor whose time is shared leaves the network: each event that depends on it gets a blend of its cases' hazards. A
fixed factor that scales lifetimes gets a state for each point of a quadrature, and each scaled event a case for each.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from windbn.base.errors import LimitError
from windbn.model.blends import Recipe, Term
from windbn.network.discrete import DiscreteVariable, Exposure, ProbabilityTable
from windbn.network.factor_rule import Points
from windbn.network.quadrature import Refinable
from windbn.network.shapes import UnsupportedNetwork
from windbn.network.variables import (
    EventVariable,
    Variable,
    Variables,
    discrete_in,
    events_in,
    uncertainties_in,
)

MOST_CASES = 50_000
"""That one event may get."""

_COST_A_CASE, _COST_A_CONTEXT = 30, 74  # in states of an uncertainty node, so that at most 4,096 contexts are allowed

Allowed = Mapping[str, frozenset[int]]


def exposures(network: Variables) -> dict[str, Exposure]:
    """Return the exposure of each factor that has not been resolved."""
    return {name: each.exposure for name, each in discrete_in(network).items() if each.exposure}


def open_factors(network: Variables) -> dict[str, Exposure]:
    """Return the factors that ``resolve`` has work to do on."""
    return {name: each for name, each in exposures(network).items() if each.is_open}


def resolve(network: Variables, level: int, held: Mapping[str, int], *, keep_values: bool = False) -> Variables:
    """The network at a level of quadrature, with some factors ``held`` in a band, which must be possible.

    With ``keep_values`` a fixed factor's scalings stay as they are, for a sampler that draws its value.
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
    shared = {name: points.pop(name) for name, each in factors.items() if each.shared}
    result: dict[str, Variable] = {}
    for name, variable in network.items():
        if name in points:
            variable = DiscreteVariable.of_points(factors[name].factor, points[name])
        elif isinstance(variable, EventVariable):
            variable = _at_points(name, _shared_out(name, variable, shared), points)
        elif isinstance(variable, DiscreteVariable):
            variable = _table_at_points(name, variable, shared, points)
        if name not in shared:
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
class Resolution:
    """What the factors' rules cost together, in the terms that ``can_refine`` takes."""

    network: Variables

    def size(self, level: int) -> int:
        factors = open_factors(self.network)
        sizes = {name: each.rule.size(level) for name, each in factors.items() if each.rule}
        cases = sum(
            len(event.lifetimes) * math.prod(sizes[name] for name in event.scalings)
            for event in events_in(self.network).values()
            if event.scalings
        )
        contexts = math.prod(size for name, size in sizes.items() if not factors[name].shared)
        return max(_COST_A_CASE * cases, _COST_A_CONTEXT * contexts)


def _check(name: str, cases: int) -> None:
    if cases > MOST_CASES:
        raise LimitError(
            f"event {name!r} depends on too many factors or conditions at once: it would need over {MOST_CASES:,} "
            "cases. Let fewer of them act on it."
        )


def _shared_out(name: str, event: EventVariable, shared: Mapping[str, Points]) -> EventVariable:
    """One case for each set of the event's cases whose other conditions hold, with the blend that it then has."""
    if not (factors := [parent for parent in event.context if parent in shared]):
        return event
    rests = [{parent: states for parent, states in each.items() if parent not in shared} for each in event.conditions]
    distinct = list({tuple(sorted(rest.items())): rest for rest in rests if rest}.values())
    situations: list[tuple[Allowed, list[Allowed]]] = [({}, [{}])]
    for rest in distinct:
        joined = ((_both(allowed, rest), [*holding, rest]) for allowed, holding in situations)
        situations += [(allowed, holding) for allowed, holding in joined if all(allowed.values())]
        _check(name, len(situations))
    _check(name, len(situations) * math.prod(len(shared[factor].shares) for factor in factors) // 10)
    chosen = np.indices([len(shared[factor].shares) for factor in factors]).reshape(len(factors), -1)
    weights, paces = np.ones(chosen.shape[1]), np.ones(chosen.shape[1])
    bands = {}
    for factor, rows in zip(factors, chosen, strict=True):
        shares, values, bands[factor] = (
            shared[factor].shares[rows],
            shared[factor].values[rows],
            shared[factor].bands[rows],
        )
        weight, pace = event.scalings[factor].multipliers(values) if factor in event.scalings else (1.0, 1.0)
        weights, paces = weights * shares * weight, paces * pace

    def recipe(holding: list[Allowed]) -> Recipe:
        cases = np.zeros(len(weights), dtype=np.intp)
        for position, condition in reversed(list(enumerate(event.conditions))):
            if rests[position] in holding:
                fits = [np.isin(bands[factor], list(condition[factor])) for factor in factors if factor in condition]
                cases[np.all([weights >= 0, *fits], axis=0)] = position + 1
        terms = zip(cases.tolist(), weights.tolist(), paces.tolist(), strict=True)
        return tuple(Term(*term) for term in terms if term[1] > 0)

    default, *others = situations
    others.sort(key=lambda situation: -len(situation[1]))  # the first that matches is then all that holds
    return replace(
        event,
        context={parent: states for parent, states in event.context.items() if parent not in shared},
        conditions=tuple(allowed for allowed, _ in others),
        recipes=tuple(recipe(holding) for _, holding in (default, *others)),
        scalings={factor: scaling for factor, scaling in event.scalings.items() if factor not in shared},
    )


def _both(first: Allowed, second: Allowed) -> Allowed:
    return {**first, **second} | {parent: first[parent] & second[parent] for parent in first.keys() & second.keys()}


def _at_points(name: str, event: EventVariable, points: Mapping[str, Points]) -> EventVariable:
    """Conditions on bands become conditions on points, and a scaled event gets each of its cases at each point."""
    if not points.keys() & event.context.keys():
        return event

    def finer(parent: str, states: frozenset[int]) -> frozenset[int]:
        return (
            frozenset(np.flatnonzero(np.isin(points[parent].bands, list(states))).tolist())
            if parent in points
            else states
        )

    conditions = [{parent: finer(parent, states) for parent, states in each.items()} for each in event.conditions]
    context = {
        parent: len(points[parent].shares) if parent in points else count for parent, count in event.context.items()
    }
    event = replace(event, context=context, conditions=tuple(conditions))
    if not event.scalings:
        return event
    recipes = event.recipes or [(Term(position),) for position in range(len(event.lifetimes))]
    factors = list(event.scalings)
    _check(name, len(recipes) * math.prod(context[factor] for factor in factors))
    multipliers = [
        np.array(np.broadcast_arrays(*event.scalings[each].multipliers(points[each].values))).T for each in factors
    ]

    def cases() -> Iterator[tuple[Allowed, Recipe]]:
        for chosen in product(*(range(context[factor]) for factor in factors)):
            weight, pace = np.prod([each[at] for each, at in zip(multipliers, chosen, strict=True)], axis=0).tolist()
            here = {factor: frozenset([at]) for factor, at in zip(factors, chosen, strict=True)}
            for condition, recipe in zip([*conditions, {}], [*recipes[1:], recipes[0]], strict=True):
                if all((allowed := _both(condition, here)).values()):
                    yield allowed, tuple(Term(each.lifetime, each.weight * weight, each.pace * pace) for each in recipe)
                    if allowed == here:
                        break

    *others, (_, last) = cases()
    made = (last, *(recipe for _, recipe in others))
    return replace(event, conditions=tuple(allowed for allowed, _ in others), recipes=made, scalings={})


def refinable(network: Variables) -> list[Refinable]:
    """All that a finer level of quadrature refines."""
    has_rules = any(each.rule for each in open_factors(network).values())
    return [*uncertainties_in(network).values(), *[Resolution(network)] * has_rules]
