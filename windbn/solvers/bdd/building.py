"""A module's diagram. Its size depends on the variables' order, and no one rule suits all trees, so several race."""

import logging
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from windbn.solvers.bdd.diagram import Diagram
from windbn.solvers.bdd.formula import Leaf, Vote
from windbn.solvers.bdd.modules import Shape
from windbn.solvers.bdd.native import Workspace, attempt

_log = logging.getLogger("windbn")
_HEATS = (2**12, 2**16, 2**19, 2**21)  # the nodes that every order gets, round by round
_FINALISTS = 2

Combine = Callable[[Sequence[Any]], Sequence[Any]]
"""Makes the diagram's roots from the shape's."""


def build(shape: Shape, capacity: int, combine: Combine = list) -> tuple[Diagram, dict[int, int]] | None:
    """The diagram and its order, or None if no order that is tried does with ``capacity`` nodes."""
    orders = _orders(shape)
    progress = dict.fromkeys(orders, 0)

    def work(order: tuple[int, ...], space: Workspace) -> Diagram:
        made: list[Any] = []

        def take(edge: int) -> Any:
            return ~made[edge >> 1] if edge & 1 else made[edge >> 1]

        for number, node in enumerate(shape.nodes):
            progress[order] = number
            made.append(
                space.leaf(*node) if isinstance(node, Leaf) else _vote(space, node.votes, map(take, node.edges))
            )
        return space.diagram(combine([take(root) for root in shape.roots]))

    def run(order: tuple[int, ...], room: int) -> tuple[Diagram, dict[int, int]] | None:
        if room > _HEATS[1]:
            _log.info("a decision diagram of %d variables, with room for %s nodes", len(order), f"{room:,}")
        states = {variable: shape.states[variable] for variable in order}
        diagram = attempt(partial(work, order), states, room)
        return (diagram, states) if diagram else None

    for room in (heat for heat in _HEATS if 2 * heat <= capacity):
        for rank, order in enumerate(sorted(orders, key=lambda each: -progress[each])):
            is_favourite = room == _HEATS[-1] and not rank and 4 * room <= capacity  # to spare it another start
            if result := run(order, room * (1 + is_favourite)):
                return result
    for rank, order in enumerate(sorted(orders, key=lambda each: -progress[each])[:_FINALISTS]):
        if result := run(order, capacity // 4**rank):
            return result
    return None


def _vote(space: Workspace, votes: int, inputs: Iterable[Any]) -> Any:
    """Counts the true inputs, the deepest first, so that each step adds to the top of what is there."""
    ordered = sorted(inputs, key=lambda function: -(function.node_level() or 0))
    at_least = [space.manager.true()] + [space.manager.false()] * votes
    for seen, function in enumerate(ordered, start=1):
        for count in range(min(seen, votes), max(votes - len(ordered) + seen, 1) - 1, -1):
            at_least[count] |= function & at_least[count - 1]
        space.check_room()
    return at_least[votes]


def _orders(shape: Shape) -> list[tuple[int, ...]]:
    """Depth-first walks that take first a gate's smallest inputs, or its largest, or its gates as they are listed."""
    supports: list[int] = []
    for node in shape.nodes:
        support = 1 << node.variable if isinstance(node, Leaf) else 0
        for edge in node.edges if isinstance(node, Vote) else ():
            support |= supports[edge >> 1]
        supports.append(support)
    sizes = [support.bit_count() for support in supports]

    def walk(rank: Callable[[int], int]) -> tuple[int, ...]:
        order: dict[int, None] = {}
        seen, pending = set(), [root >> 1 for root in reversed(shape.roots)]
        while pending:
            if (number := pending.pop()) not in seen:
                seen.add(number)
                if isinstance(node := shape.nodes[number], Leaf):
                    order[node.variable] = None
                else:
                    pending += reversed(sorted((edge >> 1 for edge in node.edges), key=rank))  # noqa: C413 (for ties)
        return tuple(order)

    ranks = (sizes.__getitem__, lambda number: -sizes[number], lambda number: sizes[number] == 1)
    return list(dict.fromkeys(map(walk, ranks)))
