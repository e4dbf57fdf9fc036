"""Which nodes wait to be started, for whom, and how fast they age meanwhile."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from windbn.base.errors import first_few
from windbn.model.events import Event
from windbn.model.gates import Gate


@dataclass(frozen=True)
class Standby:
    """A spare waits for one of its ``claimants``. Any other node waits while all of its ``users`` do.

    ``dormancy`` has an entry for each node that waits, with users before their inputs.
    """

    claimants: Mapping[str, list[str]]
    users: Mapping[str, list[str]]
    dormancy: Mapping[str, float]

    @classmethod
    def of(cls, nodes: Mapping[str, Gate | Event], given: Mapping[str, float], priority: Collection[str]) -> "Standby":
        """``nodes`` lists causes first. ``priority`` lists gates in the order in which they win a tie."""
        claimants, users = defaultdict(list), defaultdict(list)
        for name in dict.fromkeys([*priority, *nodes]):
            if isinstance(gate := nodes[name], Gate):
                for each in gate.inputs:
                    users[each].append(name)
                for spare in gate.spares:
                    claimants[spare].append(name)
        paces: dict[str, float] = {}
        dormancy: dict[str, float] = {}
        for name in reversed(list(nodes)):
            above = claimants.get(name) or users.get(name, [])
            paces[name] = given.get(name, max((paces[each] for each in above), default=0.0))
            if name in claimants or (above and all(each in dormancy for each in above)):
                dormancy[name] = paces[name]
        return cls(dict(claimants), dict(users), dormancy)

    def notes(self, nodes: Mapping[str, Gate | Event], given: Collection[str], own: Collection[str]) -> Iterator[str]:
        """What a user may not expect of the model's ``own`` nodes, of which the ``given`` ones have a dormancy."""
        reached = set(self.dormancy)
        for name, node in nodes.items():
            if isinstance(node, Gate) and reached.intersection(node.inputs):
                reached.add(name)
        if idle := [name for name in given if name not in reached]:
            yield f"A dormancy has no effect on what never waits as a spare: {_listed(idle)}."
        shared = [
            name
            for name in own
            if name not in self.dormancy and any(each in self.dormancy for each in self.users.get(name, ()))
        ]
        if shared:
            yield f"A part of a spare runs from the start if a running gate needs it too: {_listed(shared)}."


def _listed(names: list[str]) -> str:
    return first_few(names, 8)
