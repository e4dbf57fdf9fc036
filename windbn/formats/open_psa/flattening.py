"""A model as gates over independent events, which is all that Open-PSA has.

A factor becomes a chain of events that picks a band. An event with cases becomes a choice among one event for each. A
node that a state looks at gets a copy for that time, and its events get one for each interval between their times.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import assert_never

import numpy as np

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

_TOLERANCE, _SHARED_LEVEL = 1e-9, 3
_REMEDY = "Give --at TIME (at in Python) to write every event's probability at that time"


@dataclass
class Flat:
    """Each gate is failed when the number of its failed inputs is in a range. Times are in hours."""

    gates: dict[str, GateVariable] = field(default_factory=dict)
    events: dict[str, Expression] = field(default_factory=dict)
    houses: dict[str, bool] = field(default_factory=dict)


def flatten(network: Variables, hours: float, at: float | None) -> Flat:
    """``hours`` is the length of the model's unit. With ``at``, every event has its probability at that time."""
    check_network(network, "Open-PSA", takes=[])
    if at is None and state_times(network):
        raise ArgumentError(f"Open-PSA cannot hold a case that depends on a node's state at all times. {_REMEDY}.")
    for name, variable in open_factors(network).items():
        if not variable.shared:
            raise ArgumentError(f"Open-PSA cannot hold lifetimes that scale with {name!r}. Use bands and cases.")
    network = resolve(network, _SHARED_LEVEL, {})
    flattener = _Flattener(network, hours, at)
    for name in network:
        flattener.add(name)
    return flattener.flat


class _Flattener:
    def __init__(self, network: Variables, hours: float, at: float | None) -> None:
        self.network, self.hours, self.at = network, hours, at
        self.now = math.inf if at is None else at
        self.flat, self.fresh, self.clocks = Flat(), UniqueNames(network), find_clocks(network, None, 0, ())
        self.failed: dict[str, dict[float, str]] = {}
        self.watches = watches_in(network)
        self.chains: dict[str, list[str]] = {}
        self.known: dict[GateVariable, str] = {}
        if at is not None:
            partition = Partition(np.union1d(state_times(network), at))
            self.laws = event_laws(network, settled_level(network, partition, _TOLERANCE))

    def add(self, name: str) -> None:
        match variable := self.network[name]:
            case DiscreteVariable():
                # A state node becomes a copy of the node that it watches, and uncertainty is summed out in its event.
                if not variable.watches and not variable.quadrature:
                    steps = zip(variable.states(), _one_by_one(variable.table()), strict=False)
                    self.chains[name] = [self._event(self.fresh(f"{name}-is-{band}"), chance) for band, chance in steps]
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

    def _copies(self, name: str) -> dict[float, str]:
        """Name a copy of a gate or an event for each time at which it is looked at."""
        times = sorted({*self.clocks[name].marks, self.now})
        names = {time: name if time == self.now else self.fresh(f"{name}-by-{number_text(time)}") for time in times}
        self.failed[name] = names
        return names

    def _add_event(self, name: str, event: EventVariable, names: dict[float, str]) -> None:
        steps: list[Sequence[Expression]]
        if self.at is None:
            cases = [blend(recipe, event.lifetimes) for recipe in event.recipes] or event.lifetimes
            steps = [[self._expression(name, event, lifetime)] for lifetime in cases]
        else:
            steps = [_one_by_one(law.average(law.masses(np.array(list(names))))) for law in self.laws[name]]
        conditions = [
            self._gate(f"{name}-case", [self._holds(parent, states) for parent, states in each.items()], every=True)
            for each in event.conditions
        ]
        earlier: list[str] = []
        for step, copy in enumerate(names.values()):
            if not conditions and not earlier:
                earlier = [self._event(copy, steps[0][step])]
                continue
            ways = []
            for case, chances in enumerate(steps):
                own = self._event(self.fresh(f"{copy}-in-case-{case}"), chances[step])
                ways.append(self._gate(own, [*self._first(conditions, (case or len(steps)) - 1), own], every=True))
            self.flat.gates[copy] = GateVariable((*earlier, *ways), 1)
            earlier = [copy]

    def _expression(self, name: str, event: EventVariable, lifetime: Distribution) -> Expression:
        if event.uncertainty:
            raise ArgumentError(
                f"Open-PSA cannot hold the uncertainty of {name!r}: its tools would take the parameter's mean. "
                f"{_REMEDY}, or --no-uncertainty."
            )
        if (expression := _in_time(lifetime, self.hours)) is None:
            raise ArgumentError(f"Open-PSA has no model for the lifetime of {name!r}. {_REMEDY}.")
        return expression

    def _holds(self, parent: str, states: frozenset[int]) -> str:
        if parent in self.watches:
            state = self.watches[parent]
            failed = self.failed[state.node][state.time]
            return (
                failed
                if states == {FAILED}
                else self._not(failed)
                if states
                else self._gate(failed, [failed, self._not(failed)], every=True)
            )
        bands = [self._first(self.chains[parent], band) for band in sorted(states)]
        if not all(bands):  # the factor's only band
            self.flat.houses[always := self.fresh(f"{parent}-always")] = True
            return always
        return self._gate(f"{parent}-bands", [self._gate(f"{parent}-band", each, every=True) for each in bands])

    def _first(self, options: list[str], position: int) -> list[str]:
        """What holds when this is the first of the options that does. One past the last, none does."""
        return [*map(self._not, options[:position]), *options[position : position + 1]]

    def _event(self, name: str, chance: Expression) -> str:
        self.flat.events[name] = chance
        return name

    def _gate(self, hint: str, inputs: list[str], *, every: bool = False) -> str:
        distinct = tuple(dict.fromkeys(inputs))
        return (
            self._made(f"{hint}-holds", GateVariable(distinct, len(distinct) if every else 1))
            if distinct[1:]
            else inputs[0]
        )

    def _not(self, name: str) -> str:
        return self._made(f"not-{name}", GateVariable((name,), 0, 0))

    def _made(self, hint: str, gate: GateVariable) -> str:
        if gate not in self.known:
            self.known[gate] = self.fresh(hint)
            self.flat.gates[self.known[gate]] = gate
        return self.known[gate]


def _one_by_one(masses: Array) -> list[float]:
    """The chance of each state but the last, given that it is none of the earlier ones."""
    remaining = np.cumsum(masses[::-1])[::-1]
    return (masses / np.where(remaining > 0, remaining, 1))[:-1].tolist()


def _in_time(lifetime: Distribution, hours: float, share: float = 1.0) -> Expression | None:
    """The chance of having failed, with the hazard times ``share``, if Open-PSA has a model for it."""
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
            scale = values["scale"] * share ** (-1 / shape) * hours
            return call("weibull", [scale, shape, values.get("loc", 0.0) * hours, TIME])
    return None


def _rescaled(expression: Expression, hours: float) -> Expression:
    if isinstance(expression, Call):
        return call(expression.name, [_rescaled(each, hours) for each in expression.arguments])
    return call("div", [TIME, hours]) if expression == TIME and hours != 1 else expression
