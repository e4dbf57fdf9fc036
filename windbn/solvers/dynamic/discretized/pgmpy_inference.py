"""Inference in a module's network by pgmpy, on whole conditional probability tables. It checks our own elimination.

Two kinds of variable are added, so that one query answers for all situations. A root, whose states are equally likely,
chooses the situation. And a chain of yes-or-no variables says whether all windows so far hold. Then::

    P(output, windows | situation) = P(output, situation, last of the chain = yes) * the number of situations
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from windbn.base.arrays import Array
from windbn.base.checks import UniqueNames
from windbn.base.errors import LimitError
from windbn.base.limits import check_memory
from windbn.network.compiler import split_wide_gates
from windbn.network.partition import Partition
from windbn.network.pgmpy_network import largest_intermediate, variable_elimination
from windbn.network.tables import ConditionalTable, rule_table
from windbn.network.variables import steps_in
from windbn.solvers.dynamic.discretized.network import event_masses, window_masks
from windbn.solvers.dynamic.discretized.spares import spare_table, spares_from_laws
from windbn.solvers.dynamic.module import Module

_MOST_ENTRIES = 25_000_000  # in one table
_COPIES = 3  # of each table, while pgmpy works
_WINDOW_STATES = ("yes", "no")
_YES = 0


def infer_with_pgmpy(module: Module, partition: Partition, max_memory: int, patience: float) -> Array:
    """Return P(the output's state, the windows) in each situation. It is an ``Infer`` that ignores ``patience``."""
    network = split_wide_gates(module.network)
    spares = spares_from_laws(module)
    steps = {name: step for name, step in steps_in(network).items() if name not in spares}
    new_name = UniqueNames(network)
    state_count, situation_count = len(partition), module.situation_count
    time_states = _numbered(state_count)

    situation = new_name("situation")
    tables = [
        ConditionalTable(situation, _numbered(situation_count), (), np.full(situation_count, 1 / situation_count))
    ]
    for name, masses in event_masses(module, partition).items():
        tables.append(
            ConditionalTable(name, time_states, (situation,), np.broadcast_to(masses, (state_count, situation_count)))
        )
    window_tables = _window_tables(window_masks(module, partition), situation, new_name)

    asked = [module.output, situation] if module.output else [situation]
    if window_tables:
        asked.append(window_tables[-1].name)

    # The tables of the gates and rules are the large ones, so they are made only once they are known to fit.
    parents = {name: step.parents for name, step in steps.items()}
    parents |= {name: (wait.inputs[0], situation) for name, wait in spares.items()}
    _check_size([*tables, *window_tables], parents, state_count, asked, max_memory)
    tables += [
        ConditionalTable(name, time_states, step.parents, rule_table(step, partition)) for name, step in steps.items()
    ]
    for name, wait in spares.items():
        table = spare_table(module, wait, partition, module.cases[wait.inputs[1]], np.arange(state_count))
        table = np.broadcast_to(table, (state_count, state_count, situation_count))
        tables.append(ConditionalTable(name, time_states, parents[name], table))

    joint = variable_elimination([*tables, *window_tables]).query(asked, show_progress=False).values * situation_count
    if window_tables:
        joint = joint[..., _YES]
    return joint if module.output else joint * np.eye(state_count, 1)


def _numbered(count: int) -> list[str]:
    return [str(state) for state in range(count)]


def _window_tables(masks: Mapping[str, Array], situation: str, new_name: UniqueNames) -> list[ConditionalTable]:
    """Return a variable for each window, which is "yes" if that window and all before it hold."""
    tables: list[ConditionalTable] = []
    for name, mask in masks.items():
        parents = [name, situation]
        holds = mask
        if tables:
            parents.append(tables[-1].name)
            holds = np.stack([mask, np.zeros_like(mask)], axis=-1)
        tables.append(ConditionalTable(new_name("seen"), _WINDOW_STATES, tuple(parents), np.stack([holds, 1 - holds])))
    return tables


def _check_size(
    tables: Sequence[ConditionalTable],
    parents: Mapping[str, Sequence[str]],
    state_count: int,
    asked: list[str],
    max_memory: int,
) -> None:
    """Raise ``LimitError`` if these tables, those of the times with these parents, or their products are too large."""
    state_counts = {table.name: len(table.states) for table in tables} | dict.fromkeys(parents, state_count)
    scopes = [(table.name, *table.parents) for table in tables]
    scopes += [(name, *inputs) for name, inputs in parents.items()]
    sizes = [math.prod(state_counts[name] for name in scope) for scope in scopes]
    largest = max(*sizes, largest_intermediate(scopes, state_counts, asked))
    if largest > _MOST_ENTRIES:
        raise LimitError("its tables are too large for pgmpy.")
    check_memory(_COPIES * (sum(sizes) + largest), max_memory, "The default engine needs far less.")
