"""A formula's modules: gates that share nothing with the rest, so that each is one variable to the gate above."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from windbn.solvers.bdd.formula import Formula, Leaf, Node, Variable, Vote, children


class Shape(NamedTuple):
    """A module with no names in it, so that like modules share a diagram.

    Node 0 is the constant. A leaf's variable is a position in ``states``.
    """

    states: tuple[int, ...]
    nodes: tuple[Leaf | Vote, ...]
    roots: tuple[int, ...]


@dataclass(frozen=True)
class Module:
    """Each input is a variable's name, or an earlier module's position. That has two states: true, and false."""

    shape: Shape
    inputs: tuple[str | int, ...]


def find_modules(formula: Formula, roots: Sequence[int], *, apart: bool = True) -> list[Module]:
    """The modules, from the bottom up. The last has the ``roots``, and is the only one unless they are set ``apart``.

    Each of the others is false while all variables are in their last state, as cut sets need.
    """
    nodes, order = formula.nodes, formula.beneath(roots)
    heads = _independent_gates(nodes, order, roots) if apart else {}
    at_rest = dict.fromkeys([0, *order], False)
    for number in order:
        if isinstance(node := nodes[number], Vote):
            at_rest[number] = sum(at_rest[edge >> 1] != edge & 1 for edge in node.edges) >= node.votes

    def module(head: int | None, wanted: Sequence[int]) -> Module:
        inside, pending = set(), [root >> 1 for root in wanted]
        while pending:
            if (number := pending.pop()) and number not in inside:
                inside.add(number)
                if number == head or number not in heads:
                    pending += children(nodes[number])
        states: dict[str | int, int] = {}
        local: list[Leaf | Vote] = [Vote(1, ())]
        edges, positions = {0: 0}, {}
        for number in sorted(inside):
            edges[number] = 2 * len(local)
            match node := nodes[number]:
                case Variable():
                    positions[number], states[node.name] = len(states), node.states
                case Leaf():
                    local.append(Leaf(positions[node.variable], node.first))
                case Vote() if number == head or number not in heads:
                    local.append(Vote(node.votes, tuple(edges[edge >> 1] ^ (edge & 1) for edge in node.edges)))
                case _:
                    local.append(Leaf(len(states), 1))
                    states[heads[number]] = 2
                    edges[number] ^= at_rest[number]
        shape = Shape(tuple(states.values()), tuple(local), tuple(edges[root >> 1] ^ (root & 1) for root in wanted))
        return Module(shape, tuple(states))

    return [*(module(head, [2 * head ^ at_rest[head]]) for head in heads), module(None, roots)]


def _independent_gates(nodes: list[Node], order: list[int], roots: Sequence[int]) -> dict[int, int]:
    """The modules' gates, numbered. One walk visits all that is beneath such a gate only while it is inside it."""
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    left: dict[int, int] = {}
    pending, date = [(root >> 1, False) for root in roots], 0
    while pending:
        number, is_leaving = pending.pop()
        last[number] = date = date + 1
        if is_leaving:
            left[number] = date
        elif number not in first:
            first[number] = date
            pending += [(number, True), *((child, False) for child in children(nodes[number]))]
    heads: dict[int, int] = {}
    for number in order:  # from here on, a node's first and last visits take in those of all beneath it
        if beneath := children(nodes[number]):
            earliest, latest = min(first[child] for child in beneath), max(last[child] for child in beneath)
            if isinstance(nodes[number], Vote) and first[number] < earliest and latest < left[number]:
                heads[number] = len(heads)
            first[number], last[number] = min(first[number], earliest), max(last[number], latest)
    return heads
