"""Closer guesses at the order of two related times that fall in one interval.

The network takes related times in one interval to be simultaneous (see ``ties``). Where they need not be, that leaves
an error in proportion to the intervals' width, and not to its square. Evidence can magnify it, so a module with
evidence is first rewritten in two ways, which change no time:

- A cause c that fails both inputs of a priority gate is taken out of the comparison, because::

      min(a, c) <= min(b, c)    exactly when    min(a, c) <= b

- Two times come either way round if no one failure can be both, and neither can start a spare that is the other. They
  may still be related, as two spares are that were started together.
"""

from collections.abc import Collection
from dataclasses import replace

from windbn.base.checks import UniqueNames
from windbn.model.ordering import reachable
from windbn.model.rules import Order
from windbn.network.variables import GateVariable, RuleVariable, Variable, Variables
from windbn.solvers.dynamic.discretized.network import wait_of
from windbn.solvers.dynamic.module import Module


def with_closer_guesses(module: Module) -> Module:
    """Return a module with the same times, in which as many orders as possible may go either way in a tie."""
    new_name = UniqueNames(module.network)
    origins = _Origins()
    network: dict[str, Variable] = {}
    for name, variable in module.network.items():
        rewritten = {name: variable}
        if isinstance(variable, RuleVariable) and is_priority_gate(variable) and not variable.apart:
            first, second = variable.parents
            compared = _causes(second, network) - _causes(first, network)
            if origins.are_apart([first], [second]):
                rewritten = {name: replace(variable, apart=True)}
            elif compared and origins.are_apart([first], compared):
                own, in_order = new_name(f"{name}_compared"), new_name(f"{name}_in_order")
                rewritten = {
                    own: GateVariable(tuple(sorted(compared)), 1),
                    in_order: RuleVariable(Order((first, own), kept=0), apart=True),
                    name: GateVariable((in_order, second), 2),
                }
        for each, new in rewritten.items():
            origins.add(each, new)
        network |= rewritten
    uncertainties = set(module.network).difference(module.members)
    return replace(module, network=network, members=[name for name in network if name not in uncertainties])


def is_priority_gate(variable: RuleVariable) -> bool:
    """Return whether a rule is that of a priority gate. Other orders share out spares, and their guesses must agree."""
    return isinstance(variable.rule, Order) and variable.rule.kept == 1


def _causes(name: str, network: Variables) -> set[str]:
    """Return the times of which a time is the earliest, by opening every ``or`` beneath it."""

    def inputs_of_or(each: str) -> tuple[str, ...]:
        gate = network[each]
        return gate.parents if isinstance(gate, GateVariable) and gate.votes == 1 else ()

    return {each for each in reachable([name], inputs_of_or) if not inputs_of_or(each)}


class _Origins:
    """For each time, the events whose failure it may be, and the events whose failure may have started those."""

    def __init__(self) -> None:
        self._events: dict[str, frozenset[str]] = {}
        self._starters: dict[str, frozenset[str]] = {}

    def add(self, name: str, variable: Variable) -> None:
        """Add a variable, after all its inputs."""
        if wait := wait_of(variable):
            start, life = wait.inputs
            found = frozenset([life]), self._events[start] | self._starters[start]
        elif isinstance(variable, RuleVariable) and isinstance(variable.rule, Order):
            found = self._of([variable.parents[variable.rule.kept]])
        elif isinstance(variable, GateVariable):
            found = self._of(variable.parents)
        else:
            found = frozenset([name]), frozenset()
        self._events[name], self._starters[name] = found

    def are_apart(self, first: Collection[str], second: Collection[str]) -> bool:
        """Return whether no time of the first group can coincide with one of the second, or set it off."""
        (events, starters), (other_events, other_starters) = self._of(first), self._of(second)
        return events.isdisjoint(other_events | other_starters) and other_events.isdisjoint(starters)

    def _of(self, names: Collection[str]) -> tuple[frozenset[str], frozenset[str]]:
        events = frozenset[str]().union(*(self._events[name] for name in names))
        return events, frozenset[str]().union(*(self._starters[name] for name in names))
