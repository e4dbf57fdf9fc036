"""Conditional probability tables, made from the variables' rules for a given partition of time."""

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
from windbn.network.shapes import Shape, check_network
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


@dataclass(frozen=True)
class Table:
    """P(variable | parents). The variable's states run along the first axis, and each parent's along a later one."""

    name: str
    states: Sequence[str]
    parents: tuple[str, ...]
    values: Array

    def columns(self) -> Iterator[list[float]]:
        """The distribution for each combination of the parents' states, with the last parent changing fastest."""
        return (column.tolist() for column in self.values.reshape(len(self.states), -1).T)


def state_counts(network: Variables, intervals: int, level: int) -> dict[str, int]:
    """The number of states of each variable, without making any."""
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
    """The first level of quadrature at which the events' distributions on this partition have stopped changing."""
    uncertain = quadratures(network)

    def unreliabilities(level: int) -> Array:
        laws = event_laws(network, level)
        return np.array(
            [law.average(law.cdf_sf(partition.breakpoints).cdf) for name in uncertain for law in laws[name]]
        )

    def compare(finer: Array, coarser: Array, level: int) -> tuple[int, bool]:
        allowed = tolerance / 10
        if level <= FIRST_LEVEL + 1:  # the first levels cost little, so they gain digits beyond the tolerance
            allowed = min(allowed, 1e-8)
        return level, bool(np.abs(finer - coarser).sum(axis=0).max() <= allowed)

    if not can_refine(uncertain.values(), FIRST_LEVEL):
        return FIRST_LEVEL
    return refine(uncertain.values(), unreliabilities, compare)


def make_tables(network: Variables, partition: Partition, level: int, max_memory: int) -> list[Table]:
    """Every table of a network whose gates have at most two parents."""
    check_network(network, "a network of tables", takes=TABLE_SHAPES)
    check_tables(network, len(partition), level, max_memory)
    laws, times = event_laws(network, level), partition.names()
    gates: dict[tuple[int, int], Array] = {}
    tables = []
    for name, variable in network.items():
        states: Sequence[str] = times
        match variable:
            case DiscreteVariable():
                states, values = variable.states(level), variable.table(level)
                if variable.watches:
                    values = variable.table_over(partition.within(-math.inf, variable.watches.time))
            case EventVariable():
                values = _event_table(variable, laws[name], partition)
            case GateVariable():
                if (key := (len(variable.parents), variable.votes)) not in gates:
                    gates[key] = rule_table(variable, partition)
                values = gates[key]
            case RuleVariable():
                values = rule_table(variable, partition)
            case _:
                assert_never(variable)
        tables.append(Table(name, states, variable.parents, values))
    return tables


def rule_table(variable: GateVariable | RuleVariable, partition: Partition) -> Array:
    """That of a gate or a rule with at most two parents."""
    shape = (len(partition),) * len(variable.parents)
    sources, states, shares = outcomes(variable, partition, list(np.indices(shape).reshape(len(shape), -1)))
    table = np.zeros((len(partition), math.prod(shape)))
    np.add.at(table, (states, sources), shares)
    return table.reshape(-1, *shape)


def _event_table(event: EventVariable, laws: list[Law], partition: Partition) -> Array:
    cases = []
    for law in laws:
        masses = law.masses(partition.breakpoints)
        if abs(law.average(masses).sum() - 1) > 1e-6:
            raise LimitError(f"the lifetime of {law.event!r} is too narrow for its size to be held in a table.")
        cases.append(np.broadcast_to(masses, (len(law.weights), len(partition))).T)
    table = np.take(np.stack(cases, axis=1), event.selector(list(event.context)), axis=1)
    return table if event.uncertainty else table[..., 0]
