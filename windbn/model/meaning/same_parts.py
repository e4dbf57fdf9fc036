"""Redundancy that is none, because the gates that should back each other up are copies over the same events.

Each node gets a number for its *form*, so that nodes of one form fail together. An event's form is its own. A gate's is
made from its logic and the forms of its inputs, in a way that ignores their names, order and grouping.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping

from windbn.model.gates import Gate
from windbn.model.meaning.scope import Scope, listed
from windbn.model.ordering import reachable

_LARGEST_TRAIN = 25  # nodes; a larger train is likely generated, and its copies meant
_MOST_MERGED = 64  # inputs of a nested gate that count as its user's own; the limit keeps a long chain quick


def same_parts(scope: Scope) -> str | None:
    """Return a note if inputs of a redundant gate, or gates within them, are the same parts under different names."""
    if not _has_shared_node(scope):
        return None
    forms = _forms(scope)
    copies = {}
    for name, gate in scope.redundant_gates.items():
        if groups := _of_one_form(gate.inputs, forms):
            copies[name] = groups[0]
    for group in _of_one_form(forms, forms):
        meeting_gate = _gate_of_copied_trains(scope, group)
        if meeting_gate:
            copies.setdefault(meeting_gate, group)
    if not copies:
        return None
    first, *others = copies
    text = f"{listed(copies[first])} are the same parts, so they do not back each other up in {first}."
    if others:
        text += f" The same holds under {listed(others)}."
    return f"{text} A copy of a gate does not copy its inputs: give each copy events of its own."


def _gate_of_copied_trains(scope: Scope, copies: list[str]) -> str | None:
    """Return the redundant gate whose like trains each hold one of these copies, and share its parts in no other way.

    Trains that share a support system on purpose name one gate, so they have no copies. Large, generated trees do
    repeat gates, but seldom once in each of some small trains that are otherwise alike.
    """
    if not all(name in scope.gates and len(scope.users.get(name, ())) == 1 for name in copies):
        return None
    if not any(set(scope.users[cause]) <= set(copies) for name in copies for cause in scope.gates[name].inputs):
        return None
    gate = scope.meeting_gate(copies)
    if gate is None:
        return None
    trains = scope.gates[gate].inputs
    if len(trains) != len(copies):
        return None
    outlines = {_outline(scope, train) for train in trains}
    node_count, _ = outlines.pop()
    return gate if not outlines and node_count <= _LARGEST_TRAIN else None


def _outline(scope: Scope, train: str) -> tuple[int, Hashable]:
    """Return what like trains share: the number of their nodes, and of their gates of each kind and size."""
    gates = scope.gates
    beneath = reachable([train], lambda name: gates[name].inputs if name in gates else ())
    sizes = Counter((gates[name].votes, len(gates[name].inputs)) for name in beneath if name in gates)
    return len(beneath), frozenset(sizes.items())


def _has_shared_node(scope: Scope) -> bool:
    """Return whether any node beneath a redundant gate is used twice. If none is, there can be no copies."""
    inputs = [cause for name, gate in scope.gates.items() if name in scope.under_redundancy for cause in gate.inputs]
    return len(set(inputs)) < len(inputs)


def _of_one_form(names: Iterable[str], forms: Mapping[str, int]) -> list[list[str]]:
    """Return the groups of two or more of these nodes that have one form."""
    groups = defaultdict(list)
    for name in names:
        groups[forms[name]].append(name)
    return [group for group in groups.values() if len(group) > 1]


def _forms(scope: Scope) -> dict[str, int]:
    """Return the form of each node in or beneath a redundant gate."""
    table = _FormTable()
    forms: dict[str, int] = {}
    for name, node in scope.tree.nodes.items():
        if name not in scope.under_redundancy:
            continue
        if isinstance(node, Gate) and name in scope.gates:
            forms[name] = table.of_gate(node, [forms[cause] for cause in node.inputs])
        else:
            forms[name] = table.number(name)
    return forms


class _FormTable:
    """Numbers the forms, and remembers the inputs of each that is a plain "or" or "and"."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._inputs: dict[tuple[str, int], frozenset[int]] = {}

    def number(self, form: Hashable) -> int:
        """Return the number of a form, which is new if the form is."""
        return self._numbers.setdefault(form, len(self._numbers))

    def of_gate(self, gate: Gate, inputs: list[int]) -> int:
        """Return the form of a gate whose inputs have these forms."""
        if gate.is_dynamic:
            return self.number((gate.kind, tuple(inputs)))
        if gate.most is None and gate.votes == 1:
            return self._merged("or", inputs)
        if gate.most is None and gate.votes == len(inputs):
            return self._merged("and", inputs)
        return self.number((gate.votes, gate.most, tuple(sorted(inputs))))

    def _merged(self, logic: str, inputs: list[int]) -> int:
        """Return the form of an "or" or an "and", in which an input of the same logic gives way to its own inputs."""
        merged: set[int] = set()
        for form in inputs:
            merged.update(self._inputs.get((logic, form), [form]))
        if len(merged) == 1:
            return merged.pop()
        own_inputs = frozenset(merged)
        form = self.number((logic, own_inputs))
        if len(own_inputs) <= _MOST_MERGED:
            self._inputs[logic, form] = own_inputs
        return form
