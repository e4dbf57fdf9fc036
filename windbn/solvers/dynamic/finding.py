"""The smallest parts of a network that hold its rules, and that the rest reads through one variable."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from windbn.base.checks import UniqueNames
from windbn.base.errors import LimitError
from windbn.inference.engine import Query
from windbn.model.ordering import reachable
from windbn.network.variables import GateVariable, RuleVariable, Variables, rules_in


class Found(NamedTuple):
    """A module's time variables, with parents first. One that bears only on the evidence has no ``output``."""

    members: list[str]
    output: str | None


def find_modules(query: Query) -> tuple[Variables, list[Found]]:
    """The network, in which an ``or`` or an ``and`` may have had some inputs grouped, and its modules."""
    finder = _Finder(query)
    modules: list[set[str]] = []
    placed: set[str] = set()
    for name in reversed(rules_in(query.network)):
        if name not in placed:
            members: set[str] = set()
            added: str | None = name
            while added:
                members |= reachable([added], finder.inputs)
                if members & placed:
                    members = members.union(*(each for each in modules if each & members))
                    modules = [each for each in modules if not each & members]
                added = finder.next_member(members)
            modules.append(members)
            placed |= members
    found = [Found(finder.in_order(each), next(iter(finder.outputs(each)), None)) for each in modules]
    return {name: finder.network[name] for name in finder.in_order(finder.network)}, found


class _Finder:
    def __init__(self, query: Query) -> None:
        self.query, self.network, self.fresh = query, dict(query.network), UniqueNames(query.network)
        self.position = {name: (at, 0) for at, name in enumerate(self.network)}
        self.readers: dict[str, set[str]] = defaultdict(set)
        for name in self.network:
            for parent in self.inputs(name):
                self.readers[parent].add(name)
        self.asked = reachable([query.node], self.inputs)

    def inputs(self, name: str) -> tuple[str, ...]:
        variable = self.network[name]
        return variable.parents if isinstance(variable, GateVariable | RuleVariable) else ()

    def in_order(self, names: Iterable[str]) -> list[str]:
        return sorted(names, key=self.position.__getitem__)

    def outputs(self, members: set[str]) -> list[str]:
        return [name for name in members if name == self.query.node or not self.readers[name] <= members]

    def next_member(self, members: set[str]) -> str | None:
        """The gate to take in, if the members have several outputs. Those that lead only to evidence come first."""
        if len(outputs := self.outputs(members)) < 2:
            return None
        readers = {reader for name in outputs for reader in self.readers[name]} - members
        gate = self._grouped(min(readers, key=lambda name: (name in self.asked, self.position[name])), members)
        if gate in self.query.without_times:
            raise LimitError(f"{gate!r} has no time to failure, and joins dynamic gates that share parts.")
        return gate

    def _grouped(self, name: str, members: set[str]) -> str:
        """A new gate over just those inputs that depend on the members, if there can be one. Otherwise the gate."""
        gate = self.network[name]
        if not isinstance(gate, GateVariable) or gate.most is not None or 1 < gate.votes < len(gate.parents):
            return name
        above = reachable(members, self.readers.__getitem__)
        inner, outer = (tuple(each for each in gate.parents if (each in above) == side) for side in (True, False))
        if len(inner) < 2 or not outer or self.query.without_times.intersection(inner):
            return name
        group = self.fresh(f"{name}[{'+'.join(inner[:4])}{'+...' * (len(inner) > 4)}]")
        self.network[group] = GateVariable(inner, 1 if gate.votes == 1 else len(inner), kind="intermediate")
        self.network[name] = replace(gate, parents=(group, *outer), votes=1 if gate.votes == 1 else len(outer) + 1)
        self.position[group] = max(map(self.position.__getitem__, inner))[0], len(self.position)
        self.asked |= {group} if name in self.asked else set()
        self.readers[group].add(name)
        for each in inner:
            self.readers[each] ^= {name, group}
        return group
