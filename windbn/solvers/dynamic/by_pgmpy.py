"""A module's network on one partition, with pgmpy doing the inference on whole tables."""

import math

import numpy as np

from windbn.base.arrays import Array
from windbn.base.checks import UniqueNames
from windbn.base.errors import LimitError
from windbn.base.limits import check_memory
from windbn.network.compiler import split_wide_gates
from windbn.network.partition import Partition
from windbn.network.pgmpy_network import largest_intermediate, variable_elimination
from windbn.network.tables import Table, rule_table
from windbn.network.variables import steps_in
from windbn.solvers.dynamic.elimination import event_masses, window_masks
from windbn.solvers.dynamic.module import Module

_MOST_ENTRIES = 25_000_000


def by_pgmpy(module: Module, partition: Partition, max_memory: int, patience: float) -> Array:
    """See ``Infer``. The windows are joined into one variable, whose joint distribution with the output is asked."""
    size, network = len(partition), split_wide_gates(module.network)
    steps = steps_in(network)
    fresh, times = UniqueNames(network), [str(state) for state in range(size)]
    situation = fresh("situation")
    tables = [
        Table(situation, [str(each) for each in range(module.count)], (), np.full(module.count, 1 / module.count))
    ]
    for name, masses in event_masses(module, partition).items():
        tables.append(Table(name, times, (situation,), np.broadcast_to(masses, (size, module.count))))
    seen: list[Table] = []
    for name, mask in window_masks(module, partition).items():
        holds = mask[..., None] * np.array([1, 0]) if seen else mask
        parents = (name, situation, *(each.name for each in seen[-1:]))
        seen.append(Table(fresh("seen"), ("yes", "no"), parents, np.stack([holds, 1 - holds])))
    asked = [*filter(None, [module.output]), situation, *(each.name for each in seen[-1:])]

    counts = {each.name: len(each.states) for each in (*tables, *seen)} | dict.fromkeys(steps, size)
    scopes = [(each.name, *each.parents) for each in (*tables, *seen)]
    scopes += [(name, *each.parents) for name, each in steps.items()]
    sizes = [math.prod(counts[name] for name in scope) for scope in scopes]
    if (largest := max(*sizes, largest_intermediate(scopes, counts, asked))) > _MOST_ENTRIES:
        raise LimitError("its tables are too large for pgmpy.")
    check_memory(3 * sum(sizes) + 3 * largest, max_memory, "The default engine needs far less.")
    tables += [Table(name, times, each.parents, rule_table(each, partition)) for name, each in steps.items()]
    joint = variable_elimination([*tables, *seen]).query(asked, show_progress=False).values * module.count
    return (joint[..., 0] if seen else joint) * (1 if module.output else np.eye(size, 1))
