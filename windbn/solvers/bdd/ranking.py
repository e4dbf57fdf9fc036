"""The most probable minimal cut sets, found without listing the others."""

import heapq
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array
from windbn.solvers.bdd.cut_sets import EMPTY_SET, NO_SETS, CutSets

_TIE = 1 - 1e-9


class _Chosen(NamedTuple):
    event: str
    earlier: "_Chosen | None"


class _Pending(NamedTuple):
    """A node from whose sets one is still to be taken. ``best`` is the most that it and the ``later`` ones can give."""

    part: int
    node: int
    later: "_Pending | None"
    best: Array


class _Partial(NamedTuple):
    chosen: _Chosen | None
    chance: Array
    pending: _Pending | None


def most_probable(
    cut_sets: CutSets,
    failed: dict[str, Array],
    weights: Array,
    wanted: int,
    *,
    true_chance: Callable[[list[str]], float] | None = None,
    most_tried: int,
) -> tuple[list[tuple[list[str], float]], bool]:
    """The ``wanted`` most probable sets with their probabilities, and whether it is proved that they are.

    A set's probability is the sum over the contexts of their ``weights`` times its events' chances to have ``failed``.
    If that is only an upper bound, ``true_chance`` gives the probability. The search goes on from the partial set with
    the highest bound, and follows it to its end, so that millions of ties cost nothing.
    """
    best = cut_sets.fold(failed, np.maximum, np.ones(len(weights)))
    families, parts = cut_sets.families, cut_sets.forest.parts

    def push(part: int, node: int, later: _Pending | None) -> _Pending | None:
        if node == EMPTY_SET:
            return later
        return _Pending(part, node, later, best[part][node] * (later.best if later else 1))

    def bound(partial: _Partial) -> float:
        return float(partial.chance @ partial.pending.best if partial.pending else partial.chance.sum())

    def branches(chosen: _Chosen | None, chance: Array, pending: _Pending) -> list[_Partial]:
        variable, high, low = families[pending.part].table[pending.node]
        rest, taken = push(pending.part, high, pending.later), parts[pending.part].inputs[variable]
        if isinstance(taken, str):
            with_it = _Partial(_Chosen(taken, chosen), chance * failed[taken], rest)
        else:
            with_it = _Partial(chosen, chance, push(taken, families[taken].root, rest))
        return (
            [with_it] if low == NO_SETS else [with_it, _Partial(chosen, chance, push(pending.part, low, pending.later))]
        )

    last, order = len(parts) - 1, count()
    if families[last].root == NO_SETS:
        return [], True
    start = _Partial(None, weights, push(last, families[last].root, None))
    queue = [(-bound(start), next(order), start)]
    found: list[tuple[float, int, list[str]]] = []
    for tried in range(most_tried + 1):
        if (
            is_proved := not queue or (len(found) == wanted and found[0][0] >= -queue[0][0] * _TIE)
        ) or tried == most_tried:
            break
        partial = heapq.heappop(queue)[2]
        while partial.pending:
            partial, *others = sorted(
                branches(partial.chosen, partial.chance, partial.pending), key=bound, reverse=True
            )
            for other in others:
                if len(found) < wanted or bound(other) * _TIE > found[0][0]:
                    heapq.heappush(queue, (-bound(other), next(order), other))
        events, chosen = [], partial.chosen
        while chosen:
            events.append(chosen.event)
            chosen = chosen.earlier
        entry = (true_chance(events) if true_chance else bound(partial), -tried, events)
        (heapq.heappush if len(found) < wanted else heapq.heappushpop)(found, entry)
    return [(events, chance) for chance, _, events in sorted(found, reverse=True)], is_proved
