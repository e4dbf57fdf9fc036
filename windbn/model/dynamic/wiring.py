"""Dynamic gates and triggers as minima, maxima and rules. What they add gets a name made from theirs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from windbn.base.checks import Names
from windbn.model.dynamic.rules import Order, Rule, Wait
from windbn.model.dynamic.standby import Standby
from windbn.model.events import Event
from windbn.model.gates import KINDS, Gate, first_of, last_of
from windbn.model.lifetimes import Constant

Wiring = Mapping[str, Gate | Event | Rule]
"""Every gate in it is static. It is in no order, and may have loops."""


def wire(
    nodes: Mapping[str, Gate | Event], triggers: Mapping[str, Sequence[str]], standby: Standby, fresh: Names
) -> tuple[Wiring, dict[str, str]]:
    """The wiring, and the event that each renamed lifetime belongs to. A node's name stays that of its failure."""
    wirer, owners, causes = _Wirer(standby, fresh), {}, defaultdict(list)
    for trigger, dependents in triggers.items():
        for dependent in dependents:
            causes[dependent].append(trigger)
    gates = {name: node for name, node in nodes.items() if isinstance(node, Gate)}
    wirer.share_spares(gates)
    for name, node in nodes.items():
        own = fresh(f"{name}_own") if name in causes else name
        if isinstance(node, Gate):
            wirer.wiring[own] = wirer.gate(name, node)
        elif standby.dormancy.get(name, 1) != 1 and not all(isinstance(each, Constant) for each in node.lifetimes):
            owners[life := wirer.add(f"{name}_life", node)] = name
            wirer.wiring[own] = Wait((wirer.starts[name], life), standby.dormancy[name])
        else:
            wirer.wiring[own] = node
            owners |= {own: name} if own != name else {}
        if name in causes:
            wirer.wiring[name] = first_of([own, *causes[name]])
    return wirer.wiring, owners


class _Wirer:
    def __init__(self, standby: Standby, fresh: Names) -> None:
        self.standby, self.fresh = standby, fresh
        self.wiring: dict[str, Gate | Event | Rule] = {}
        self.calls: dict[tuple[str, str], str] = {}  # when a gate calls for a spare
        self.claims: dict[tuple[str, str], str] = {}  # the same if it gets the spare, and otherwise never
        self.starts: dict[str, str] = {}

    def add(self, name: str, node: Gate | Event | Rule) -> str:
        if not isinstance(node, Event) and len(set(node.inputs)) == 1:
            if not (isinstance(node, Order) and node.strict):
                return node.inputs[0]
            node = Event.switch(False)
        self.wiring[added := self.fresh(name)] = node
        return added

    def share_spares(self, gates: Mapping[str, Gate]) -> None:
        """Name every call, and from those work out the claims and the starts."""
        for name, node in gates.items():
            for position, spare in enumerate(node.spares):
                self.calls[name, spare] = self.fresh(f"{name}_calls_{spare}") if position else node.inputs[0]
        for spare, claimants in self.standby.claimants.items():
            for position, gate in enumerate(claimants):
                claim, name = self.calls[gate, spare], f"{gate}_takes_{spare}"
                if later := list(dict.fromkeys(self.calls[each, spare] for each in claimants[position + 1 :])):
                    claim = self.add(name, Order((claim, self.add(f"{name}_rivals", first_of(later))), kept=0))
                if earlier := [self.claims[each, spare] for each in claimants[:position]]:
                    taken = self.add(f"{name}_too_late", first_of(earlier))
                    claim = self.add(name, Order((claim, taken), kept=0, strict=True))
                self.claims[gate, spare] = claim
        for name in self.standby.dormancy:
            self.starts[name] = self.add(f"{name}_start", first_of(list(dict.fromkeys(self._starters(name)))))

    def _starters(self, name: str) -> list[str]:
        """A gate that is itself waiting takes a spare at once, but starts it only when it is started."""
        if not (claimants := self.standby.claimants.get(name)):
            return [self.starts[user] for user in self.standby.users[name]]
        if not any(gate in self.starts for gate in claimants):
            return [self.calls[gate, name] for gate in claimants]
        return [
            self.add(f"{gate}_starts_{name}", last_of([self.claims[gate, name], self.starts[gate]]))
            if gate in self.starts
            else self.claims[gate, name]
            for gate in claimants
        ]

    def gate(self, name: str, gate: Gate) -> Gate | Rule:
        """The gate as a static one or a rule, over whatever steps it needs."""
        kind = KINDS[gate.kind]
        if kind.rule:
            return kind.rule(gate.inputs, lambda word, node: self.add(f"{name}_{word}", node))
        return self._spare(name, gate) if kind.has_spares else gate

    def _spare(self, name: str, gate: Gate) -> Gate:
        """The gate is done with a spare when it has called for it, and that has failed or is another gate's."""
        result = last_of(gate.inputs[:1])
        for position, spare in enumerate(gate.spares):
            if position:
                self.wiring[self.calls[name, spare]] = result
            rivals = [self.claims[each, spare] for each in self.standby.claimants[spare] if each != name]
            result = last_of([self.calls[name, spare], self.add(f"{name}_loses_{spare}", first_of([spare, *rivals]))])
        return result
