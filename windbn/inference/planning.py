"""From a network and its observations to the fast engine's program."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import assert_never

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.inference.counting import count_inputs, largest_count
from windbn.inference.elimination import eliminate
from windbn.inference.program import Fixed, Leaf, Product, Program, Push, Scope, Step, Transition
from windbn.model.evidence import Observation, SeenBand
from windbn.network.clocks import Clock, find_clocks
from windbn.network.discrete import DiscreteVariable
from windbn.network.shapes import Shape, UnsupportedNetwork
from windbn.network.variables import EventVariable, GateVariable, RuleVariable, Variables, discrete_in

_MOST_CONTEXTS = 64  # combinations of bands and states that a push may bring together; elimination orders the rest


@dataclass(frozen=True)
class Plan:
    """A program whose named leaves are discrete variables and events.

    ``tables`` has those of the discrete variables. ``clocks`` and ``selectors`` are needed to make those of the events.
    """

    program: Program
    clocks: dict[str, Clock]
    selectors: dict[str, Indices]
    tables: dict[str, Array]


def plan(
    network: Variables, node: str | None, probes: int, observations: Sequence[Observation], check: Callable[[int], None]
) -> Plan:
    """Plan P(node's state, observations), or with no node P(observations). ``check`` may refuse any table's size."""
    planner = _Planner(network, node, find_clocks(network, node, probes, observations), check)
    seen: dict[str, list[Observation]] = defaultdict(list)
    for observation in observations:
        seen[observation.name].append(observation)
    for name in network:
        planner.add(name, seen[name])
    keep = None if node is None else planner.numbers[node]
    result = eliminate([*planner.shared, *planner.private.values()], planner.states, keep, check)
    return Plan(Program(result, planner.states), planner.clocks, planner.selectors, planner.tables)


class _Planner:
    """Collects the network's tables.

    A variable that one gate alone reads is *private*: the gate's distribution is pushed straight from its table. So
    whatever is a plain tree never meets general elimination, which gets only the *shared* tables.
    """

    def __init__(
        self, network: Variables, node: str | None, clocks: dict[str, Clock], check: Callable[[int], None]
    ) -> None:
        self.network, self.clocks, self.check = network, clocks, check
        self.readers = Counter(parent for variable in network.values() for parent in variable.parents)
        self.readers.update([node] if node else [])
        self.states: list[int] = []
        self.numbers: dict[str, int] = {}
        self.selectors: dict[str, Indices] = {}
        self.discrete = discrete_in(network)
        self.tables: dict[str, Array] = {}
        self.private: dict[int, Step] = {}
        self.shared: list[Step] = []

    def add(self, name: str, observations: list[Observation]) -> None:
        variable = self.network[name]
        table: Step
        match variable:
            case DiscreteVariable():
                if variable.quadrature:  # it has one child, in whose table it is summed out at each level
                    return
                table = self._discrete(name, variable)
            case EventVariable():
                table = self._event(name, variable)
            case GateVariable():
                table = self._gate(name, variable)
            case RuleVariable():
                raise UnsupportedNetwork("the fast engine", name, Shape.DYNAMIC_RULE.value)
            case _:
                assert_never(variable)
        self.numbers[name] = table.scope[0]
        self._keep(table, observations, read_once=self.readers[name] == 1 and name in self.clocks)

    def _keep(self, table: Step, observations: Sequence[Observation] = (), *, read_once: bool = True) -> None:
        number = table.scope[0]
        is_rule = isinstance(table, Leaf) and isinstance(table.key, Transition)  # its scope holds the gate's inputs
        for seen in observations:
            table = Product(table.scope, table, Leaf((number,), Fixed(self._likelihood(seen)[:, None])))
        if read_once and not is_rule:
            self.private[number] = table
        else:
            self.shared.append(table)

    def _likelihood(self, seen: Observation) -> Array:
        if isinstance(seen, SeenBand):
            return self.discrete[seen.name].likelihood(seen)
        return self.clocks[seen.name].within(seen.after, seen.by)

    def _variable(self, states: int) -> int:
        self.states.append(states)
        return len(self.states) - 1

    def _size(self, scope: Scope) -> int:
        return math.prod(self.states[variable] for variable in scope)

    def _discrete(self, name: str, variable: DiscreteVariable) -> Step:
        table = variable.table()
        if variable.watches:
            table = variable.table_over(self.clocks[variable.watches.node].within(-math.inf, variable.watches.time))
        self.tables[name] = table[..., None]  # one column, since it is the same at all times
        return Leaf((self._variable(variable.size()), *(self.numbers[parent] for parent in variable.parents)), name)

    def _event(self, name: str, event: EventVariable) -> Step:
        context = sorted(event.context, key=self.numbers.__getitem__)
        scope = (self._variable(self.clocks[name].states), *(self.numbers[parent] for parent in context))
        self.check(self._size(scope))
        self.selectors[name] = event.selector(context)
        return Leaf(scope, name)

    def _gate(self, name: str, gate: GateVariable) -> Step:
        def private_first(parent: str) -> tuple[bool, Scope]:
            table = self.private.get(self.numbers[parent])
            return table is None, table.scope[1:] if table else ()

        parents = sorted(gate.parents, key=private_first)
        inputs, clocks = [self.numbers[parent] for parent in parents], [self.clocks[parent] for parent in parents]
        if len(inputs) == 1:  # paired with an input that has not failed by any time
            inputs.append(never := self._variable(self.clocks[name].states))
            clocks.append(self.clocks[name])
            self.private[never] = Leaf((never,), Fixed(np.eye(self.states[never])[:, -1:]))
        counts, steps = largest_count(self.clocks[name], len(inputs), gate.votes)
        pairs = counts * max(clock.states for clock in clocks)
        self.check(max(pairs, pairs * steps // 16))  # the steps' indices stay in memory, but once for all columns

        first, *transitions = count_inputs(self.clocks[name], clocks, gate.votes)
        table = self._step(inputs[0], inputs[1], first)
        for each, transition in zip(inputs[2:], transitions, strict=True):
            self._keep(table)
            table = self._step(table.scope[0], each, transition)
        return table

    def _step(self, first: int, second: int, transition: Transition) -> Step:
        result = self._variable(transition.states)
        if first in self.private and second in self.private:
            a, b = self.private[first].scope[1:], self.private[second].scope[1:]
            context = tuple(sorted({*a, *b}))
            if self._size(context) <= max(_MOST_CONTEXTS, self._size(a), self._size(b)):
                self.check(transition.result.size * self._size(context))
                return Push((result, *context), self.private.pop(first), self.private.pop(second), transition)
        self.check(transition.result.size * transition.states)
        return Leaf((result, first, second), transition)
