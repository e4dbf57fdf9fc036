"""From a network and its observations to the fast engine's program.

The planner goes through the network from parents to children, and lists one table for each variable. An observation
multiplies its variable's table by a likelihood of 0 or 1. A gate becomes a chain of small steps (see ``counting``).

A variable that only one gate reads is *private*. Where both inputs of a step are private, they are eliminated on the
spot, from the leaves up, as one would evaluate a fault tree by hand. Only the other tables are left for ``elimination``
to order: those of repeated events, of bands and of states, and of the gates above them.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import assert_never

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.inference.batches import FEWEST_TIMES
from windbn.inference.counting import count_inputs, counting_bounds
from windbn.inference.elimination import eliminate
from windbn.inference.program import (
    ApplyTransition,
    Fixed,
    Input,
    Product,
    Program,
    Scope,
    Step,
    Transition,
    table_size,
)
from windbn.model.evidence import Observation, SeenBand
from windbn.network.clocks import Clock, find_clocks
from windbn.network.discrete import DiscreteVariable
from windbn.network.shapes import Shape, UnsupportedNetwork
from windbn.network.variables import EventVariable, GateVariable, RuleVariable, Variables, discrete_in

_MOST_CONTEXTS = 64  # combinations of bands and states that one step may bring together; elimination orders the rest


@dataclass(frozen=True)
class Plan:
    """A program, with what is needed to make its named inputs. Those are the discrete variables and the events.

    Attributes:
        program: The steps.
        clocks: The states of each gate and event.
        selectors: For each event, the case that applies in each combination of its discrete parents' states.
        tables: The table of each discrete variable.
    """

    program: Program
    clocks: dict[str, Clock]
    selectors: dict[str, Indices]
    tables: dict[str, Array]


def make_plan(
    network: Variables, node: str | None, probes: int, observations: Sequence[Observation], check: Callable[[int], None]
) -> Plan:
    """Plan the joint probability of a node's state and the observations.

    Args:
        network: A static network.
        node: The asked node, or None for the probability of the observations alone.
        probes: The number of times at which the node is asked at once (see ``network.clocks``).
        observations: What was seen.
        check: Sees the size of each table as it is planned, and may refuse it by raising an error.
    """
    planner = _Planner(network, node, find_clocks(network, node, probes, observations), check)
    observations_of: dict[str, list[Observation]] = defaultdict(list)
    for observation in observations:
        observations_of[observation.name].append(observation)
    for name in network:
        planner.add(name, observations_of[name])
    keep = None if node is None else planner.numbers[node]
    result = eliminate([*planner.shared, *planner.private.values()], planner.states, keep, check)
    return Plan(Program(result, planner.states), planner.clocks, planner.selectors, planner.tables)


class _Planner:
    """Collects the network's tables. The first variable in each table's scope is its own.

    Attributes:
        numbers: The number under which the program knows each of the network's variables.
        states: The number of states of each of the program's variables, which include the gates' partial counts.
        private: The table of each private variable that no step has used up yet.
        shared: All other tables.
    """

    def __init__(
        self, network: Variables, node: str | None, clocks: dict[str, Clock], check: Callable[[int], None]
    ) -> None:
        self.network = network
        self.clocks = clocks
        self.check = check
        self.discrete = discrete_in(network)
        self.readers = Counter(parent for variable in network.values() for parent in variable.parents)
        if node:
            self.readers[node] += 1  # the question reads it
        self.numbers: dict[str, int] = {}
        self.states: list[int] = []
        self.private: dict[int, Step] = {}
        self.shared: list[Step] = []
        self.selectors: dict[str, Indices] = {}
        self.tables: dict[str, Array] = {}

    def add(self, name: str, observations: list[Observation]) -> None:
        """Add the table of a variable whose parents have been added, with the observations of it."""
        variable = self.network[name]
        table: Step
        match variable:
            case DiscreteVariable():
                if variable.quadrature:  # it has one child, in whose table it is summed out at each level
                    return
                table = self._discrete_table(name, variable)
            case EventVariable():
                table = self._event_table(name, variable)
            case GateVariable():
                table = self._gate_table(name, variable)
            case RuleVariable():
                raise UnsupportedNetwork("the fast engine", name, Shape.DYNAMIC_RULE.value)
            case _:
                assert_never(variable)
        self.numbers[name] = table.scope[0]
        self._store(table, observations, is_read_once=self.readers[name] == 1 and name in self.clocks)

    def _store(self, table: Step, observations: Sequence[Observation] = (), *, is_read_once: bool = True) -> None:
        """Multiply a table by the likelihood of each observation, and store it as private or shared."""
        number = table.scope[0]
        still_has_inputs = isinstance(table, Input) and isinstance(table.origin, Transition)
        for seen in observations:
            likelihood = Input((number,), Fixed(self._likelihood(seen)[:, None]))
            table = Product(table.scope, table, likelihood)
        if is_read_once and not still_has_inputs:
            self.private[number] = table
        else:
            self.shared.append(table)

    def _likelihood(self, seen: Observation) -> Array:
        if isinstance(seen, SeenBand):
            return self.discrete[seen.name].likelihood(seen)
        return self.clocks[seen.name].within(seen.after, seen.by)

    def _new_variable(self, states: int) -> int:
        self.states.append(states)
        return len(self.states) - 1

    def _size(self, scope: Scope) -> int:
        return table_size(scope, self.states)

    def _discrete_table(self, name: str, variable: DiscreteVariable) -> Step:
        table = variable.table()
        if variable.watches:
            table = variable.table_over(self.clocks[variable.watches.node].within(-math.inf, variable.watches.time))
        self.tables[name] = table[..., None]  # one column, since it is the same at all times
        parents = [self.numbers[parent] for parent in variable.parents]
        return Input((self._new_variable(variable.size()), *parents), name)

    def _event_table(self, name: str, event: EventVariable) -> Step:
        context = sorted(event.context, key=self.numbers.__getitem__)  # the order that ApplyTransition needs
        scope = (self._new_variable(self.clocks[name].states), *(self.numbers[parent] for parent in context))
        self.check(self._size(scope))
        self.selectors[name] = event.selector(context)
        return Input(scope, name)

    def _gate_table(self, name: str, gate: GateVariable) -> Step:
        """Add a gate's partial counts, and return the step that gives the gate's own state."""
        gate_clock = self.clocks[name]
        parents = sorted(gate.parents, key=self._counting_order)
        inputs = [self.numbers[parent] for parent in parents]
        clocks = [self.clocks[parent] for parent in parents]
        if len(inputs) == 1:  # a step takes two inputs
            inputs.append(self._never_failing(gate_clock))
            clocks.append(gate_clock)

        bounds = counting_bounds(gate_clock, len(inputs), gate.votes)
        pairs = bounds.states * max(clock.states for clock in clocks)
        # The transitions all stay in memory, but once for a whole batch of columns.
        self.check(max(pairs, pairs * bounds.transitions // FEWEST_TIMES))

        first_transition, *transitions = count_inputs(gate_clock, clocks, gate.votes)
        count = self._counting_step(inputs[0], inputs[1], first_transition)
        for next_input, transition in zip(inputs[2:], transitions, strict=True):
            self._store(count)
            count = self._counting_step(count.scope[0], next_input, transition)
        return count

    def _counting_order(self, parent: str) -> tuple[bool, Scope]:
        """Return a key that sorts private inputs first, and brings together those with the same context."""
        table = self.private.get(self.numbers[parent])
        if table is None:
            return True, ()
        return False, table.scope[1:]

    def _never_failing(self, clock: Clock) -> int:
        """Add a private variable that is surely in its last state, and so has not failed by any time."""
        variable = self._new_variable(clock.states)
        self.private[variable] = Input((variable,), Fixed(np.eye(clock.states)[:, -1:]))
        return variable

    def _counting_step(self, first: int, second: int, transition: Transition) -> Step:
        """Return the table of a new variable that is a function of two others, which it eliminates if it can."""
        result = self._new_variable(transition.states)
        if first in self.private and second in self.private:
            first_context, second_context = self.private[first].scope[1:], self.private[second].scope[1:]
            context = tuple(sorted({*first_context, *second_context}))
            if self._size(context) <= max(_MOST_CONTEXTS, self._size(first_context), self._size(second_context)):
                self.check(transition.result.size * self._size(context))
                scope = (result, *context)
                return ApplyTransition(scope, self.private.pop(first), self.private.pop(second), transition)
        self.check(transition.result.size * transition.states)
        return Input((result, first, second), transition)
