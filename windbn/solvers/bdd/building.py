"""Building a module's binary decision diagram, and finding a variable ordering in which it is small.

A diagram's size depends on the ordering, and cannot be known beforehand. No one rule suits all trees: each of our three
depth-first orderings is the best on some tree of the Aralia benchmark, and on edf9202 the worst is hopeless. So they
race. In each round every ordering gets the same number of nodes, and the first to finish wins. If none has finished
after the last round, the two that got farthest get the whole capacity and a quarter of it. Only in this final is
garbage collected, which takes time but lets a larger diagram fit.
"""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from windbn.solvers.bdd.diagram import Diagram
from windbn.solvers.bdd.formula import Leaf
from windbn.solvers.bdd.modules import Structure
from windbn.solvers.bdd.native import Function, Ordering, OutOfRoom, Workspace, attempt

_log = logging.getLogger("windbn")
_ROUNDS = (2**12, 2**16, 2**19, 2**21)  # the nodes that each ordering gets
_QUICK = 2**16  # an attempt with no more nodes than this is over too soon to be worth logging
_TIE_BREAK_ROUND = _ROUNDS[1]  # before it a poor leader costs little, and after it counting nodes is slow
_FINAL_DIVISORS = (1, 4)  # of the capacity, for the leader and the runner-up

MakeRoots = Callable[[Sequence[Function]], Sequence[Function]]
"""Makes the roots of a diagram from the outputs of its module."""


class OrderedDiagram(NamedTuple):
    """A diagram, and the variable ordering in which it was built."""

    diagram: Diagram
    ordering: Ordering


def build(structure: Structure, capacity: int, make_roots: MakeRoots = list) -> OrderedDiagram | None:
    """Return a module's diagram, or None if no ordering that is tried does with ``capacity`` nodes."""
    race = _Race(structure, make_roots)
    for room in _ROUNDS:
        if 2 * room > capacity:
            break
        for place, variables in enumerate(race.standings()):
            # In the last round the leader gets twice the room, which may spare it a fresh start in the final.
            is_favourite = room == _ROUNDS[-1] and place == 0 and 4 * room <= capacity
            built = race.run(variables, 2 * room if is_favourite else room)
            if built:
                return built
    for variables, divisor in zip(race.standings(), _FINAL_DIVISORS, strict=False):
        built = race.run(variables, capacity // divisor, collects_garbage=True)
        if built:
            return built
    return None


class _Progress(NamedTuple):
    """How far an ordering got before it ran out of room.

    Attributes:
        gate: The number of the node of the module at which it stopped.
        input_size: The nodes in the diagrams of that gate's inputs, which break a tie. It is 0 in all rounds but one.
    """

    gate: int
    input_size: int


class _Race:
    """The attempts to build one module's diagram, with a record of how far each ordering got."""

    def __init__(self, structure: Structure, make_roots: MakeRoots) -> None:
        self._structure = structure
        self._make_roots = make_roots
        self._progress = dict.fromkeys(_candidate_orderings(structure), _Progress(0, 0))

    def standings(self) -> list[tuple[int, ...]]:
        """Return the orderings, led by the one that got farthest in its last attempt.

        One large gate often stops them all. After ``_TIE_BREAK_ROUND``, the one in which its inputs are smallest leads.
        """
        progress = self._progress
        return sorted(progress, key=lambda variables: (-progress[variables].gate, progress[variables].input_size))

    def run(self, variables: tuple[int, ...], room: int, *, collects_garbage: bool = False) -> OrderedDiagram | None:
        """Build the diagram with its variables in this order. Return None if it needs more than ``room`` nodes."""
        if room > _QUICK:
            _log.info("a decision diagram of %d variables, with room for %s nodes", len(variables), f"{room:,}")
        ordering = {variable: self._structure.states[variable] for variable in variables}
        diagram = attempt(partial(self._build, variables, room), ordering, room, collects_garbage=collects_garbage)
        return OrderedDiagram(diagram, ordering) if diagram else None

    def _build(self, variables: tuple[int, ...], room: int, space: Workspace) -> Diagram:
        functions: list[Function] = []

        def function_of(edge: int) -> Function:
            return ~functions[edge >> 1] if edge & 1 else functions[edge >> 1]

        for number, node in enumerate(self._structure.nodes):
            if isinstance(node, Leaf):
                functions.append(space.leaf(node.variable, node.failed_states))
                continue
            inputs = [function_of(edge) for edge in node.edges]
            try:
                functions.append(_vote(space, node.votes, inputs))
            except (OutOfRoom, MemoryError):  # the latter is what OxiDD raises when it is full
                input_size = sum(function.node_count() for function in inputs) if room == _TIE_BREAK_ROUND else 0
                self._progress[variables] = _Progress(number, input_size)
                raise
        self._progress[variables] = _Progress(len(functions), 0)  # making the roots may still run out of room
        return space.diagram(self._make_roots([function_of(root) for root in self._structure.roots]))


def _vote(space: Workspace, votes: int, inputs: list[Function]) -> Function:
    """Return the function that is true if at least ``votes`` of the inputs are.

    It takes the inputs one by one, and keeps ``at_least[k]``, which is true if k or more of those so far are.
    """
    # With the deepest input first, each step adds to the top of what is there, and so copies little of it.
    deepest_first = sorted(inputs, key=lambda function: -(function.node_level() or 0))
    at_least = [space.true()] + [space.false()] * votes
    for taken, function in enumerate(deepest_first, start=1):
        highest = min(taken, votes)
        lowest = max(votes - (len(inputs) - taken), 1)  # from a lower count, the other inputs cannot reach the vote
        for count in range(highest, lowest - 1, -1):
            at_least[count] |= function & at_least[count - 1]
        space.check_room()
    return at_least[votes]


def _candidate_orderings(structure: Structure) -> list[tuple[int, ...]]:
    """Return the distinct orderings that three depth-first walks give."""
    sizes = _variable_counts(structure)
    smallest_first = _depth_first(structure, sizes)
    largest_first = _depth_first(structure, [-size for size in sizes])
    gates_first = _depth_first(structure, [size == 1 for size in sizes])
    return list(dict.fromkeys([smallest_first, largest_first, gates_first]))


def _variable_counts(structure: Structure) -> list[int]:
    """Return the number of distinct variables beneath each node."""
    supports: list[int] = []  # sets of variables, with one bit for each
    for node in structure.nodes:
        if isinstance(node, Leaf):
            support = 1 << node.variable
        else:
            support = 0
            for edge in node.edges:
                support |= supports[edge >> 1]
        supports.append(support)
    return [support.bit_count() for support in supports]


def _depth_first(structure: Structure, sort_keys: Sequence[int]) -> tuple[int, ...]:
    """Return the variables as a walk meets them. It takes a gate's inputs by rising key, and ties as listed."""
    variables: dict[int, None] = {}
    visited = set()
    pending = [root >> 1 for root in reversed(structure.roots)]
    while pending:
        number = pending.pop()
        if number in visited:
            continue
        visited.add(number)
        node = structure.nodes[number]
        if isinstance(node, Leaf):
            variables[node.variable] = None
        else:
            inputs = sorted((edge >> 1 for edge in node.edges), key=sort_keys.__getitem__)
            pending += reversed(inputs)
    return tuple(variables)
