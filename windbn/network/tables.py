"""Conditional probability tables, made from the variables' local rules for one partition of time.

This is the quantitative half of the network (Su and Fu 2014, section 2.2, step 3). The joint distribution is the
product of these tables, as in the paper's equation 1. With w_k = (t_(k-1), t_k] the k-th interval::

    an event          P(w_k | context, parameters) = F(t_k) - F(t_(k-1)), with the F of the case that applies
    a gate or rule    P(w_k | the parents' intervals), by the weighted uniform rule (see ``partition``)
    a state node      P(failed | w_k) = 1 if w_k ends by the node's time, and otherwise 0

Any other discrete variable has its table already. Export and pgmpy use these tables. The default engine does not need
them (see ``inference.fast_engine``).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import assert_never

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import LimitError
from windbn.base.limits import check_memory, check_table
from windbn.network.discrete import DiscreteVariable
from windbn.network.laws import Law
from windbn.network.partition import Partition, outcomes
from windbn.network.quadrature import FIRST_LEVEL, can_refine
from windbn.network.refinement import refine
from windbn.network.shapes import Shape, check_is_tabulable, check_network
from windbn.network.variables import (
    EventVariable,
    GateVariable,
    RuleVariable,
    Variables,
    discrete_in,
    event_laws,
    quadratures,
)

TABLE_SHAPES = (Shape.CONDITIONAL_TABLE, Shape.SHARED_UNCERTAINTY, Shape.DYNAMIC_RULE)
"""The shapes of network for which there are tables."""

_REMEDY = "Use fewer breakpoints, or let an event's cases depend on fewer factors and states."
_QUADRATURE_SHARE = 0.1  # of the tolerance
_ERROR_AT_CHEAP_LEVELS = 1e-8  # the first levels cost little, so they gain digits beyond the tolerance
_MOST_LOST_MASS = 1e-6  # by which an event's probabilities may miss a sum of 1


@dataclass(frozen=True)
class ConditionalTable:
    """One variable's conditional probability table.

    Attributes:
        name: The variable's name.
        states: The names of its states.
        parents: The names of its parents.
        values: P(state | parents). The first axis is for the states, and each later one for a parent's states.
    """

    name: str
    states: Sequence[str]
    parents: tuple[str, ...]
    values: Array

    def columns(self) -> Iterator[list[float]]:
        """Yield the distribution for each combination of the parents' states, with the last parent changing fastest."""
        return (column.tolist() for column in self.values.reshape(len(self.states), -1).T)


def state_counts(network: Variables, intervals: int, level: int) -> dict[str, int]:
    """Return the number of states of each variable, without making any."""
    sizes = {name: variable.size(level) for name, variable in discrete_in(network).items()}
    return {name: sizes.get(name, intervals) for name in network}


def check_tables(network: Variables, intervals: int, level: int, max_memory: int) -> int:
    """Refuse tables that would be too large, and return the number of entries in all of them."""
    counts = state_counts(network, intervals, level)
    sizes = {name: math.prod(counts[each] for each in (name, *network[name].parents)) for name in network}
    largest = max(sizes, key=sizes.__getitem__)
    check_table(sizes[largest], largest, _REMEDY)
    check_memory(sum(sizes.values()) + sizes[largest], max_memory, _REMEDY)
    return sum(sizes.values())


def settled_level(network: Variables, partition: Partition, tolerance: float) -> int:
    """Return the first level of quadrature at which the events' distributions at the breakpoints have settled."""
    uncertain = quadratures(network)

    def unreliabilities(level: int) -> Array:
        laws = event_laws(network, level)
        return np.array(
            [law.average(law.cdf_sf(partition.breakpoints).cdf) for name in uncertain for law in laws[name]]
        )

    def compare(finer: Array, coarser: Array, level: int) -> tuple[int, bool]:
        allowed = tolerance * _QUADRATURE_SHARE
        if level <= FIRST_LEVEL + 1:
            allowed = min(allowed, _ERROR_AT_CHEAP_LEVELS)
        # No gate's probability can move by more than the events' do together.
        change = np.abs(finer - coarser).sum(axis=0).max()
        return level, bool(change <= allowed)

    if not can_refine(uncertain.values(), FIRST_LEVEL):
        return FIRST_LEVEL
    return refine(uncertain.values(), unreliabilities, compare)


def make_tables(network: Variables, partition: Partition, level: int, max_memory: int) -> list[ConditionalTable]:
    """Return the table of every variable, with parents before their children.

    Args:
        network: A network after ``compiler.split_wide_gates``, so that no gate has more than two parents.
        partition: The intervals, which are the states of every time. Each state node's time must be a breakpoint.
        level: The level of quadrature, which gives the states of the uncertainty nodes.
        max_memory: The bytes that the tables may take.

    Raises:
        LimitError: If the tables would be too large, or a variable has none (see ``shapes``).
    """
    check_network(network, "a network of tables", takes=TABLE_SHAPES)
    check_is_tabulable(network, "a network of tables")
    check_tables(network, len(partition), level, max_memory)
    laws, interval_names = event_laws(network, level), partition.names()
    gate_tables: dict[tuple[int, int], Array] = {}  # gates with as many parents and votes share one array
    tables = []
    for name, variable in network.items():
        states: Sequence[str] = interval_names
        match variable:
            case DiscreteVariable():
                states, values = variable.states(level), variable.table(level)
                if variable.watches:
                    values = variable.table_over(partition.within(-math.inf, variable.watches.time))
            case EventVariable():
                values = _event_table(variable, laws[name], partition)
            case GateVariable():
                key = (len(variable.parents), variable.votes)
                if key not in gate_tables:
                    gate_tables[key] = rule_table(variable, partition)
                values = gate_tables[key]
            case RuleVariable():
                values = rule_table(variable, partition)
            case _:
                assert_never(variable)
        tables.append(ConditionalTable(name, states, variable.parents, values))
    return tables


def rule_table(variable: GateVariable | RuleVariable, partition: Partition) -> Array:
    """Return the table of a gate or a rule with at most two parents."""
    parents_shape = (len(partition),) * len(variable.parents)
    every_combination = list(np.indices(parents_shape).reshape(len(parents_shape), -1))
    entries = outcomes(variable, partition, every_combination)
    table = np.zeros((len(partition), math.prod(parents_shape)))
    np.add.at(table, (entries.states, entries.sources), entries.shares)
    return table.reshape(-1, *parents_shape)


def _event_table(event: EventVariable, laws: list[Law], partition: Partition) -> Array:
    """Return an event's table. Its axes are for the intervals, each parent in the context, and any uncertainty node."""
    cases = []
    for law in laws:
        masses = law.masses(partition.breakpoints)
        if abs(law.average(masses).sum() - 1) > _MOST_LOST_MASS:
            raise LimitError(f"the lifetime of {law.event!r} is too narrow for its size to be held in a table.")
        cases.append(np.broadcast_to(masses, (len(law.weights), len(partition))).T)
    by_case = np.stack(cases, axis=1)  # interval, case, state of the uncertainty node
    table = np.take(by_case, event.selector(list(event.context)), axis=1)
    return table if event.uncertainty else table[..., 0]
