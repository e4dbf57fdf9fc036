"""The most probable minimal cut sets, found by branch and bound without listing the others.

Events are independent in each context c, so a set's probability is::

    P(set) = sum over c of  weight(c) * product over its events of  P(event has failed | c)

One pass over the zero-suppressed diagrams gives, for each node and context, the largest product among the node's sets.
That bounds the probability of every set that a partial set can still become. The search takes the partial set with the
highest bound, and follows it to its end before it takes another, so that millions of ties cost nothing. It stops when
no bound is above the least probable set that it wants.
"""

import heapq
from collections.abc import Callable, Mapping
from itertools import count
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array
from windbn.solvers.bdd.cut_sets import EMPTY_SET, NO_SETS, CutSets

_TIE = 1 - 1e-9  # a bound must beat a set's probability by more than rounding to keep the search going


class _Chosen(NamedTuple):
    """The events taken so far, as a linked list, so that partial sets share what they have in common."""

    event: str
    earlier: "_Chosen | None"


class _Pending(NamedTuple):
    """The families from each of which a set is still to be taken, as a linked list.

    Attributes:
        module: The position of the first family's module.
        node: That family's node.
        later: The other families.
        best: In each context, the largest product that all of them together can give.
    """

    module: int
    node: int
    later: "_Pending | None"
    best: Array


class _PartialSet(NamedTuple):
    """A cut set in the making. ``chance`` is each context's weight, times the chance that the chosen events failed."""

    chosen: _Chosen | None
    chance: Array
    pending: _Pending | None

    def bound(self) -> float:
        """Return the most that a set which completes this one can have as its probability."""
        if self.pending is None:
            return float(self.chance.sum())
        return float(self.chance @ self.pending.best)

    def events(self) -> list[str]:
        """Return the chosen events, the latest first."""
        events = []
        chosen = self.chosen
        while chosen:
            events.append(chosen.event)
            chosen = chosen.earlier
        return events


class _Queued(NamedTuple):
    """A partial set in a heap, where the highest bound comes first, and of equal ones the oldest."""

    minus_bound: float
    arrival: int
    partial: _PartialSet


class _Found(NamedTuple):
    """A cut set in a heap, where the least probable comes first, and of equal ones the latest."""

    probability: float
    minus_arrival: int
    events: list[str]


class CutSetSearch:
    """One search for the most probable minimal cut sets.

    Args:
        cut_sets: All the minimal cut sets.
        failed: Each event's chance of having failed, in each context.
        weights: The weight of each context.
        wanted: How many sets to find.
        true_probability: Gives a set's probability, where evidence on gates makes the formula only an upper bound.
    """

    def __init__(
        self,
        cut_sets: CutSets,
        failed: Mapping[str, Array],
        weights: Array,
        wanted: int,
        true_probability: Callable[[list[str]], float] | None = None,
    ) -> None:
        self._cut_sets = cut_sets
        self._failed = failed
        self._wanted = wanted
        self._true_probability = true_probability
        self._best = cut_sets.fold(failed, np.maximum, np.ones(len(weights)))
        self._arrivals = count()
        self._queue: list[_Queued] = []
        self._found: list[_Found] = []

        root = cut_sets.families[cut_sets.top].root
        if root != NO_SETS:
            self._enqueue(_PartialSet(None, weights, self._with_family(cut_sets.top, root, None)))

    def run(self, most_tries: int) -> list[tuple[list[str], float]]:
        """Look at no more than so many sets. Return the most probable of them, each with its probability."""
        for tried in range(most_tries):
            if self.is_proved():
                break
            complete = self._completed(heapq.heappop(self._queue).partial)
            events = complete.events()
            probability = self._true_probability(events) if self._true_probability else complete.bound()
            if len(self._found) < self._wanted:
                heapq.heappush(self._found, _Found(probability, -tried, events))
            else:
                heapq.heappushpop(self._found, _Found(probability, -tried, events))
        return [(found.events, found.probability) for found in sorted(self._found, reverse=True)]

    def is_proved(self) -> bool:
        """Return whether no other set can be more probable than those that were found."""
        if not self._queue:
            return True
        highest_bound = -self._queue[0].minus_bound
        return len(self._found) == self._wanted and self._found[0].probability >= highest_bound * _TIE

    def _completed(self, partial: _PartialSet) -> _PartialSet:
        """Complete a set by always taking the better branch. The other branch is queued, if it may still matter."""
        while partial.pending:
            partial, *others = sorted(self._branches(partial), key=_PartialSet.bound, reverse=True)
            for other in others:
                if len(self._found) < self._wanted or other.bound() * _TIE > self._found[0].probability:
                    self._enqueue(other)
        return partial

    def _branches(self, partial: _PartialSet) -> list[_PartialSet]:
        """Return the partial set with the next variable, and then the one without it, if there is such a set."""
        chosen, chance, pending = partial
        assert pending is not None
        families = self._cut_sets.families
        variable, high, low = families[pending.module].nodes[pending.node]
        member = self._cut_sets.diagram.modules[pending.module].inputs[variable]

        rest = self._with_family(pending.module, high, pending.later)
        if isinstance(member, str):
            branches = [_PartialSet(_Chosen(member, chosen), chance * self._failed[member], rest)]
        else:  # a module stands for any one of its own cut sets
            branches = [_PartialSet(chosen, chance, self._with_family(member, families[member].root, rest))]
        if low != NO_SETS:
            branches.append(_PartialSet(chosen, chance, self._with_family(pending.module, low, pending.later)))
        return branches

    def _with_family(self, module: int, node: int, later: _Pending | None) -> _Pending | None:
        """Return the pending families with one more in front."""
        if node == EMPTY_SET:
            return later
        best = self._best[module][node]
        return _Pending(module, node, later, best * later.best if later else best)

    def _enqueue(self, partial: _PartialSet) -> None:
        heapq.heappush(self._queue, _Queued(-partial.bound(), next(self._arrivals), partial))
