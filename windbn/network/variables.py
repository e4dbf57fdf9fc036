"""The network's variables, and the ways to pick some of them out.

As in Su and Fu (2014, section 4), a variable is either discrete (see ``discrete``) or a time to failure::

    EventVariable    T has the lifetime of the first case that fits the states of its discrete parents
    GateVariable     T = the k-th smallest of its parents' times: the minimum for "or", the maximum for "and"
    RuleVariable     T = a function of two parents' order or sum, from which dynamic gates are built

The last two are the paper's function rho of the parents' times. A time holds only its parents and this local rule. It
gets a conditional probability table once time has been cut into intervals (see ``tables``).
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

AllowedStates = Mapping[str, frozenset[int]]
"""A case's condition. It holds if each of these discrete parents is in one of the states with these numbers."""

_CERTAIN = read_only([1.0])  # the weights of a lifetime with no uncertainty
_NUMBERS_PER_STATE = 64  # the memory that is allowed for each state of an uncertainty node


@dataclass(frozen=True)
class EventVariable:
    """A basic event's time to failure.

    Its *cases* are numbered. Case 0 is the default, and case i applies if ``conditions[i - 1]`` is the first condition
    that holds.

    Attributes:
        lifetimes: The event's own lifetime, and then those of the cases that the user wrote.
        context: The discrete parents that choose the case, each with its number of states.
        conditions: The condition of each case after the default.
        uncertainty: The uncertainty node that holds the lifetimes' parameters. Other events may name it too.
        house: Whether it is a house event: a switch that is set, and not a part that fails.
        scalings: How the values of factors scale the lifetime, until ``exposure.resolve`` rewrites that as cases.
        recipes: After that rewriting, how each case blends the ``lifetimes``. If empty, case i has ``lifetimes[i]``.
    """

    lifetimes: tuple[Distribution, ...]
    context: Mapping[str, int] = field(default_factory=dict)
    conditions: tuple[AllowedStates, ...] = ()
    uncertainty: str | None = None
    house: bool = False
    scalings: Mapping[str, Scaling] = field(default_factory=dict)
    recipes: tuple[Recipe, ...] = ()
    kind: ClassVar = "event"

    @property
    def parents(self) -> tuple[str, ...]:
        """The context, and then the uncertainty node if there is one."""
        return (*self.context, self.uncertainty) if self.uncertainty else tuple(self.context)

    def case(self, context: Mapping[str, Indices], shape: int | Sequence[int]) -> Indices:
        """Return the number of the case that applies in each of an array of situations.

        Args:
            context: Each discrete parent's state in each situation.
            shape: The shape of the array of situations.
        """
        chosen = np.zeros(shape, dtype=np.intp)
        for position in reversed(range(len(self.conditions))):  # so that the first match is written last
            holds = [_is_among(context[parent], states) for parent, states in self.conditions[position].items()]
            chosen = np.where(reduce(np.logical_and, holds), position + 1, chosen)
        return chosen

    def selector(self, order: Sequence[str]) -> Indices:
        """Return the case for every combination of the context's states, with an axis for each parent in ``order``."""
        shape = [self.context[parent] for parent in order]
        states = dict(zip(order, np.indices(shape, sparse=True), strict=True))
        return self.case(states, shape)


@dataclass(frozen=True)
class ListedEvent(EventVariable):
    """An event whose cases are listed in a table, and not chosen by conditions. It stands in for a solved subtree.

    Attributes:
        table: The number of the case for every combination of states, with axes in the order of ``context``.
    """

    table: Indices = field(default_factory=lambda: np.zeros((), np.intp))

    def case(self, context: Mapping[str, Indices], shape: int | Sequence[int]) -> Indices:
        chosen = self.table[tuple(context[parent] for parent in self.context)]
        return chosen + np.zeros(shape, dtype=np.intp)  # which gives it the full shape even with no context


def _is_among(values: Indices, states: frozenset[int]) -> Mask:
    """Return ``np.isin``, but faster in the usual case of one state."""
    return values == min(states) if len(states) == 1 else np.isin(values, list(states))


