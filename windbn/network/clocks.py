"""The few times at which a question looks at each gate and event.

They are the variable's *marks*, at which evidence or a state node looks at it or at a gate above it, and the *probes*,
at which the node is being asked about. Between two of these times, it does not matter when the variable fails.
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


def find_clocks(
    network: Variables, node: str | None, probes: int, observations: Sequence[Observation]
) -> dict[str, Clock]:
    """Find the times that matter to each gate and event of a static network: its own, and those of gates above it."""
    marks: dict[str, set[float]] = defaultdict(set)
    for seen in observations:
        if isinstance(seen, SeenTime):
            marks[seen.name].update(seen.times)
    for watch in watches_in(network).values():
        marks[watch.node].add(watch.time)
    asked = {node}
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
