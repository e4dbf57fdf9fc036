"""Rewrites a compiled model as gates over independent events, which is all that Open-PSA has.

- A factor becomes a chain of events, one for each band but the last. The band is the first whose event holds, so event
  ``i`` has the chance of its band given that it is none of the earlier ones::

      q[i] = p[i] / (p[i] + p[i + 1] + ... + p[n])

- An event with cases becomes an "or" over its cases. Each is an "and" of that case being the first to match, and of an
  event with that case's lifetime.
- A node whose state a case looks at gets a copy for that time. Its events are then chains too, over the intervals
  between those times, so that an event which has failed by one time has failed by every later one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import assert_never

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.checks import UniqueNames
from windbn.base.errors import ArgumentError
from windbn.base.units import number_text
from windbn.model.blends import blend
from windbn.model.derived import ChanceShare, HazardShare
from windbn.model.distributions import Distribution
from windbn.model.expressions import TIME, Call, Expression, call
from windbn.model.families import Exponential, Weibull
from windbn.model.lifetimes import Constant
from windbn.model.scipy_distributions import Scipy
from windbn.model.unavailability import Unavailability
from windbn.network.clocks import find_clocks
from windbn.network.discrete import FAILED, DiscreteVariable
from windbn.network.exposure import open_factors, resolve
from windbn.network.partition import Partition
from windbn.network.shapes import Shape, UnsupportedNetwork, check_network
from windbn.network.tables import settled_level
from windbn.network.variables import (
    EventVariable,
    GateVariable,
    RuleVariable,
    Variables,
    event_laws,
    state_times,
    watches_in,
)

_TOLERANCE = 1e-9
"""The error to which uncertain parameters are averaged out of the probabilities at one time."""
_SHARED_LEVEL = 3
"""The level of the quadrature over the values of a factor that a turbine passes through."""


@dataclass
class Flat:
    """A static fault tree of independent events.

    Attributes:
        gates: Each is failed when the number of its failed inputs is in a range.
        events: Each one's chance of being failed, as a number or an expression in the time in hours.
        houses: Whether each house event is set to failed.
    """

    gates: dict[str, GateVariable] = field(default_factory=dict)
    events: dict[str, Expression] = field(default_factory=dict)
    houses: dict[str, bool] = field(default_factory=dict)


def flatten(network: Variables, hours: float, at: float | None) -> Flat:
    """Return a network as a tree of independent events, in which each of its gates and events keeps its name.

    Args:
        network: The compiled model.
        hours: The length of the model's time unit.
        at: A time in that unit, at which every event has its probability. Without it, events are expressions in time.

    Raises:
        ArgumentError: If the network has something that Open-PSA cannot hold.
    """
    check_network(network, "Open-PSA", takes=[])
    if at is None and state_times(network):
        raise ArgumentError(f"Open-PSA cannot hold a case that depends on a node's state at all times. {_remedy()}.")
    for name, variable in open_factors(network).items():
        if not variable.shared:
            raise ArgumentError(f"Open-PSA cannot hold lifetimes that scale with {name!r}. Use bands and cases.")
    network = resolve(network, _SHARED_LEVEL, {})
    flattener = _Flattener(network, hours, at)
    for name in network:
        flattener.add(name)
    return flattener.flat


def _remedy() -> str:
    return f"Give a time with {argument('at')} to write every event's probability at that time"


class _Flattener:
    """Adds a network's variables to a flat tree, parents first.

    Attributes:
        now: The time for which a node keeps its own name. It is infinite when events are expressions in time.
        failed: For each gate and event, by time, the node that holds if it has failed by then.
        chains: For each factor, the events that pick its band.
        known: The name of each gate that has been made up, so that none is made twice.
    """

    def __init__(self, network: Variables, hours: float, at: float | None) -> None:
        self.network = network
        self.hours = hours
        self.at = at
        self.now = math.inf if at is None else at
        self.flat = Flat()
        self.fresh = UniqueNames(network)
        self.clocks = find_clocks(network, None, 0, ())
        self.watches = watches_in(network)
        self.failed: dict[str, dict[float, str]] = {}
        self.chains: dict[str, list[str]] = {}
        self.known: dict[GateVariable, str] = {}
        if at is not None:
            partition = Partition(np.union1d(state_times(network), at))
            self.laws = event_laws(network, settled_level(network, partition, _TOLERANCE))

    def add(self, name: str) -> None:
        """Add what stands for one variable of the network."""
        variable = self.network[name]
        match variable:
            case DiscreteVariable():
                # A state node becomes a copy of the node that it watches, and uncertainty is summed out in its event.
                if not variable.watches and not variable.quadrature:
                    self._add_chain(name, variable)
            case EventVariable() if variable.house:
                self.flat.houses[name] = bool(variable.lifetimes[0].parameters()["probability"])
                self.failed[name] = dict.fromkeys([*self.clocks[name].marks, self.now], name)
            case EventVariable():
                self._add_event(name, variable, self._copies(name))
            case GateVariable():
                for time, copy in self._copies(name).items():
                    parents = tuple(self.failed[parent][time] for parent in variable.parents)
                    self.flat.gates[copy] = GateVariable(parents, variable.votes, variable.most)
            case RuleVariable():
                raise UnsupportedNetwork("Open-PSA", name, Shape.DYNAMIC_RULE.value)
            case _:
                assert_never(variable)

    def _add_chain(self, name: str, factor: DiscreteVariable) -> None:
        chances = _one_by_one(factor.table())
        self.chains[name] = []
        for band, chance in zip(factor.states(), chances, strict=False):  # the last band needs no event
            self.chains[name].append(self._event(self.fresh(f"{name}-is-{band}"), chance))

    def _copies(self, name: str) -> dict[float, str]:
        """Name a copy of a gate or an event for each time at which it is looked at."""
        times = sorted({*self.clocks[name].marks, self.now})
        names = {time: name if time == self.now else self.fresh(f"{name}-by-{number_text(time)}") for time in times}
        self.failed[name] = names
        return names

    def _add_event(self, name: str, event: EventVariable, copies: dict[float, str]) -> None:
        """Add a node for each of an event's copies, which holds if the event has failed by that copy's time."""
        chances_by_case = self._chances(name, event, list(copies))
        conditions = []
        for condition in event.conditions:
            parts = [self._holds(parent, states) for parent, states in condition.items()]
            conditions.append(self._all_of(f"{name}-case", parts))

        earlier: list[str] = []
        for interval, copy in enumerate(copies.values()):
            if not conditions and not earlier:
                self._event(copy, chances_by_case[0][interval])
            else:
                ways = []
                for case, chances in enumerate(chances_by_case):
                    fails = self._event(self.fresh(f"{copy}-in-case-{case}"), chances[interval])
                    # Case 0 is the event's own lifetime, which applies when no condition holds.
                    position = case - 1 if case > 0 else len(chances_by_case) - 1
                    ways.append(self._all_of(fails, [*self._first(conditions, position), fails]))
                self.flat.gates[copy] = GateVariable((*earlier, *ways), 1)
            earlier = [copy]

    def _chances(self, name: str, event: EventVariable, times: list[float]) -> list[Sequence[Expression]]:
        """Return for each case the chance of failing by each of the times, given no failure by the one before."""
        if self.at is None:  # there is then only one copy, whose chance is an expression in time
            lifetimes = [blend(recipe, event.lifetimes) for recipe in event.recipes] or event.lifetimes
            return [[self._expression(name, event, lifetime)] for lifetime in lifetimes]
        masses_by_case = [law.average(law.masses(np.array(times))) for law in self.laws[name]]
        return [_one_by_one(masses) for masses in masses_by_case]

    def _expression(self, name: str, event: EventVariable, lifetime: Distribution) -> Expression:
        if event.uncertainty:
            raise ArgumentError(
                f"Open-PSA cannot hold the uncertainty of {name!r}: its tools would take the parameter's mean. "
                f"{_remedy()}, or {argument('uncertainty', False)}."
            )
        expression = _in_time(lifetime, self.hours)
        if expression is None:
            raise ArgumentError(f"Open-PSA has no model for the lifetime of {name!r}. {_remedy()}.")
        return expression

    def _holds(self, parent: str, states: frozenset[int]) -> str:
        """Return a node that holds when a factor or a state node is in one of the given states."""
        if parent in self.watches:
            watch = self.watches[parent]
            failed = self.failed[watch.node][watch.time]
            if states == {FAILED}:
                return failed
            if states:
                return self._not(failed)
            return self._all_of(failed, [failed, self._not(failed)])  # with no state left, it never holds
        bands = [self._first(self.chains[parent], band) for band in sorted(states)]
        if not all(bands):  # the factor's only band needs no event
            always = self.fresh(f"{parent}-always")
            self.flat.houses[always] = True
            return always
        return self._any_of(f"{parent}-bands", [self._all_of(f"{parent}-band", band) for band in bands])

    def _first(self, options: list[str], position: int) -> list[str]:
        """Return the nodes that all hold when this is the first of the options to hold. Past the last, none holds."""
        return [*map(self._not, options[:position]), *options[position : position + 1]]

    def _event(self, name: str, chance: Expression) -> str:
        self.flat.events[name] = chance
        return name

    def _all_of(self, hint: str, inputs: list[str]) -> str:
        return self._vote(hint, inputs, len(set(inputs)))

    def _any_of(self, hint: str, inputs: list[str]) -> str:
        return self._vote(hint, inputs, 1)

    def _vote(self, hint: str, inputs: list[str], votes: int) -> str:
        """Return a node that holds when so many of the inputs do. A single input stands for itself."""
        distinct = tuple(dict.fromkeys(inputs))
        if len(distinct) == 1:
            return distinct[0]
        return self._made(f"{hint}-holds", GateVariable(distinct, votes))

    def _not(self, name: str) -> str:
        return self._made(f"not-{name}", GateVariable((name,), 0, 0))

    def _made(self, hint: str, gate: GateVariable) -> str:
        """Return the name of a made-up gate. If it is new, it is added under a name like ``hint``."""
        if gate not in self.known:
            self.known[gate] = self.fresh(hint)
            self.flat.gates[self.known[gate]] = gate
        return self.known[gate]


def _one_by_one(masses: Array) -> list[float]:
    """Return the chance of each state but the last, given that it is none of the earlier ones."""
    remaining = np.cumsum(masses[::-1])[::-1]
    return (masses / np.where(remaining > 0, remaining, 1))[:-1].tolist()


def _in_time(lifetime: Distribution, hours: float, share: float = 1.0) -> Expression | None:
    """Return the chance of having failed by a time in hours, or None if Open-PSA has no model for it.

    The model's time unit is so many ``hours``, and the lifetime's hazard is multiplied by ``share``.
    """
    values = lifetime.parameters()
    match lifetime:
        case Constant():
            return float(lifetime.share * lifetime.probability)
        case Unavailability():
            return _rescaled(lifetime.expression, hours)
        case HazardShare():
            return _in_time(lifetime.whole, hours, share * lifetime.share)
        case ChanceShare() if share == 1 and (whole := _in_time(lifetime.whole, hours)):
            return call("mul", [lifetime.share, whole])
        case Exponential():
            return call("exponential", [values["rate"] * share / hours, TIME])
        case Weibull() | Scipy(public_name="weibull_min" | "expon") if values.get("loc", 0) >= 0:
            shape = values.get("shape", values.get("c", 1.0))
            # A share of a Weibull's hazard is the hazard of one with the same shape and a longer scale.
            scale = values["scale"] * share ** (-1 / shape) * hours
            return call("weibull", [scale, shape, values.get("loc", 0.0) * hours, TIME])
    return None


def _rescaled(expression: Expression, hours: float) -> Expression:
    """Return an expression in the model's time unit as one in hours."""
    if isinstance(expression, Call):
        return call(expression.name, [_rescaled(each, hours) for each in expression.arguments])
    return call("div", [TIME, hours]) if expression == TIME and hours != 1 else expression
