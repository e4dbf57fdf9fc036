"""The enumeration of Mensah and Dueñas-Osorio (2012, equations 2 and 5): a sum over every way the parts may fare."""

import math
from collections.abc import Mapping
from typing import assert_never

import numpy as np

from windbn.base.arrays import Array
from windbn.base.limits import check_memory
from windbn.network.discrete import DiscreteVariable
from windbn.network.variables import EventVariable, GateVariable, RuleVariable, Variables, unknowns_in
from windbn.studies.risk.dependence import causal_order
from windbn.studies.risk.parts import Part
from windbn.studies.risk.totals import Rounded


def distribution(network: Variables, parts: Mapping[str, Part], rounded: Rounded, max_memory: int) -> Array:
    """The probability of each total on the axis, and last that of reaching its ceiling."""
    order, axis = causal_order(network), rounded.axis
    unknowns = unknowns_in(network)
    sizes = [unknowns[name].size() for name in order if name in unknowns]
    outcomes = {name: np.nonzero(part.outcomes.any(axis=0)) for name, part in parts.items()}
    ways = math.prod([*sizes, *(len(segments) for segments, _ in outcomes.values())])
    remembered = sum(name not in parts or bool(parts[name].marks) for name in order)
    remedy = "Enumeration serves about 24 parts, and the recursion thousands."
    check_memory(ways * (8 + remembered), max_memory, remedy, "the enumeration")

    # One entry for each way. A node's value is a time in the segment in which it fails.
    chances, totals, values = np.ones(1), np.zeros(1, dtype=np.int64), dict[str, np.ndarray]()

    def branch(factors: Array) -> np.ndarray:
        """Follow each way with each of the factors' columns, and return which column each new way took."""
        nonlocal chances, totals, values
        count = factors.shape[-1]
        taken, chances = np.tile(np.arange(count), len(chances)), (chances[:, None] * factors).ravel()
        totals, values = np.repeat(totals, count), {name: np.repeat(each, count) for name, each in values.items()}
        return taken

    for name in order:
        match variable := network[name]:
            case DiscreteVariable() if variable.watches:
                values[name] = variable.value(values)
            case DiscreteVariable():
                taken = branch(variable.chances(values).T)
                values[name] = taken
            case EventVariable():
                part, (segments, counts) = parts[name], outcomes[name]
                taken = branch(part.outcomes[:, segments, counts][variable.case(values, len(chances))])
                totals = np.minimum(totals + rounded.added[name][counts[taken]], axis.ceiling)
                if part.marks:
                    values[name] = np.append(part.marks, math.inf)[segments[taken]]
            case GateVariable() | RuleVariable():
                values[name] = variable.value(values)
            case _:
                assert_never(variable)
    return axis.collect(totals, chances)
