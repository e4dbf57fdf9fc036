"""A total's distribution from pgmpy: the model's network, with a chain of nodes that add up the consequences."""

import numpy as np

from windbn.base.arrays import Array
from windbn.base.checks import UniqueNames
from windbn.base.errors import LimitError
from windbn.base.limits import check_memory
from windbn.network.compiler import split_wide_gates
from windbn.network.partition import Partition
from windbn.network.pgmpy_network import largest_intermediate, variable_elimination
from windbn.network.quadrature import Quadrature
from windbn.network.tables import Table, make_tables, settled_level
from windbn.network.variables import EventVariable, Variables, ancestral, event_quadratures, events_in, state_times
from windbn.studies.risk.parts import check_for_risk, find_part
from windbn.studies.risk.totals import Rounded

MAX_ENTRIES = 30_000_000
"""In all the tables of the chain."""

_MOST_VARIABLES = 1000  # pgmpy's time grows as the square of their number
_REMEDY = "A summing chain serves small models."


def distribution(network: Variables, period: float, repeat: bool, rounded: Rounded, max_memory: int) -> Array:
    """The probability of each total on the axis, and last that of reaching its ceiling."""
    check_for_risk(network)
    network = split_wide_gates(ancestral(network, list(rounded.added)))
    if len(network) > _MOST_VARIABLES:
        raise LimitError(f"the network has {len(network):,} nodes, and this check takes {_MOST_VARIABLES:,}.")
    partition, axis = Partition(np.union1d(state_times(network), period)), rounded.axis
    tables = make_tables(network, partition, settled_level(network, partition, tolerance=1e-8), max_memory)
    fresh, uncertain = UniqueNames(network), event_quadratures(network)
    sums, entries = np.zeros(1, dtype=np.int64), 0
    tables.append(total := Table(fresh("total"), ["0"], (), np.ones(1)))
    for name, event in events_in(network).items():
        if repeat:
            parents, values = (name, *event.context), _repeats(name, event, uncertain[name], partition, period)
        else:
            failed = partition.within(-np.inf, period)
            parents, values = (name,), np.stack([1 - failed, failed])
        tables.append(count := Table(fresh(f"{name}_failures"), _numbered(len(values)), parents, values))

        added = rounded.added[name].take(range(len(values)), mode="clip")
        if len(sums) * len(added) > MAX_ENTRIES:
            raise LimitError("the summing chain would have too many states.")
        reached = np.minimum(np.add.outer(sums, added), axis.ceiling)
        sums = np.unique(reached)
        if (entries := entries + len(sums) * reached.size) > MAX_ENTRIES:
            raise LimitError("the summing chain would have too many states.")
        rule = np.equal.outer(sums, reached).astype(float)
        tables.append(total := Table(fresh(f"total_with_{name}"), _numbered(len(sums)), (total.name, count.name), rule))

    scopes, states = [(each.name, *each.parents) for each in tables], {each.name: len(each.states) for each in tables}
    check_memory(2 * entries + 3 * largest_intermediate(scopes, states, [total.name]), max_memory, _REMEDY)
    chances = variable_elimination(tables).query([total.name], show_progress=False).values
    return axis.collect(sums, chances)


def _numbered(count: int) -> list[str]:
    return list(map(str, range(count)))


def _repeats(name: str, event: EventVariable, quadrature: Quadrature, partition: Partition, period: float) -> Array:
    """P(number of failures | the interval of the first, the event's context)."""
    joint = find_part(name, event, quadrature, tuple(partition.breakpoints), period, repeat=True).outcomes
    joint[..., 0] += joint.sum(axis=-1) == 0  # an interval that cannot happen still needs a distribution
    return np.take((joint / joint.sum(axis=-1, keepdims=True)).T, event.selector(list(event.context)), axis=2)
