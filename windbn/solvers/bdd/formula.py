"""A Boolean formula over variables with ordered states.

An *edge* is twice a node's number, plus one if it is negated. Every gate is a vote: ``or`` is a vote of one, and
``and`` is that with every edge negated.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

FALSE, TRUE = 0, 1


class Variable(NamedTuple):
    """Something that is in one of its ``states``, independently of every other variable."""

    name: str
    states: int


class Leaf(NamedTuple):
    """True if the variable at this node is in one of its ``first`` states."""

    variable: int
    first: int


class Vote(NamedTuple):
    """True if at least ``votes`` of the edges are."""

    votes: int
    edges: tuple[int, ...]


Node = Variable | Leaf | Vote


def children(node: Node) -> Sequence[int]:
    """The numbers of the nodes just beneath this one."""
    if isinstance(node, Vote):
        return [edge >> 1 for edge in node.edges]
    return [node.variable] if isinstance(node, Leaf) else []


class Formula:
    """Nodes, each after its children. The same node is never made twice, and constants never reach a gate."""

    def __init__(self) -> None:
        self.nodes: list[Node] = [Vote(1, ())]
        self._numbers: dict[object, int] = {}

    def _number(self, node: Node, key: object) -> int:
        if (number := self._numbers.setdefault((type(node), key), len(self.nodes))) == len(self.nodes):
            self.nodes.append(node)
        return number

    def leaf(self, variable: Variable, first: int) -> int:
        leaf = Leaf(self._number(variable, variable), first)
        return 2 * self._number(leaf, leaf)

    def any(self, edges: Iterable[int]) -> int:
        distinct = dict.fromkeys(edge for edge in edges if edge != FALSE)
        if TRUE in distinct or any(edge ^ 1 in distinct for edge in distinct):
            return TRUE
        if len(distinct) < 2:
            return next(iter(distinct), FALSE)
        return 2 * self._number(Vote(1, tuple(distinct)), frozenset(distinct))

    def all(self, edges: Iterable[int]) -> int:
        return self.any(edge ^ 1 for edge in edges) ^ 1

    def at_least(self, votes: int, edges: Sequence[int]) -> int:
        votes, edges = votes - edges.count(TRUE), [edge for edge in edges if edge > TRUE]
        if not 0 < votes <= len(edges):
            return TRUE if votes <= 0 else FALSE
        if votes in (1, len(edges)):
            return self.any(edges) if votes == 1 else self.all(edges)
        return 2 * self._number(Vote(votes, tuple(edges)), (votes, *sorted(edges)))

    def beneath(self, roots: Iterable[int]) -> list[int]:
        """The nodes that these edges lead to, children first."""
        wanted = {root >> 1 for root in roots}
        for number in range(max(wanted), 0, -1):
            if number in wanted:
                wanted.update(children(self.nodes[number]))
        return sorted(wanted - {0})
