"""A Boolean formula over independent variables, each of which has two or more ordered states.

The formula is a list of nodes. An *edge* is a reference to a node that may be negated, packed into one integer::

    edge = 2 * (the node's number) + (1 if negated else 0)

So ``edge >> 1`` is the node, ``edge & 1`` says whether it is negated, and ``edge ^ 1`` is the opposite edge. Node 0 is
the constant false, which makes edge 0 false and edge 1 true. Decision diagrams number their edges in the same way.

Every gate is a vote. ``or`` is a vote of one, and by De Morgan's law ``and`` is an ``or`` with its inputs and its
output negated. So whatever simplifies an ``or`` simplifies an ``and`` too.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

FALSE, TRUE = 0, 1
"""The constant edges."""


class Variable(NamedTuple):
    """Something that is in one of so many ``states``, independently of every other variable."""

    name: str
    states: int


class Leaf(NamedTuple):
    """A test of one variable, which is true if the variable is in one of its first states.

    Attributes:
        variable: The number of the variable's node.
        failed_states: How many states, counted from the first, make the test true.
    """

    variable: int
    failed_states: int


class Vote(NamedTuple):
    """A gate that is true if at least ``votes`` of its input ``edges`` are."""

    votes: int
    edges: tuple[int, ...]


Node = Variable | Leaf | Vote

CONSTANT = Vote(1, ())
"""Node 0: an ``or`` of nothing, which is false."""


def children(node: Node) -> Sequence[int]:
    """Return the numbers of the nodes just beneath this one."""
    if isinstance(node, Vote):
        return [edge >> 1 for edge in node.edges]
    if isinstance(node, Leaf):
        return [node.variable]
    return []


class Formula:
    """A growing formula. The same node is never made twice, and a constant is never the input of a gate.

    Attributes:
        nodes: The nodes, each after its children. A node's number is its position here.
    """

    def __init__(self) -> None:
        self.nodes: list[Node] = [CONSTANT]
        self._numbers: dict[object, int] = {}

    def _number(self, node: Node, key: object) -> int:
        """Return the number of the node of this type that has this key. If there is none yet, ``node`` becomes it."""
        number = self._numbers.setdefault((type(node), key), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number

    def leaf(self, variable: Variable, failed_states: int) -> int:
        """Return the edge that is true if the variable is in one of its first ``failed_states`` states."""
        leaf = Leaf(self._number(variable, variable), failed_states)
        return 2 * self._number(leaf, leaf)

    def any(self, edges: Iterable[int]) -> int:
        """Return the edge that is true if any of these is."""
        distinct = dict.fromkeys(edge for edge in edges if edge != FALSE)
        if TRUE in distinct or any(edge ^ 1 in distinct for edge in distinct):  # "x or not x" is true
            return TRUE
        if len(distinct) < 2:
            return next(iter(distinct), FALSE)
        return 2 * self._number(Vote(1, tuple(distinct)), frozenset(distinct))

    def all(self, edges: Iterable[int]) -> int:
        """Return the edge that is true if all of these are."""
        return self.any(edge ^ 1 for edge in edges) ^ 1

    def at_least(self, votes: int, edges: Sequence[int]) -> int:
        """Return the edge that is true if at least so many of these are. An edge that is given twice counts twice."""
        votes -= edges.count(TRUE)
        undecided = [edge for edge in edges if edge > TRUE]
        if votes <= 0:
            return TRUE
        if votes > len(undecided):
            return FALSE
        if votes == 1:
            return self.any(undecided)
        if votes == len(undecided):
            return self.all(undecided)
        return 2 * self._number(Vote(votes, tuple(undecided)), (votes, *sorted(undecided)))

    def beneath(self, roots: Iterable[int]) -> list[int]:
        """Return the numbers of the nodes that these edges lead to, children first, without the constant."""
        reached = {root >> 1 for root in roots}
        for number in range(max(reached), 0, -1):
            if number in reached:
                reached.update(children(self.nodes[number]))
        return sorted(reached - {0})
