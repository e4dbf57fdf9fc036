"""The network's variables, and the ways to pick some of them out.

A variable is either discrete (see ``discrete``) or a time to failure: that of an event, a gate or a dynamic rule. A
time holds its parents and its local rule, and gets a table only once time has been cut into intervals.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import ClassVar

import numpy as np

from windbn.base.arrays import Array, Indices, Mask, read_only
from windbn.base.limits import check_memory
from windbn.model.blends import Recipe, blend
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import time_to_failure
from windbn.model.ordering import reachable
from windbn.model.rules import Rule
from windbn.model.scaling import Scaling
from windbn.network.discrete import DiscreteVariable, Watch
from windbn.network.laws import Law
from windbn.network.quadrature import FIRST_LEVEL, Quadrature, varied

_CERTAIN = read_only([1.0])


@dataclass(frozen=True)
class EventVariable:
    """A basic event's time to failure.

    ``context`` gives the number of states of each discrete parent. ``conditions`` gives, for each lifetime after
    the first, the states that those parents must be in. With ``recipes``, each case has one of those instead.
    ``uncertainty`` names the uncertainty node that holds the lifetimes' parameters, which other events may name too.
    """

    lifetimes: tuple[Distribution, ...]
    context: Mapping[str, int] = field(default_factory=dict)
    conditions: tuple[Mapping[str, frozenset[int]], ...] = ()
    uncertainty: str | None = None
    house: bool = False
    scalings: Mapping[str, Scaling] = field(default_factory=dict)
    recipes: tuple[Recipe, ...] = ()
    kind: ClassVar = "event"

    @property
    def parents(self) -> tuple[str, ...]:
        return (*self.context, self.uncertainty) if self.uncertainty else tuple(self.context)

    def case(self, context: Mapping[str, Indices], shape: int | Sequence[int]) -> Indices:
        """The lifetime that applies in each of an array of situations, given the context's states in them."""
        chosen = np.zeros(shape, dtype=np.intp)
        for position in reversed(range(len(self.conditions))):  # so that the first match is written last
            holds = [_among(context[parent], states) for parent, states in self.conditions[position].items()]
            chosen = np.where(reduce(np.logical_and, holds), position + 1, chosen)
        return chosen

    def selector(self, order: Sequence[str]) -> Indices:
        """The lifetime that applies, for each combination of the context's states, with axes in this order."""
        shape = [self.context[parent] for parent in order]
        return self.case(dict(zip(order, np.indices(shape, sparse=True), strict=True)), shape)


@dataclass(frozen=True)
class ListedEvent(EventVariable):
    """An event whose ``table`` gives its lifetime in every context. Its axes are in the order of ``context``."""

    table: Indices = field(default_factory=lambda: np.zeros((), np.intp))

    def case(self, context: Mapping[str, Indices], shape: int | Sequence[int]) -> Indices:
        return self.table[tuple(context[parent] for parent in self.context)] + np.zeros(shape, dtype=np.intp)


def _among(values: Indices, states: frozenset[int]) -> Mask:
    return values == min(states) if len(states) == 1 else np.isin(values, list(states))


@dataclass(frozen=True)
class GateVariable:
    """The ``votes``-th smallest of the parents' times. With a ``most``, it has only a state at each time."""

    parents: tuple[str, ...]
    votes: int
    most: int | None = None
    kind: str = "gate"

    def value(self, values: Mapping[str, Array]) -> Array:
        """The gate's times, given its parents'."""
        times = [values[parent] for parent in self.parents]
        if self.votes in (1, len(times)):
            return reduce(np.minimum if self.votes == 1 else np.maximum, times)
        return np.partition(times, self.votes - 1, axis=0)[self.votes - 1]

    def state(self, failed: Sequence[Mask]) -> Mask:
        """Whether the gate is failed, given whether its parents are."""
        if self.most is None and self.votes in (1, len(failed)):
            return reduce(np.logical_or if self.votes == 1 else np.logical_and, failed)
        count: Indices = np.sum(failed, axis=0)
        return (count >= self.votes) & (count <= (len(failed) if self.most is None else self.most))


@dataclass(frozen=True)
class RuleVariable:
    """A time that depends on its parents' order, or on their sum. Parents that are ``apart`` share no lifetime."""

    rule: Rule
    apart: bool
    kind: str = "gate"

    @property
    def parents(self) -> tuple[str, ...]:
        return self.rule.inputs

    def value(self, values: Mapping[str, Array]) -> Array:
        """The variable's times, given its parents'."""
        return self.rule.apply(*(values[parent] for parent in self.parents))


Variable = DiscreteVariable | EventVariable | GateVariable | RuleVariable
Variables = Mapping[str, Variable]
"""A network: its variables by name, parents before children."""


