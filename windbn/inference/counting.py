"""A gate as a count of its failed inputs, taken one input at a time.

A time variable's state says by which of a few times it has failed. So it is a row of flags, and a gate's flag is set
where enough of its inputs' flags are. The times are the variable's *marks*, at which evidence or a state variable looks
at it or at a gate above it, and the *probes*, at which the node is being asked about.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from windbn.base.arrays import Array, Indices, distinct_rows
from windbn.inference.program import Transition


@dataclass(frozen=True)
class Clock:
    """The states of a time variable: an interval between its marks, and within that an interval between its probes."""

    marks: tuple[float, ...] = ()
    probes: int = 0

    @property
    def states(self) -> int:
        return (len(self.marks) + 1) * (self.probes + 1)

    def within(self, after: float, by: float) -> Array:
        """1 for each state in ``(after, by]``, whose finite ends must be marks, and otherwise 0."""
        ends = np.repeat([*self.marks, math.inf], self.probes + 1)
        return ((after < ends) & (ends <= by)).astype(float)

    def flags(self, gate: "Clock") -> Indices:
        """For each state, whether it has failed by each of the gate's marks and probes, which are among ours."""
        segment, phase = np.divmod(np.arange(self.states), self.probes + 1)
        by_mark = segment[:, None] <= np.searchsorted(self.marks, gate.marks)
        return np.hstack([by_mark, phase[:, None] <= np.arange(gate.probes)]).astype(np.intp)

    def state(self, flags: Indices) -> Indices:
        """The inverse of ``flags``."""
        marks = len(self.marks)
        return (marks - flags[:, :marks].sum(axis=1)) * (self.probes + 1) + self.probes - flags[:, marks:].sum(axis=1)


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
