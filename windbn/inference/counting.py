"""A gate as a count of its failed inputs, taken one input at a time.

A time variable's state on its ``Clock`` says by which of a few times it has failed. So it is a row of flags, and a
gate's flag is set where enough of its inputs' flags are.
"""

import math
from functools import cache, lru_cache

import numpy as np

from windbn.base.arrays import Indices, distinct_rows
from windbn.inference.program import Transition
from windbn.network.clocks import Clock


def largest_count(gate: Clock, inputs: int, votes: int) -> tuple[int, int]:
    """Bounds on the states of a partial count, and on the number of different steps in counting."""
    enough = min(votes, inputs - votes + 1)
    states = math.comb(enough + len(gate.marks), enough) * math.comb(enough + gate.probes, enough)
    return states, min(inputs, 2 * enough)


def count_inputs(gate: Clock, inputs: list[Clock], votes: int) -> list[Transition]:
    """The steps that add each input after the first to the count. The last one gives the gate's state."""
    if len(inputs) == 2:
        return _count_two(gate, *inputs, votes)
    return _count(gate, inputs, votes)


@lru_cache(maxsize=64)
def _count_two(gate: Clock, first: Clock, second: Clock, votes: int) -> list[Transition]:
    return _count(gate, [first, second], votes)


def _count(gate: Clock, inputs: list[Clock], votes: int) -> list[Transition]:
    # Count the working inputs when fewer of them decide the gate, so that `and` is as small as `or`.
    inverted = 2 * votes > len(inputs) + 1
    enough = len(inputs) - votes + 1 if inverted else votes

    @cache
    def flags(clock: Clock) -> Indices:
        return 1 - clock.flags(gate) if inverted else clock.flags(gate)

    counts, transitions = flags(inputs[0]), []
    known: dict[tuple[bytes, int, Clock, int], tuple[Indices, Transition]] = {}
    for position, clock in enumerate(inputs[1:], start=2):
        remaining = len(inputs) - position
        hopeless = max(enough - remaining - 1, 0)  # this count and all lower ones can no longer reach enough
        key = (counts.tobytes(), len(counts), clock, hopeless)
        if key not in known or not remaining:
            shape = (len(counts), clock.states)
            sums = (counts[:, None] + flags(clock)).clip(hopeless, enough).reshape(math.prod(shape), -1)
            if remaining:
                counts, result = distinct_rows(sums)
            else:
                result = gate.state(((sums == enough) != inverted).astype(np.intp))
            known[key] = counts, Transition(result.reshape(shape), len(counts) if remaining else gate.states)
        counts, transition = known[key]
        transitions.append(transition)
    return transitions
