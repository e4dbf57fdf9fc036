"""Redundancy that is none, because the gates that should back each other up are copies over the same events.

Each node gets a number for its *form*, so that nodes of one form fail together. An event's form is its own. A gate's is
made from its logic and the forms of its inputs, in a way that ignores their names, order and grouping.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable

from windbn.model.gates import Gate
from windbn.model.meaning.scope import Scope, listed

_LARGEST_TRAIN = 25  # nodes; a larger train is likely generated, and its copies meant
_MOST_MERGED = 64  # inputs of a nested gate that count as its user's own; the limit keeps a long chain quick


def same_parts(scope: Scope) -> str | None:
    """Return a note if inputs of a redundant gate, or gates within them, are the same parts under different names."""
    if not _has_shared_node(scope):
        return None
    forms = _Forms(scope)
    faults = {}  # what is wrong under each redundant gate, with the plainest faults first
    for name, gate in scope.redundant_gates.items():
        if groups := forms.alike(gate.inputs):
            faults[name] = f"{listed(groups[0])} are the same parts"
    for group in forms.alike(forms.of_node):
        meeting_gate = _gate_of_copied_trains(scope, group)
        if meeting_gate and forms.are_small(scope.gates[meeting_gate].inputs):
            faults.setdefault(meeting_gate, f"{listed(group)} are the same parts")
    for name, gate in scope.redundant_gates.items():
        if pair := _input_within_another(gate, forms):
            smaller, larger = pair
            faults.setdefault(name, f"{larger} fails whenever {smaller} does, through the same parts")
    if not faults:
        return None
    first, *others = faults
    text = f"{faults[first]}, so they do not back each other up in {first}."
    if others:
        text += f" The same holds under {listed(others)}."
    return f"{text} A copy of a gate does not copy its inputs: give each copy events of its own."


def _input_within_another(gate: Gate, forms: "_Forms") -> tuple[str, str] | None:
    """Return two inputs of a gate of which the second fails whenever the first does, as a copy with more parts does."""
    if gate.is_dynamic and not gate.spares:  # a priority gate may well ask which cause came first
        return None
    if not forms.are_small(gate.inputs):
        return None
    causes = {name: forms.in_series(name) for name in gate.inputs}
    holders = defaultdict(list)
    for name in gate.inputs:
        for cause in causes[name]:
            holders[cause].append(name)
    for name in gate.inputs:
        for other in min((holders[cause] for cause in causes[name]), key=len):
            if causes[name] < causes[other]:
                return name, other
    return None


def _gate_of_copied_trains(scope: Scope, copies: list[str]) -> str | None:
    """Return the redundant gate whose trains hold these copies, and share the copies' parts in no other way.

    Trains that share a support system on purpose name one gate, so they have no copies.
    """
    if not all(name in scope.gates and len(scope.users.get(name, ())) == 1 for name in copies):
        return None
    if all(len(scope.gates[name].inputs) == 1 for name in copies):  # each only gives a shared node another name
        return None
    if not any(set(scope.users[cause]) <= set(copies) for name in copies for cause in scope.gates[name].inputs):
        return None
    return scope.meeting_gate(copies)


def _has_shared_node(scope: Scope) -> bool:
    """Return whether any node beneath a redundant gate is used twice. If none is, there can be no copies."""
    inputs = [cause for name, gate in scope.gates.items() if name in scope.under_redundancy for cause in gate.inputs]
    return len(set(inputs)) < len(inputs)


class _Forms:
    """The forms of the nodes in and beneath the redundant gates.

    Attributes:
        of_node: The number of each node's form.
    """

    def __init__(self, scope: Scope) -> None:
        self.of_node: dict[str, int] = {}
        self._sizes: dict[str, int] = {}  # of each node's subtree, counted no further than is needed
        self._numbers: dict[Hashable, int] = {}
        self._inputs: dict[tuple[str, int], frozenset[int]] = {}  # of each form that is a plain "or" or "and"
        for name, node in scope.tree.nodes.items():
            if name not in scope.under_redundancy:
                continue
            if isinstance(node, Gate) and name in scope.gates:
                self.of_node[name] = self._of_gate(node, [self.of_node[cause] for cause in node.inputs])
                self._sizes[name] = min(1 + sum(self._sizes[cause] for cause in node.inputs), _LARGEST_TRAIN + 1)
            else:
                self._sizes[name] = 1
                self.of_node[name] = self._number(name)

    def alike(self, names: Iterable[str]) -> list[list[str]]:
        """Return the groups of two or more of these nodes that have one form."""
        groups = defaultdict(list)
        for name in names:
            groups[self.of_node[name]].append(name)
        return [group for group in groups.values() if len(group) > 1]

    def in_series(self, name: str) -> frozenset[int]:
        """Return the forms of which each alone fails a node: its inputs' if it is an "or", and otherwise its own."""
        form = self.of_node[name]
        return self._inputs.get(("or", form), frozenset([form]))

    def are_small(self, trains: Iterable[str]) -> bool:
        """Return whether each of these nodes has so few beneath it that it was likely written by hand."""
        return all(self._sizes[name] <= _LARGEST_TRAIN for name in trains)

    def _number(self, form: Hashable) -> int:
        """Return the number of a form, which is new if the form is."""
        return self._numbers.setdefault(form, len(self._numbers))

    def _of_gate(self, gate: Gate, inputs: list[int]) -> int:
        """Return the form of a gate whose inputs have these forms."""
        if gate.is_dynamic:
            return self._number((gate.kind, tuple(inputs)))
        if gate.most is None and gate.votes == 1:
            return self._merged("or", inputs)
        if gate.most is None and gate.votes == len(inputs):
            return self._merged("and", inputs)
        return self._number((gate.votes, gate.most, tuple(sorted(inputs))))

    def _merged(self, logic: str, inputs: list[int]) -> int:
        """Return the form of an "or" or an "and", in which an input of the same logic gives way to its own inputs."""
        merged: set[int] = set()
        for form in inputs:
            merged.update(self._inputs.get((logic, form), [form]))
        if len(merged) == 1:
            return merged.pop()
        own_inputs = frozenset(merged)
        form = self._number((logic, own_inputs))
        if len(own_inputs) <= _MOST_MERGED:
            self._inputs[logic, form] = own_inputs
        return form
