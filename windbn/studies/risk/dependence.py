"""The order in which the recursion takes the events, and the situations that it must keep apart between them.

Events are independent once the bands and states that they depend on are known. So the recursion keeps one distribution
for each *situation*: the bands and states that later events still need, and partial counts of gates under states.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, assert_never

import numpy as np

from windbn.base.arrays import Array, Indices, distinct_rows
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
from windbn.studies.risk.parts import Part

REMEDY = "Its size comes from the combinations of bands and states that events depend on."

_ENTRIES_A_SITUATION = 1024  # room for a distribution in each, and for planning to stay quick


@dataclass(frozen=True)
class Regroup:
    """Situations split or merge. ``matrix[new, old]`` is the share of the old one that goes to the new."""

    matrix: Any


@dataclass(frozen=True)
class Add:
    """An event is taken in. ``kernel[situation, count]`` is its chance to fail so often, as in that situation.

    ``perfect`` is what the kernel's first column would be if the event never failed. ``excess`` is what the kernel's
    last column leaves out of the mean count, for each unit of ``perfect``.
    """

    event: str
    kernel: Array
    perfect: Array
    excess: Array


Step = Regroup | Add


def find_steps(network: Variables, parts: Mapping[str, Part], max_memory: int) -> list[Step]:
    """The steps that lead from one situation, through every event, back to one."""
    order = causal_order(network)
    situations = _Situations(network, order, max_memory)
    for name in order:
        match variable := network[name]:
            case DiscreteVariable():
                situations.add_discrete(name, variable)
            case EventVariable():
                situations.add_event(name, variable, parts[name])
            case GateVariable():
                situations.close_gate(name, variable)
            case RuleVariable():
                raise UnsupportedNetwork("risk", name, Shape.DYNAMIC_RULE.value)
            case _:
                assert_never(variable)
    return situations.steps


def independent_steps(kernels: Mapping[str, Array]) -> list[Step]:
    """The steps for events that have these distributions of their counts, and nothing in common."""
    return [Add(name, kernel[None], np.ones(1), np.zeros(1)) for name, kernel in kernels.items()]


def causal_order(network: Variables) -> list[str]:
    """The events, with those that depend on the same things together, and each thing just before its first use."""
    position = {name: at for at, name in enumerate(network)}
    events = events_in(network)

    def context(name: str) -> list[int]:
        return sorted(position[parent] for parent in causes(name))

    def causes(name: str) -> tuple[str, ...]:
        return tuple(events[name].context) if name in events else network[name].parents

    # An event under a state variable waits until that state is needed, or its gates' counts would be carried all along.
    watched = ancestral(network, list(watches_in(network)))
    starts = sorted(events, key=lambda name: (name in watched, context(name)))
    order: dict[str, None] = {}
    pending = [(name, False) for name in reversed(starts)]
    while pending:
        name, is_ready = pending.pop()
        if is_ready:
            order[name] = None
        elif name not in order:
            pending += [(name, True), *((cause, False) for cause in sorted(causes(name), key=position.__getitem__))]
    return list(order)


class _Situations:
    """A table with a row for each situation, and a column for each thing that is remembered."""

    def __init__(self, network: Variables, order: list[str], max_memory: int) -> None:
        self.gates, self.watches, self.max_memory = gates_in(network), watches_in(network), max_memory
        self.steps: list[Step] = []
        self.rows = 1
        self.columns: dict[Hashable, Indices] = {}
        self.readers: dict[str, list[str]] = defaultdict(list)
        for name in order:
            for parent in network[name].parents:
                self.readers[parent].append(name)
        self.unread = Counter({name: len(readers) for name, readers in self.readers.items()})
        self.clocks = find_clocks(network, None, 0, ())
        self.counted: Counter[str] = Counter()

    def split(self, key: Hashable, shares: Array) -> None:
        """Each situation becomes one for each value that has a share.

        ``shares`` has a row for each value, and a column for each situation unless it is the same in all.
        """
        by_situation = np.broadcast_to(shares.T, (self.rows, len(shares)))
        check_memory(int(np.count_nonzero(by_situation)) * _ENTRIES_A_SITUATION, self.max_memory, REMEDY)
        old, values = np.nonzero(by_situation)
        self.columns = {name: column[old] for name, column in self.columns.items()} | {key: values}
        self._regroup(np.arange(len(old)), old, by_situation[old, values])

    def add_discrete(self, name: str, variable: DiscreteVariable) -> None:
        """Split the situations by a variable's state. A state node has its column already, from what it watches."""
        if not variable.watches:
            self.split(name, variable.chances(self.columns))
            if self._forget(variable.parents):
                self._merge()

    def _forget(self, parents: Collection[str]) -> bool:
        """Count a reading of each parent, drop those that nothing else will read, and return whether there were any."""
        self.unread.subtract(list(parents))
        finished = [parent for parent in parents if not self.unread[parent]]
        for parent in finished:
            del self.columns[parent]
        return bool(finished)

    def add_event(self, name: str, event: EventVariable, part: Part) -> None:
        if not event.context and not part.marks and not part.refusals:
            self.steps.append(Add(name, part.outcomes[0], np.ones(1), part.excess))
            return
        segment = np.zeros(self.rows, dtype=np.intp)
        if part.marks:
            self.split(name, np.ones(len(part.marks) + 1))
            segment = self.columns.pop(name)
        case = event.case({parent: self.columns[parent] for parent in event.context}, self.rows)
        for refused in part.refusals.keys() & set(case.tolist()):
            raise part.refusals[refused]
        perfect = (segment == len(part.marks)).astype(float)
        self.steps.append(Add(name, part.outcomes[case, segment], perfect, part.excess[case]))
        if self._forget(event.context) or part.marks:
            self._pass_on(name, {mark: segment <= at for at, mark in enumerate(part.marks)})

    def close_gate(self, name: str, gate: GateVariable) -> None:
        self._pass_on(name, {mark: self.columns.pop((name, mark)) >= gate.votes for mark in self.clocks[name].marks})

    def _pass_on(self, name: str, failed_by: Mapping[float, Any]) -> None:
        """Tell the node's readers by which times it has failed, and merge the situations that are then the same."""
        for reader in self.readers[name]:
            if reader in self.watches:
                self.columns[reader] = (~failed_by[self.watches[reader].time]).astype(np.intp)
            else:
                gate = self.gates[reader]
                self.counted[reader] += 1
                hopeless = gate.votes - (len(gate.parents) - self.counted[reader]) - 1
                for mark in self.clocks[reader].marks:
                    count = self.columns.get((reader, mark), 0) + failed_by[mark].astype(np.intp)
                    self.columns[reader, mark] = count.clip(hopeless, gate.votes)
        self._merge()

    def _merge(self) -> None:
        """Make one situation of all that agree in everything that is remembered."""
        distinct, new = distinct_rows(np.array(list(self.columns.values()), dtype=np.intp).reshape(-1, self.rows).T)
        self.columns = dict(zip(self.columns, distinct.T, strict=True))
        self._regroup(new, np.arange(self.rows), np.ones(self.rows))

    def _regroup(self, new: Indices, old: Indices, shares: Array) -> None:
        from scipy.sparse import csr_array

        matrix = csr_array((shares, (new, old)), shape=(new.max() + 1, self.rows))
        self.steps.append(Regroup(matrix))
        self.rows = matrix.shape[0]
