"""The plan of the recursion: the order in which it takes the events, and what it conditions on between them.

Mensah and Dueñas-Osorio (2012) take the events as independent. Ours are independent only once the bands and states
that they depend on are known, so we use the law of total probability::

    P(total = c) = sum over conditions s of P(total = c, s)

A *condition* is one combination of all that later events still need to know: the bands of factors, the states of
watched nodes, and how many inputs of each watched gate have failed so far. The recursion keeps one distribution for
each. Conditions split when a variable is first needed, and merge after its last use, as in variable elimination. So
forty factors of two bands, which each act on one event, need two conditions at a time and not 2^40.

The plan does not depend on the amounts, so one plan serves every consequence and every scale.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, assert_never

import numpy as np

from windbn.base.arrays import Array, Indices, Mask, distinct_rows
from windbn.base.limits import check_memory
from windbn.network.clocks import find_clocks
from windbn.network.discrete import DiscreteVariable
from windbn.network.shapes import Shape, UnsupportedNetwork
from windbn.network.variables import (
    EventVariable,
    GateVariable,
    RuleVariable,
    Variables,
    ancestral,
    events_in,
    gates_in,
    watches_in,
)
from windbn.studies.risk.outcomes import EventOutcomes

if TYPE_CHECKING:
    from scipy.sparse import csr_array

TOO_MANY_CONDITIONS = "Its size comes from the combinations of bands and states that events depend on."
"""What to tell a user when the conditions do not fit in memory."""

_ENTRIES_A_CONDITION = 1024  # leaves room for a distribution in each, and keeps the planning quick


@dataclass(frozen=True)
class Regroup:
    """A step in which conditions split or merge.

    Attributes:
        matrix: Indexed by ``[new, old]``, the share of the old condition that goes to the new one.
    """

    matrix: "csr_array"


@dataclass(frozen=True)
class AddEvent:
    """A step in which one event is added to the total.

    Attributes:
        event: The event's name.
        probabilities: Indexed by ``[condition, count]``, the probability that it fails so often. If the event is
            watched, each condition fixes the interval of its first failure, and the probability of that is included.
        if_perfect: What the column for no failure would be if the event never failed.
        uncounted_mean: For each condition, what the last column leaves out of the mean count.
    """

    event: str
    probabilities: Array
    if_perfect: Array
    uncounted_mean: Array


Step = Regroup | AddEvent


def plan_steps(network: Variables, outcomes: Mapping[str, EventOutcomes], max_memory: int) -> list[Step]:
    """Return the steps that lead from one condition, through every event, back to one condition."""
    order = causal_order(network)
    planner = _Planner(network, order, max_memory)
    for name in order:
        match variable := network[name]:
            case DiscreteVariable():
                planner.add_discrete(name, variable)
            case EventVariable():
                planner.add_event(name, variable, outcomes[name])
            case GateVariable():
                planner.add_gate(name, variable)
            case RuleVariable():
                raise UnsupportedNetwork("risk", name, Shape.DYNAMIC_RULE.value)
            case _:
                assert_never(variable)
    return planner.steps


def independent_steps(counts: Mapping[str, Array]) -> list[Step]:
    """Return the steps for independent events, whose numbers of failures have these distributions."""
    return [AddEvent(name, probabilities[None], np.ones(1), np.zeros(1)) for name, probabilities in counts.items()]


def causal_order(network: Variables) -> list[str]:
    """Return the events and all that they depend on, in an order that keeps few conditions apart at once.

    Events that depend on the same variables come together, and each variable comes just before its first use.
    """
    position = {name: at for at, name in enumerate(network)}
    events = events_in(network)
    watched = ancestral(network, list(watches_in(network)))

    def causes(name: str) -> list[str]:
        parents = events[name].context if name in events else network[name].parents
        return sorted(parents, key=position.__getitem__)

    def rank(event: str) -> tuple[bool, list[int]]:
        # A watched event waits until its state is needed, or its gates' counts would be carried all along.
        return event in watched, [position[cause] for cause in causes(event)]

    # A depth-first search, with a stack of its own because a tree may be deeper than Python's limit on recursion.
    order: dict[str, None] = {}
    ranked = sorted(events, key=rank)
    pending = [(name, False) for name in reversed(ranked)]
    while pending:
        name, has_its_causes = pending.pop()
        if has_its_causes:
            order[name] = None
        elif name not in order:
            pending.append((name, True))
            pending.extend((cause, False) for cause in causes(name))
    return list(order)


class _Planner:
    """Takes the variables one by one, keeps a table of the conditions, and records the steps.

    Attributes:
        steps: The steps so far.
        size: The number of conditions.
        columns: What is remembered, with one value for each condition. A variable's name gives its state, and a gate's
            name with a watch time gives the number of its inputs that had failed by then.
        readers: For each variable, those that depend on it.
        readers_left: How many of them are still to come.
        inputs_seen: For each gate, how many of its inputs have been taken.
    """

    def __init__(self, network: Variables, order: list[str], max_memory: int) -> None:
        self.gates = gates_in(network)
        self.watches = watches_in(network)
        self.clocks = find_clocks(network, node=None, probes=0, observations=())
        self.max_memory = max_memory
        self.steps: list[Step] = []
        self.size = 1
        self.columns: dict[str | tuple[str, float], Indices] = {}
        self.readers: dict[str, list[str]] = defaultdict(list)
        for name in order:
            for parent in network[name].parents:
                self.readers[parent].append(name)
        self.readers_left = Counter({name: len(readers) for name, readers in self.readers.items()})
        self.inputs_seen: Counter[str] = Counter()

    def add_discrete(self, name: str, variable: DiscreteVariable) -> None:
        """Split the conditions by a variable's state."""
        if variable.watches:
            return  # it got its column from the node that it watches
        self._split(name, variable.chances(self._states(variable.parents)))
        if self._release(variable.parents):
            self._merge()

    def add_event(self, name: str, event: EventVariable, outcomes: EventOutcomes) -> None:
        """Add an event to the total, in the case that each condition selects."""
        watch_times = outcomes.watch_times
        if not event.context and not watch_times and not outcomes.refusals:
            # One row serves all the conditions, and none of them changes.
            self.steps.append(AddEvent(name, outcomes.probabilities[0], np.ones(1), outcomes.uncounted_mean))
            return

        interval = np.zeros(self.size, dtype=np.intp)
        if watch_times:
            # Each interval gets a whole share here, since its probability is in the event's own table.
            self._split(name, np.ones(len(watch_times) + 1))
            interval = self.columns.pop(name)
        case = event.case(self._states(event.context), self.size)
        refused = outcomes.refusals.keys() & set(case.tolist())
        if refused:
            raise outcomes.refusals[next(iter(refused))]

        # An event that never fails has its first failure after the last watch time.
        if_perfect = (interval == len(watch_times)).astype(float)
        probabilities = outcomes.probabilities[case, interval]
        self.steps.append(AddEvent(name, probabilities, if_perfect, outcomes.uncounted_mean[case]))
        if self._release(event.context) or watch_times:
            self._tell_readers(name, {time: interval <= at for at, time in enumerate(watch_times)})
            self._merge()

    def add_gate(self, name: str, gate: GateVariable) -> None:
        """Turn a watched gate's counts of failed inputs, which are now complete, into its own state."""
        failed_by = {}
        for time in self.clocks[name].marks:
            failed_by[time] = self.columns.pop((name, time)) >= gate.votes
        self._tell_readers(name, failed_by)
        self._merge()

    def _states(self, variables: Collection[str]) -> dict[str, Indices]:
        return {name: self.columns[name] for name in variables}

    def _release(self, parents: Collection[str]) -> bool:
        """Count one use of each parent, forget those that have no reader left, and return whether any was forgotten."""
        self.readers_left.subtract(list(parents))
        finished = [parent for parent in parents if not self.readers_left[parent]]
        for parent in finished:
            del self.columns[parent]
        return bool(finished)

    def _tell_readers(self, name: str, failed_by: Mapping[float, Mask]) -> None:
        """Pass on to the states and gates above a node whether it has failed by each of its watch times."""
        for reader in self.readers[name]:
            if reader in self.watches:
                is_working = ~failed_by[self.watches[reader].time]
                self.columns[reader] = is_working.astype(np.intp)
            else:
                self._count_input(reader, failed_by)

    def _count_input(self, name: str, failed_by: Mapping[float, Mask]) -> None:
        gate = self.gates[name]
        self.inputs_seen[name] += 1
        inputs_left = len(gate.parents) - self.inputs_seen[name]
        # All counts that can no longer reach the votes are as good as each other, and so are all that have.
        too_few = gate.votes - inputs_left - 1
        for time in self.clocks[name].marks:
            count = self.columns.get((name, time), 0) + failed_by[time].astype(np.intp)
            self.columns[name, time] = count.clip(too_few, gate.votes)

    def _split(self, name: str, shares: Array) -> None:
        """Split each condition into one for each value that has a share, and remember the value under ``name``.

        ``shares`` has a row for each value, and a column for each condition unless it is the same in all.
        """
        by_condition = np.broadcast_to(shares.T, (self.size, len(shares)))
        new_size = int(np.count_nonzero(by_condition))
        check_memory(new_size * _ENTRIES_A_CONDITION, self.max_memory, TOO_MANY_CONDITIONS)
        old, values = np.nonzero(by_condition)
        self.columns = {key: column[old] for key, column in self.columns.items()}
        self.columns[name] = values
        self._regroup(np.arange(new_size), old, by_condition[old, values])

    def _merge(self) -> None:
        """Make one condition of all those that agree in everything that is remembered."""
        table = np.array(list(self.columns.values()), dtype=np.intp).reshape(-1, self.size).T
        distinct, new = distinct_rows(table)
        self.columns = dict(zip(self.columns, distinct.T, strict=True))
        self._regroup(new, np.arange(self.size), np.ones(self.size))

    def _regroup(self, new: Indices, old: Indices, shares: Array) -> None:
        from scipy.sparse import csr_array

        matrix = csr_array((shares, (new, old)), shape=(new.max() + 1, self.size))
        self.steps.append(Regroup(matrix))
        self.size = matrix.shape[0]
