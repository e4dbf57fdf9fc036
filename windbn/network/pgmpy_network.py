"""Tables as a pgmpy network. Importing pgmpy takes seconds, so it happens here, on use."""

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from windbn.network.tables import ConditionalTable


def bayesian_network(tables: Sequence[ConditionalTable]) -> Any:
    """Return a ``pgmpy.models.DiscreteBayesianNetwork`` with these tables, which list parents first."""
    with warnings.catch_warnings(action="ignore"):
        from pgmpy.factors.discrete import TabularCPD
        from pgmpy.models import DiscreteBayesianNetwork

    states = {table.name: list(table.states) for table in tables}
    network = DiscreteBayesianNetwork()
    network.add_nodes_from(states)
    # pgmpy's own add_edge and add_cpds search the whole network on each call, for faults that cannot be here.
    for table in tables:
        for parent in table.parents:
            nx.DiGraph.add_edge(network, parent, table.name)
    network.cpds = [
        TabularCPD(
            table.name,
            len(table.states),
            table.values.reshape(len(table.states), -1),
            evidence=list(table.parents),
            evidence_card=list(table.values.shape[1:]),
            state_names={name: states[name] for name in (table.name, *table.parents)},
        )
        for table in tables
    ]
    return network


def variable_elimination(tables: Sequence[ConditionalTable]) -> Any:
    """Return a ``pgmpy.inference.VariableElimination`` for these tables."""
    with warnings.catch_warnings(action="ignore"):
        from pgmpy.inference import VariableElimination

    return VariableElimination(bayesian_network(tables))


def largest_intermediate(scopes: Iterable[Sequence[Any]], states: Mapping[Any, int], asked: Sequence[Hashable]) -> int:
    """Return the most entries in any table that pgmpy would make, so that a query can be refused before it runs.

    pgmpy leaves the elimination order to ``opt_einsum``, which is asked here in the same way.

    Args:
        scopes: The variables of each table. A variable's name may be any hashable value.
        states: The number of states of each variable.
        asked: The variables whose joint distribution is wanted.
    """
    from opt_einsum import contract_path

    number = {name: position for position, name in enumerate(states)}
    operands: list[object] = []
    for scope in scopes:
        placeholder = np.broadcast_to(0.0, [states[name] for name in scope])  # it has the shape, and takes no memory
        operands += [placeholder, [number[name] for name in scope]]
    _, path = contract_path(*operands, [number[name] for name in asked], optimize="greedy")
    return int(path.largest_intermediate)
