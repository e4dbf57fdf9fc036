"""Finding the modules: the smallest parts of a network that hold its dynamic rules and have at most one output.

A module starts as a rule and all that lies beneath it. While the rest of the network reads it through several
variables, it takes in one of the gates that read them, again with all that lies beneath. Modules that come to share a
variable become one. Only times count here: modules may share bands and states, since each is solved for all of those.

A wide ``or`` or ``and`` would bring all its other inputs in with it. So the inputs that depend on the module are first
grouped under a new gate, and the module takes in only that::

    top = or(left, right, pump, ...)    becomes    top = or(top[left+right], pump, ...)
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from windbn.base.checks import UniqueNames
from windbn.base.errors import LimitError
from windbn.inference.engine import Query
from windbn.model.ordering import reachable
from windbn.network.variables import GateVariable, RuleVariable, Variables, rules_in

_MOST_NAMED = 4  # inputs in the name of a new gate


@dataclass(frozen=True)
class FoundModule:
    """The part of a network that makes up one module.

    Attributes:
        members: The names of its events, gates and rules, with parents first.
        output: The member that the rest reads. It is None if the module bears only on the evidence.
    """

    members: list[str]
    output: str | None


def find_modules(query: Query) -> tuple[Variables, list[FoundModule]]:
    """Return the query's network, with any new gates that group inputs, and the modules in it.

    Raises:
        LimitError: A module would have to take in a gate that has no time to failure.
    """
    graph = _TimeGraph(query)
    modules: list[set[str]] = []
    placed: set[str] = set()
    for rule in reversed(rules_in(query.network)):  # from the top down, since a rule brings in those beneath it
        if rule in placed:
            continue
        members: set[str] = set()
        newcomer: str | None = rule
        while newcomer:
            members |= reachable([newcomer], graph.inputs)
            if members & placed:
                overlapping = [module for module in modules if module & members]
                modules = [module for module in modules if not module & members]
                members = members.union(*overlapping)
            newcomer = graph.next_member(members)
        modules.append(members)
        placed |= members

    found = []
    for members in modules:
        outputs = graph.outputs(members)
        found.append(FoundModule(graph.parents_first(members), outputs[0] if outputs else None))
    return {name: graph.network[name] for name in graph.parents_first(graph.network)}, found


class _TimeGraph:
    """Which times of a network read which. It works on a copy of the network, to which it may add gates."""

    def __init__(self, query: Query) -> None:
        self.network = dict(query.network)
        self._query = query
        self._new_name = UniqueNames(query.network)
        # The second number lets a new gate be sorted between two of the original variables.
        self._rank = {name: (position, 0) for position, name in enumerate(self.network)}
        self._readers: dict[str, set[str]] = defaultdict(set)
        for name in self.network:
            for parent in self.inputs(name):
                self._readers[parent].add(name)
        self._beneath_asked_node = reachable([query.node], self.inputs)

    def inputs(self, name: str) -> tuple[str, ...]:
        """Return the times that a variable reads. An event reads none."""
        variable = self.network[name]
        return variable.parents if isinstance(variable, GateVariable | RuleVariable) else ()

    def parents_first(self, names: Iterable[str]) -> list[str]:
        return sorted(names, key=lambda name: self._rank[name])

    def outputs(self, members: set[str]) -> list[str]:
        """Return the members that are asked about, or that something outside reads."""
        return [name for name in members if name == self._query.node or not self._readers[name] <= members]

    def next_member(self, members: set[str]) -> str | None:
        """Return the gate that the members must take in next, or None if they already are a module."""
        outputs = self.outputs(members)
        if len(outputs) <= 1:
            return None
        readers = {reader for name in outputs for reader in self._readers[name]} - members
        # Gates that lead only to evidence come first, because taking one in adds no output. Then the lowest do.
        reader = min(readers, key=lambda name: (name in self._beneath_asked_node, self._rank[name]))
        gate = self._dependent_part(reader, members)
        if gate in self._query.without_times:
            raise LimitError(f"{gate!r} has no time to failure, and joins dynamic gates that share parts.")
        return gate

    def _dependent_part(self, name: str, members: set[str]) -> str:
        """Return a new gate over just those inputs of a gate that depend on the members, or else the gate itself."""
        gate = self.network[name]
        if not isinstance(gate, GateVariable):
            return name
        if gate.most is not None or 1 < gate.votes < len(gate.parents):  # only an `or` or an `and` can be regrouped
            return name
        above_members = reachable(members, lambda each: self._readers[each])
        dependent = tuple(parent for parent in gate.parents if parent in above_members)
        others = tuple(parent for parent in gate.parents if parent not in above_members)
        if len(dependent) <= 1 or not others or self._query.without_times.intersection(dependent):
            return name
        return self._group(name, gate, dependent, others)

    def _group(self, name: str, gate: GateVariable, grouped: tuple[str, ...], others: tuple[str, ...]) -> str:
        """Put some inputs of an ``or`` or an ``and`` under a new gate of the same kind, and return its name."""
        group = self._new_name(_group_name(name, grouped))
        is_or = gate.votes == 1
        self.network[group] = GateVariable(grouped, 1 if is_or else len(grouped), kind="intermediate")
        self.network[name] = replace(gate, parents=(group, *others), votes=1 if is_or else len(others) + 1)

        last_input, _ = max(self._rank[parent] for parent in grouped)
        self._rank[group] = (last_input, len(self._rank))
        if name in self._beneath_asked_node:
            self._beneath_asked_node.add(group)
        self._readers[group].add(name)
        for parent in grouped:
            self._readers[parent] ^= {name, group}  # the group takes the gate's place among the readers
        return group


def _group_name(gate: str, inputs: Sequence[str]) -> str:
    """Return a name such as ``top[left+right]``. Users see it in notes and cut sets."""
    named = list(inputs[:_MOST_NAMED])
    if len(inputs) > _MOST_NAMED:
        named.append("...")
    return f"{gate}[{'+'.join(named)}]"