def events_in(network: Variables) -> dict[str, EventVariable]:
    """Return the basic events."""
    return {name: each for name, each in network.items() if isinstance(each, EventVariable)}


def gates_in(network: Variables) -> dict[str, GateVariable]:
    """Return the static gates."""
    return {name: each for name, each in network.items() if isinstance(each, GateVariable)}


def rules_in(network: Variables) -> dict[str, RuleVariable]:
    """Return the dynamic rules."""
    return {name: each for name, each in network.items() if isinstance(each, RuleVariable)}


def steps_in(network: Variables) -> dict[str, GateVariable | RuleVariable]:
    """Return the times that are functions of other times: the gates and the rules."""
    return {name: each for name, each in network.items() if isinstance(each, GateVariable | RuleVariable)}


def discrete_in(network: Variables) -> dict[str, DiscreteVariable]:
    """Return the discrete variables."""
    return {name: each for name, each in network.items() if isinstance(each, DiscreteVariable)}


def tabulated_in(network: Variables) -> dict[str, DiscreteVariable]:
    """Return the discrete variables whose table is the same at every level: all but the uncertainty nodes."""
    return {name: each for name, each in discrete_in(network).items() if not each.quadrature}


def unknowns_in(network: Variables) -> dict[str, DiscreteVariable]:
    """Return the discrete variables whose posteriors an engine gives.

    They are all but the state nodes. The posterior of one of those is a point on the curve of the node that it watches.
    """
    return {name: each for name, each in discrete_in(network).items() if not each.watches}


def watches_in(network: Variables) -> dict[str, Watch]:
    """Return the node and the time that each state node reads."""
    return {name: each.watches for name, each in discrete_in(network).items() if each.watches}


def uncertainties_in(network: Variables) -> dict[str, Quadrature]:
    """Return the quadrature of each uncertainty node, under that node's name."""
    return {name: each.quadrature for name, each in discrete_in(network).items() if each.quadrature}


def children(network: Variables) -> dict[str, list[str]]:
    """Return, for each variable, those that name it as a parent."""
    found: dict[str, list[str]] = {name: [] for name in network}
    for name, variable in network.items():
        for parent in variable.parents:
            found[parent].append(name)
    return found


def ancestral(variables: Variables, names: Sequence[str]) -> dict[str, Variable]:
    """Return the named variables and their ancestors. Nothing else bears on a question about them."""
    wanted = reachable(names, lambda name: variables[name].parents if name in variables else ())
    if not wanted:
        return {}
    return {name: variable for name, variable in variables.items() if name in wanted}


def is_dynamic(variables: Variables) -> bool:
    """Whether the order of failures matters anywhere, or times add."""
    return bool(rules_in(variables))


def quadratures(variables: Variables) -> dict[str, Quadrature]:
    """Return the uncertainty of each event that has any, under the event's name."""
    of_nodes = uncertainties_in(variables)
    if not of_nodes:
        return {}
    return {name: of_nodes[event.uncertainty] for name, event in events_in(variables).items() if event.uncertainty}


def event_quadratures(variables: Variables) -> dict[str, Quadrature]:
    """Every event's uncertainty. That of an event with none has a single state."""
    uncertain = quadratures(variables)
    return {
        name: uncertain.get(name) or Quadrature((), event.lifetimes) for name, event in events_in(variables).items()
    }


def laws_of(name: str, event: EventVariable, quadrature: Quadrature | None, level: int) -> list[Law]:
    """The law of each of an event's cases."""
    lifetimes, weights = event.lifetimes, _CERTAIN
    if not quadrature and len(lifetimes) == 1 and not event.recipes:
        return [Law(name, time_to_failure(lifetimes[0]), weights)]
    if quadrature:
        grid = quadrature.grid(level)
        lifetimes, weights = tuple(map(varied, lifetimes, grid.values)), grid.weights
    cases = [blend(recipe, lifetimes) for recipe in event.recipes] if event.recipes else lifetimes
    return [Law(name, time_to_failure(lifetime), weights) for lifetime in cases]


def event_laws(variables: Variables, level: int) -> dict[str, list[Law]]:
    """Each event's laws, with its uncertainty at this level of quadrature."""
    uncertain = quadratures(variables)
    return {name: laws_of(name, event, uncertain.get(name), level) for name, event in events_in(variables).items()}


def check_uncertainty(variables: Variables, max_memory: int) -> None:
    """Refuse uncertainty nodes with too many states. Each state is held with its parameters, for several times."""
    states = sum(each.size(FIRST_LEVEL) for each in uncertainties_in(variables).values())
    check_memory(64 * states, max_memory, "Give an event fewer uncertain parameters, or fewer draws.")


def state_times(variables: Variables) -> list[float]:
    """The times that state variables ask about."""
    return [each.time for each in watches_in(variables).values()]
