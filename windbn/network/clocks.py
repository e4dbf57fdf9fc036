"""For each gate and event, the few intervals of time that one question can tell apart.

Whether a static gate has failed by t depends only on which of its inputs have failed by t. So a variable needs a
breakpoint only where the question looks at it, or at a gate above it. There are two kinds of such a time:

- A *mark* is a known time: that of an observation, or the one that a state node reads.
- A *probe* is a time at which the asked node's distribution is wanted. Only the number of probes is fixed, so that one
  plan serves all the points of a curve. One probe t gives the unreliability at t. Two probes enclose an instant, and
  give the density.

A variable's marks and number of probes are its *clock*, and give its states. Suppose that the reliability of a turbine
is asked, and its gearbox was seen working at 1000 h. The gearbox then has four states: failed by 1000 h or not, and
failed by t or not. Every other part has two.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.model.evidence import Observation, SeenTime
from windbn.network.variables import Variables, discrete_in, gates_in, watches_in


@dataclass(frozen=True)
class Clock:
    """The states of one gate or event, for one question.

    The marks cut time into *segments*, and the probes cut it into *phases*. A state is a pair of the two::

        state = segment * (probes + 1) + phase

    Which pairs are possible depends on where the probes lie. The others get probability 0 in the events' tables.

    Attributes:
        marks: The known times that matter to the variable, in rising order.
        probes: The number of asked times that matter to it. It is 0 unless it is the asked node or lies beneath it.
    """

    marks: tuple[float, ...] = ()
    probes: int = 0

    @property
    def states(self) -> int:
        """The number of states."""
        return (len(self.marks) + 1) * (self.probes + 1)

    def within(self, after: float, by: float) -> Array:
        """Return 1 for each state in ``(after, by]``, whose finite ends must be marks, and otherwise 0."""
        ends = np.repeat([*self.marks, math.inf], self.probes + 1)
        return ((after < ends) & (ends <= by)).astype(float)

    def flags(self, gate: "Clock") -> Indices:
        """Return a row for each state: 1 for each of a gate's marks and probes by which it has failed, and else 0.

        The gate is one above this variable, so its marks and probes are among ours.
        """
        segment, phase = np.divmod(np.arange(self.states), self.probes + 1)
        by_mark = segment[:, None] <= np.searchsorted(self.marks, gate.marks)
        by_probe = phase[:, None] <= np.arange(gate.probes)
        return np.hstack([by_mark, by_probe]).astype(np.intp)

    def state(self, flags: Indices) -> Indices:
        """Return the state that each row of flags stands for. This is the inverse of ``flags``."""
        marks = len(self.marks)
        segment = marks - flags[:, :marks].sum(axis=1)
        phase = self.probes - flags[:, marks:].sum(axis=1)
        return segment * (self.probes + 1) + phase


def find_clocks(
    network: Variables, node: str | None, probes: int, observations: Sequence[Observation]
) -> dict[str, Clock]:
    """Return the clock of each gate and event of a static network.

    Args:
        network: The network.
        node: The asked node, or None if only the observations matter.
        probes: The number of times at which that node is asked at once.
        observations: What was seen.
    """
    marks: dict[str, set[float]] = defaultdict(set)
    for seen in observations:
        if isinstance(seen, SeenTime):
            marks[seen.name].update(seen.times)
    for watch in watches_in(network).values():
        marks[watch.node].add(watch.time)
    asked = {node}
    # From the top down, each gate hands the times that matter to it on to its inputs.
    for name, gate in reversed(gates_in(network).items()):
        for parent in gate.parents:
            marks[parent] |= marks[name]
        if name in asked:
            asked.update(gate.parents)
    discrete = discrete_in(network)
    return {
        name: Clock(tuple(sorted(marks[name])), probes if name in asked else 0)
        for name in reversed(list(network))
        if name not in discrete
    }
