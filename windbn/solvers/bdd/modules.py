"""Splitting a formula into independent modules.

A *module* is a gate that shares no variable with the rest of the formula. It gets a diagram of its own, and is a single
variable of two states to the gate above it. So the sizes of the diagrams add up, where they might have multiplied.

One depth-first walk finds all modules. It dates every visit to a node. A gate is a module if every visit to a node
beneath it comes after the walk entered the gate, and before the walk left it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from windbn.solvers.bdd.formula import CONSTANT, Formula, Leaf, Node, Variable, Vote, children

Input = str | int
"""What a variable of a module stands for: the formula's variable of this name, or the module at this position."""


class Structure(NamedTuple):
    """A module's logic with no names in it, so that modules of the same structure share one diagram.

    Attributes:
        states: The number of states of each of its variables.
        nodes: Its leaves and gates, children first. Node 0 is the constant. A leaf's variable indexes ``states``.
        roots: The edges of its outputs.
    """

    states: tuple[int, ...]
    nodes: tuple[Leaf | Vote, ...]
    roots: tuple[int, ...]


@dataclass(frozen=True)
class Module:
    """An independent part of a formula.

    Attributes:
        structure: Its logic.
        inputs: What each of its variables stands for. An earlier module has two states: true, and then false.
    """

    structure: Structure
    inputs: tuple[Input, ...]


def find_modules(formula: Formula, roots: Sequence[int], *, split: bool = True) -> list[Module]:
    """Return the modules of a formula, from the bottom up.

    The last one has the given roots. Each of the others has one root, which is negated if need be so that it is false
    while nothing has failed. Cut sets rely on that.

    Args:
        formula: The formula.
        roots: The edges that are wanted.
        split: False keeps the whole formula in one module.
    """
    order = formula.beneath(roots)
    heads = _independent_gates(formula.nodes, order, roots) if split else {}
    splitter = _Splitter(formula.nodes, heads, _values_with_no_failure(formula.nodes, order))
    modules = [splitter.module([2 * head ^ splitter.with_no_failure[head]], head) for head in heads]
    return [*modules, splitter.module(roots, head=None)]


@dataclass(frozen=True)
class _Splitter:
    """Cuts modules out of a formula.

    Attributes:
        nodes: The formula's nodes.
        heads: For the top gate of each module, by its number, the module's position.
        with_no_failure: Each node's value while every variable is in its last state.
    """

    nodes: list[Node]
    heads: dict[int, int]
    with_no_failure: dict[int, bool]

    def module(self, roots: Sequence[int], head: int | None) -> Module:
        """Return the module with these roots, numbered afresh. ``head`` is its top gate, or None for the last one."""
        states: dict[Input, int] = {}
        new_nodes: list[Leaf | Vote] = [CONSTANT]
        new_edges = {0: 0}
        new_variables: dict[int, int] = {}
        for number in self._members(roots, head):
            node = self.nodes[number]
            new_edges[number] = 2 * len(new_nodes)
            match node:
                case Variable():
                    new_variables[number] = len(states)
                    states[node.name] = node.states
                case Leaf():
                    new_nodes.append(Leaf(new_variables[node.variable], node.failed_states))
                case Vote() if number == head or number not in self.heads:
                    inputs = tuple(new_edges[edge >> 1] ^ (edge & 1) for edge in node.edges)
                    new_nodes.append(Vote(node.votes, inputs))
                case Vote():  # another module, which is a variable here
                    new_nodes.append(Leaf(len(states), 1))
                    states[self.heads[number]] = 2
                    new_edges[number] ^= self.with_no_failure[number]  # undoes the negation of that module's root
        new_roots = tuple(new_edges[root >> 1] ^ (root & 1) for root in roots)
        return Module(Structure(tuple(states.values()), tuple(new_nodes), new_roots), inputs=tuple(states))

    def _members(self, roots: Sequence[int], head: int | None) -> list[int]:
        """Return the nodes beneath the roots, children first, down to the top gates of other modules."""
        members = set()
        pending = [root >> 1 for root in roots]
        while pending:
            number = pending.pop()
            if number == 0 or number in members:
                continue
            members.add(number)
            if number == head or number not in self.heads:
                pending += children(self.nodes[number])
        return sorted(members)


def _values_with_no_failure(nodes: list[Node], order: list[int]) -> dict[int, bool]:
    """Return each node's value while every variable is in its last state, in which every leaf is false."""
    values = dict.fromkeys([0, *order], False)
    for number in order:
        node = nodes[number]
        if isinstance(node, Vote):
            true_inputs = sum(values[edge >> 1] ^ (edge & 1) for edge in node.edges)
            values[number] = true_inputs >= node.votes
    return values


def _independent_gates(nodes: list[Node], order: list[int], roots: Sequence[int]) -> dict[int, int]:
    """Return the top gate of each module, with the module's position. ``order`` lists the nodes, children first."""
    first_visit: dict[int, int] = {}
    last_visit: dict[int, int] = {}
    left_at: dict[int, int] = {}
    pending = [(root >> 1, False) for root in roots]
    date = 0
    while pending:
        number, is_leaving = pending.pop()
        date += 1
        last_visit[number] = date
        if is_leaving:
            left_at[number] = date
        elif number not in first_visit:
            first_visit[number] = date
            pending.append((number, True))
            pending += [(child, False) for child in children(nodes[number])]

    heads: dict[int, int] = {}
    for number in order:
        beneath = children(nodes[number])
        if not beneath:
            continue
        earliest = min(first_visit[child] for child in beneath)
        latest = max(last_visit[child] for child in beneath)
        if isinstance(nodes[number], Vote) and first_visit[number] < earliest and latest < left_at[number]:
            heads[number] = len(heads)
        # For the gates above, this node's visits now take in those of everything beneath it.
        first_visit[number] = min(first_visit[number], earliest)
        last_visit[number] = max(last_visit[number], latest)
    return heads
