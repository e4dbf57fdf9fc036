"""What dynamic discretization asks of an engine.

Su and Fu (2014, section 4.1) run "a standard BN propagation algorithm" on each candidate partition. An *engine* is that
algorithm. It is made for one ``Query``, and gives the node's exact distribution at whatever breakpoints it is asked.
All errors of approximation are its caller's, so any engine can serve the same loop.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from windbn.base.arrays import Array, CdfSf
from windbn.base.errors import LimitError
from windbn.model.evidence import Observation, SeenTime
from windbn.network.discrete import DiscreteVariable
from windbn.network.shapes import UnsupportedNetwork
from windbn.network.variables import EventVariable, GateVariable, Variables, ancestral, state_times

NEGLIGIBLE = 1e-290
"""Evidence less likely than this counts as impossible, because floating point starts to lose digits soon after."""

MOST_CONTEXTS = 4096
"""The most combinations of bands and states that a solver takes one by one, at the usual limit of memory."""


class ZeroEvidence(LimitError):
    """An engine found that the evidence has probability zero. It reaches a user only if the evidence is possible."""

    def __init__(self, least: float = NEGLIGIBLE) -> None:
        super().__init__(least)

    def __str__(self) -> str:
        (least,) = self.args
        return (
            f"the evidence is possible, but its probability is below {least:g}, the least that this solver can "
            "hold. Leave out some observations, or analyze with the method 'bn' and its default engine."
        )


@dataclass(frozen=True)
class Query:
    """The question that an engine is made for: the distribution of one node, given some observations.

    Attributes:
        network: The part of the network that bears on the node and the observations.
        node: The asked gate or event. It may be any variable if only the observations and posteriors matter.
        observations: What was seen.
        max_memory: The bytes that the engine may use.
    """

    network: Variables
    node: str
    observations: tuple[Observation, ...]
    max_memory: int

    @classmethod
    def of(cls, network: Variables, node: str, observations: Sequence[Observation], max_memory: int) -> "Query":
        """Make a query from a whole network. Only ancestors are kept, since every other variable sums out to 1.

        Raises:
            UnsupportedNetwork: If an uncertainty node is observed. Its states change with the level of quadrature.
        """
        for seen in observations:
            variable = network.get(seen.name)
            if isinstance(variable, DiscreteVariable) and variable.quadrature:
                raise UnsupportedNetwork("inference", seen.name, "is observed, but has no fixed list of states")
        relevant = ancestral(network, [node, *(seen.name for seen in observations)])
        return cls(relevant, node, tuple(observations), max_memory)

    def check_asks_a_time(self, solver: str) -> None:
        """Raise ``UnsupportedNetwork`` if the node is discrete, since its states would be read as intervals of time."""
        if isinstance(self.network[self.node], DiscreteVariable):
            raise UnsupportedNetwork(solver, self.node, "is a discrete variable, so it has no time to failure")

    def observed_network(self) -> Variables:
        """Return the part of the network that bears on the observations alone."""
        return ancestral(self.network, [seen.name for seen in self.observations])

    def window(self, name: str) -> tuple[float, float]:
        """Return the times after which and by which a node was seen to fail. Either may be infinite."""
        return self._windows.get(name, (-math.inf, math.inf))

    @cached_property
    def _windows(self) -> dict[str, tuple[float, float]]:
        windows: dict[str, tuple[float, float]] = {}
        for seen in self.observations:
            if isinstance(seen, SeenTime):
                after, by = windows.get(seen.name, (-math.inf, math.inf))
                windows[seen.name] = max(after, seen.after), min(by, seen.by)
        return windows

    @cached_property
    def looks_at_gates(self) -> bool:
        """Whether a gate is observed, or any state node is in the network."""
        if state_times(self.network):
            return True
        return any(isinstance(self.network[name], GateVariable) for name in self._windows)

    @cached_property
    def without_times(self) -> frozenset[str]:
        """The gates and events that have a state at each time, and no time to failure."""
        found = set()
        for name, variable in self.network.items():
            if isinstance(variable, EventVariable):
                for lifetime in variable.lifetimes:
                    if not lifetime.is_lifetime:
                        found.add(name)
            elif isinstance(variable, GateVariable):
                may_work_again = variable.most is not None
                if may_work_again or found.intersection(variable.parents):
                    found.add(name)
        return frozenset(found)

    def breakpoints(self) -> list[float]:
        """Return the times that every partition must hold: those of the observations and of the state nodes."""
        observed = [time for seen in self.observations if isinstance(seen, SeenTime) for time in seen.times]
        return sorted({*observed, *state_times(self.network)})


class Engine(Protocol):
    """Exact inference in a discretized network. ``level`` is that of the uncertainty nodes' quadrature."""

    def cdf_sf(self, times: Array, level: int) -> CdfSf:
        """Return the node's unreliability and reliability, with ``times`` as breakpoints. The last may be infinity."""

    def instants(self, starts: Array, ends: Array, level: int) -> Array:
        """Return P(start < T <= end) for narrow intervals that hold no breakpoint inside, with full relative precision.

        Raises:
            LimitError: If that would cost far more than the curve.
        """

    def posteriors(self, level: int) -> dict[str, Array]:
        """Return the distribution of each band and uncertainty variable that the observations bear on."""


class EvidenceEngine(Engine, Protocol):
    """An engine that can also tell impossible evidence from evidence that is merely too unlikely for floating point."""

    def is_possible(self, level: int) -> bool:
        """Return whether the observations have a probability above zero."""


def normalised(weights: Array) -> Array:
    """Turn P(state, evidence) into P(state | evidence). The states run along the first axis.

    Raises:
        ZeroEvidence: If the evidence has a negligible probability.
    """
    total = weights.sum(axis=0)
    if not (total > NEGLIGIBLE).all():
        raise ZeroEvidence
    return weights / total
