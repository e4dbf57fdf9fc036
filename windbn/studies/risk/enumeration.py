"""The distribution of a total, by a sum over every combination of failures.

If event i fails with probability p_i and then adds q_i, and k runs over all vectors of zeros and ones, then::

    P(total = c) = sum over k with k . q = c of the product over i of p_i^k_i (1 - p_i)^(1 - k_i)

These are equations 2 and 5 of Mensah and Dueñas-Osorio (2012). Our combinations also run over the bands, the numbers of
repeats, and the interval in which a watched event first fails. The work doubles with each event, so this method is for
comparison with the paper and with the recursion.
"""

import math
from collections.abc import Mapping
from typing import assert_never

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.base.limits import check_memory
from windbn.network.discrete import DiscreteVariable
from windbn.network.variables import EventVariable, GateVariable, RuleVariable, Variables, unknowns_in
from windbn.studies.risk.dependence import causal_order
from windbn.studies.risk.outcomes import EventOutcomes
from windbn.studies.risk.scales import Increments, Steps

_WORKING_ARRAYS = 8  # with an entry for each combination, beside those of the values that are remembered
_REMEDY = "Enumeration serves about 24 parts, and the recursion thousands."


def distribution(
    network: Variables, outcomes: Mapping[str, EventOutcomes], increments: Increments, max_memory: int
) -> Array:
    """Return the probability of each total on the axis, and last that of reaching its ceiling."""
    order = causal_order(network)
    check_memory(_entries_needed(network, order, outcomes), max_memory, _REMEDY, "the enumeration")
    combinations = _Combinations(increments.axis.ceiling)
    for name in order:
        match variable := network[name]:
            case DiscreteVariable() if variable.watches:
                combinations.values[name] = variable.value(combinations.values)
            case DiscreteVariable():
                combinations.add_discrete(name, variable)
            case EventVariable():
                combinations.add_event(name, variable, outcomes[name], increments.by_event[name])
            case GateVariable() | RuleVariable():
                combinations.values[name] = variable.value(combinations.values)
            case _:
                assert_never(variable)
    return increments.axis.collect(combinations.totals, combinations.probabilities)


def _entries_needed(network: Variables, order: list[str], outcomes: Mapping[str, EventOutcomes]) -> int:
    """Return how many numbers the enumeration holds at its end."""
    unknowns = unknowns_in(network)
    states = math.prod(unknowns[name].size() for name in order if name in unknowns)
    failures = math.prod(int(np.count_nonzero(each.probabilities.any(axis=0))) for each in outcomes.values())
    remembered = [name for name in order if name not in outcomes or outcomes[name].watch_times]
    return states * failures * (_WORKING_ARRAYS + len(remembered))


class _Combinations:
    """Every combination of the variables so far. Each array has one entry for each combination.

    Attributes:
        probabilities: The combination's probability.
        totals: Its total, which stops at the ceiling.
        values: Each discrete variable's state, and for each watched node a time in the interval in which it fails.
    """

    def __init__(self, ceiling: int) -> None:
        self.ceiling = ceiling
        self.probabilities = np.ones(1)
        self.totals = np.zeros(1, dtype=np.int64)
        self.values: dict[str, np.ndarray] = {}

    def add_discrete(self, name: str, variable: DiscreteVariable) -> None:
        """Continue each combination with each state of a variable."""
        states = self._branch(variable.chances(self.values).T)
        self.values[name] = states

    def add_event(self, name: str, event: EventVariable, outcomes: EventOutcomes, added: Steps) -> None:
        """Continue each combination with each outcome that the event can have in any of its cases."""
        intervals, counts = np.nonzero(outcomes.probabilities.any(axis=0))
        by_case = outcomes.probabilities[:, intervals, counts]
        taken = self._branch(by_case[event.case(self.values, len(self.probabilities))])
        self.totals = np.minimum(self.totals + added[counts[taken]], self.ceiling)
        if outcomes.watch_times:
            interval_ends = np.append(outcomes.watch_times, math.inf)
            self.values[name] = interval_ends[intervals[taken]]

    def _branch(self, probabilities: Array) -> Indices:
        """Continue each combination with each column of ``probabilities``, and return the column of each new one."""
        branches = probabilities.shape[-1]
        taken = np.tile(np.arange(branches), len(self.probabilities))
        self.probabilities = (self.probabilities[:, None] * probabilities).ravel()
        self.totals = np.repeat(self.totals, branches)
        self.values = {name: np.repeat(column, branches) for name, column in self.values.items()}
        return taken
