"""A gate as a running count of its failed inputs, so that its cost does not grow exponentially with their number.

A gate of k votes has failed by a time if at least k inputs have. Its inputs are taken one at a time::

    count after this input = min(count before it + (1 if this input has failed), k)

Each partial count is a variable, and each addition is a ``Transition``. This does for the fast engine what the
compiler's intermediate variables do for a network of tables.

A gate may be looked at at several times, which are on its ``Clock``. An input's state is then a row of flags, one for
each of those times, and a partial count is a row of counts. Its states are the distinct rows that can arise.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Indices, distinct_rows
from windbn.inference.program import Transition
from windbn.network.clocks import Clock


class CountingBounds(NamedTuple):
    """The most ``states`` that a gate's partial count can have, and the most distinct ``transitions`` it needs."""

    states: int
    transitions: int


def counting_bounds(gate: Clock, inputs: int, votes: int) -> CountingBounds:
    """Return bounds on the size of a gate's count, so that one that is too large is refused before it is made."""
    enough = min(votes, inputs - votes + 1)
    # A row of counts never falls from one mark to the next, nor from one probe to the next.
    states = math.comb(enough + len(gate.marks), enough) * math.comb(enough + gate.probes, enough)
    return CountingBounds(states, transitions=min(inputs, 2 * enough))


def count_inputs(gate: Clock, inputs: list[Clock], votes: int) -> list[Transition]:
    """Return the transitions that add each input after the first to the count. The last gives the gate's state."""
    if len(inputs) == 2:
        return _count_two(gate, *inputs, votes)
    return _count(gate, inputs, votes)


@lru_cache(maxsize=64)  # a large tree has thousands of such gates, of a few kinds
def _count_two(gate: Clock, first: Clock, second: Clock, votes: int) -> list[Transition]:
    return _count(gate, [first, second], votes)


def _count(gate: Clock, inputs: list[Clock], votes: int) -> list[Transition]:
    # Count the working inputs when fewer of them decide the gate, so that `and` is as small as `or`.
    counts_working = 2 * votes > len(inputs) + 1
    enough = len(inputs) - votes + 1 if counts_working else votes

    @cache
    def flags(clock: Clock) -> Indices:
        return 1 - clock.flags(gate) if counts_working else clock.flags(gate)

    def added(counts: Indices, clock: Clock, hopeless: int) -> Indices:
        """Return the row of counts that each pair of a count's state and an input's state leads to."""
        sums = (counts[:, None] + flags(clock)).clip(hopeless, enough)
        return sums.reshape(len(counts) * clock.states, -1)

    first, *middle, last = inputs
    counts = flags(first)  # a row for each state of the count so far
    transitions = []
    known: dict[tuple[bytes, int, Clock, int], tuple[Indices, Transition]] = {}  # a wide gate repeats its transitions
    for position, clock in enumerate(middle):
        remaining = len(middle) - position
        hopeless = max(enough - remaining - 1, 0)  # this count and all lower ones can no longer reach enough
        key = (counts.tobytes(), len(counts), clock, hopeless)
        if key not in known:
            new_counts, result = distinct_rows(added(counts, clock, hopeless))
            known[key] = new_counts, Transition(result.reshape(len(counts), clock.states), len(new_counts))
        counts, transition = known[key]
        transitions.append(transition)

    has_enough = added(counts, last, hopeless=max(enough - 1, 0)) == enough
    has_failed = ~has_enough if counts_working else has_enough
    result = gate.state(has_failed.astype(np.intp))
    return [*transitions, Transition(result.reshape(len(counts), last.states), gate.states)]