@dataclass(frozen=True)
class GateVariable:
    """A static gate's time to failure, which is the ``votes``-th smallest of its parents' times.

    Attributes:
        parents: The gate's inputs.
        votes: The inputs that must have failed: 1 for ``or``, and all of them for ``and``.
        most: For a gate such as ``not`` or ``xor``, the most inputs that may have failed. Such a gate can work again
            after failing, so it has a ``state`` at each time and no time to failure.
        kind: The word for the variable in graphs and pictures.
    """

    parents: tuple[str, ...]
    votes: int
    most: int | None = None
    kind: str = "gate"

    def value(self, values: Mapping[str, Array]) -> Array:
        """Return the gate's times, given its parents' by name."""
        times = [values[parent] for parent in self.parents]
        if self.votes == 1:
            return reduce(np.minimum, times)
        if self.votes == len(times):
            return reduce(np.maximum, times)
        return np.partition(times, self.votes - 1, axis=0)[self.votes - 1]

    def state(self, failed: Sequence[Mask]) -> Mask:
        """Return whether the gate is failed, given whether each of its parents is."""
        if self.most is None and self.votes == 1:
            return reduce(np.logical_or, failed)
        if self.most is None and self.votes == len(failed):
            return reduce(np.logical_and, failed)
        count: Indices = np.sum(failed, axis=0)
        most = len(failed) if self.most is None else self.most
        return (count >= self.votes) & (count <= most)


@dataclass(frozen=True)
class RuleVariable:
    """A time that depends on the order of two parents' times, or on their sum.

    Attributes:
        rule: The function, with the parents' names (see ``model.rules``).
        apart: Whether no event is beneath both parents. If one is, the two may be the very same time.
        kind: The word for the variable in graphs and pictures.
    """

    rule: Rule
    apart: bool
    kind: str = "gate"

    @property
    def parents(self) -> tuple[str, ...]:
        return self.rule.inputs

    def value(self, values: Mapping[str, Array]) -> Array:
        """Return the variable's times, given its parents' by name."""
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
    """Return whether the order of failures matters anywhere, or times add."""
    return bool(rules_in(variables))


def quadratures(variables: Variables) -> dict[str, Quadrature]:
    """Return the uncertainty of each event that has any, under the event's name."""
    of_nodes = uncertainties_in(variables)
    if not of_nodes:
        return {}
    return {name: of_nodes[event.uncertainty] for name, event in events_in(variables).items() if event.uncertainty}


def event_quadratures(variables: Variables) -> dict[str, Quadrature]:
    """Return every event's uncertainty, under the event's name. That of an event with none has a single state."""
    uncertain = quadratures(variables)
    return {
        name: uncertain.get(name) or Quadrature((), event.lifetimes) for name, event in events_in(variables).items()
    }


def laws_of(name: str, event: EventVariable, quadrature: Quadrature | None, level: int) -> list[Law]:
    """Return the law of each of an event's cases, with its uncertain parameters at one level of quadrature."""
    lifetimes, weights = event.lifetimes, _CERTAIN
    if not quadrature and len(lifetimes) == 1 and not event.recipes:  # most events, which this makes quick
        return [Law(name, time_to_failure(lifetimes[0]), weights)]
    if quadrature:
        grid = quadrature.grid(level)
        lifetimes, weights = tuple(map(varied, lifetimes, grid.values)), grid.weights
    cases = [blend(recipe, lifetimes) for recipe in event.recipes] if event.recipes else lifetimes
    return [Law(name, time_to_failure(lifetime), weights) for lifetime in cases]


def event_laws(variables: Variables, level: int) -> dict[str, list[Law]]:
    """Return each event's laws, with its uncertainty at this level of quadrature."""
    uncertain = quadratures(variables)
    return {name: laws_of(name, event, uncertain.get(name), level) for name, event in events_in(variables).items()}


def check_uncertainty(variables: Variables, max_memory: int) -> None:
    """Raise ``LimitError`` if the uncertainty nodes have more states than fit in memory."""
    states = sum(each.size(FIRST_LEVEL) for each in uncertainties_in(variables).values())
    check_memory(_NUMBERS_PER_STATE * states, max_memory, "Give an event fewer uncertain parameters, or fewer draws.")


def state_times(variables: Variables) -> list[float]:
    """Return the times that the state nodes read."""
    return [each.time for each in watches_in(variables).values()]
