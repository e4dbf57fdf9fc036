"""The one kind of discrete node: a variable with states, parents and a conditional probability table.

A factor's band is such a variable with no parent. A state node has one parent, which is a time, and says whether that
time has passed. An uncertainty node has the points of a quadrature as its states, so their number depends on the level
of the quadrature. No variable knows its children: any number of events and other discrete variables may name it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from windbn.base.arrays import Array, Indices, read_only
from windbn.model.environment import Factor
from windbn.model.evidence import SeenBand
from windbn.network.factor_rule import FactorRule, Points, band_points
from windbn.network.quadrature import FIRST_LEVEL, Quadrature

FAILED, WORKING = 0, 1
"""The numbers of a state node's states."""
STATE_NAMES = ("failed", "working")


@dataclass(frozen=True, eq=False)
class ProbabilityTable:
    """A conditional probability table that is written out.

    Attributes:
        states: The names of the variable's states.
        values: P(state | parents). The first axis is for the states, and each later one for a parent's states.
    """

    states: Sequence[str]
    values: Array


_FAILED_IF_BY_THE_TIME = ProbabilityTable(STATE_NAMES, read_only(np.eye(2)))


class Watch(NamedTuple):
    """How a discrete variable reads a time: it sees only whether ``node`` fails by ``time``, or after it."""

    node: str
    time: float


@dataclass(frozen=True)
class Exposure:
    """How a turbine is exposed to an environment factor.

    Attributes:
        factor: The factor as the model states it.
        shared: Whether the turbine's time is shared among the bands. Otherwise it keeps one band for life.
        rule: The quadrature over the factor's value, if that value scales any lifetime.
    """

    factor: Factor
    shared: bool = False
    rule: FactorRule | None = None

    @property
    def is_open(self) -> bool:
        """Whether ``exposure.resolve`` must rewrite the factor before an engine can take it."""
        return self.shared or self.rule is not None

    def points(self, level: int, band: int | None) -> Points:
        """Return the points at which the factor is evaluated: over its whole range, or within one ``band``."""
        return self.rule.points(level, band) if self.rule else band_points(self.factor, band)


@dataclass(frozen=True, eq=False)
class DiscreteVariable:
    """A variable with finitely many states, whose probabilities depend on the states of its parents.

    Solvers read it through ``parents``, ``states``, ``size`` and ``table``.

    Attributes:
        distribution: The table, or the quadrature that gives one at each level.
        parents: The variables on which the table depends, in the order of its axes. They are discrete, unless the
            variable ``watches`` a time.
        kind: The word for the variable in graphs and pictures. No solver reads it.
        watches: For a state node, the time that it reads. Its table then has an axis for "by the time" and "after it".
            Any other variable depends on a time by having a state node as a parent.
        exposure: For a factor's band, how the factor acts on the turbine.
        point_bands: If the states are points of a factor's range, the band in which each lies.
        reported_as: For an uncertainty node, the name under which a result lists its parameters.
    """

    distribution: ProbabilityTable | Quadrature
    parents: tuple[str, ...] = ()
    kind: str = "variable"
    watches: Watch | None = None
    exposure: Exposure | None = None
    point_bands: Indices | None = None
    reported_as: str = ""

    def __post_init__(self) -> None:
        if self.parents and (self.quadrature or self.exposure):
            raise ValueError("a quadrature and a factor's exposure give one distribution, so they take no parents.")
        if self.watches and (self.parents != (self.watches.node,) or self.distribution is not _FAILED_IF_BY_THE_TIME):
            raise ValueError("only a state node reads a time. Make one with of_state, and name it as a parent.")

    @classmethod
    def of_table(cls, states: Sequence[str], table: ArrayLike, parents: Sequence[str] = ()) -> Self:
        """Make a variable from P(state | parents), with an axis for its states and then one for each parent's."""
        return cls(ProbabilityTable(tuple(states), read_only(table)), tuple(parents))

    @classmethod
    def of_factor(cls, factor: Factor, *, shared: bool = False, rule: FactorRule | None = None) -> Self:
        """Make the variable for the band that an environment factor is in."""
        table = ProbabilityTable(factor.bands, factor.shares())
        return cls(table, kind="environment", exposure=Exposure(factor, shared, rule))

    @classmethod
    def of_points(cls, factor: Factor, points: Points) -> Self:
        """Make the variable whose states are these points of a factor's range."""
        states = [f"{factor.bands[band]}_{number}" for number, band in enumerate(points.bands.tolist(), start=1)]
        return cls(ProbabilityTable(states, points.shares), kind="environment", point_bands=points.bands)

    @classmethod
    def of_state(cls, node: str, time: float) -> Self:
        """Make the variable for whether a node has failed by a time: the "on?" node of Su and Fu (2014)."""
        return cls(_FAILED_IF_BY_THE_TIME, (node,), kind="state", watches=Watch(node, time))

    @classmethod
    def of_parameters(cls, quadrature: Quadrature, reported_as: str) -> Self:
        """Make an uncertainty node, whose states are values of the uncertain parameters of its children."""
        return cls(quadrature, kind="uncertainty", reported_as=reported_as)

    @property
    def quadrature(self) -> Quadrature | None:
        """The quadrature whose points are the states. It is None if the states are the same at every level."""
        return self.distribution if isinstance(self.distribution, Quadrature) else None

    def size(self, level: int = FIRST_LEVEL) -> int:
        """Return the number of states, without making them."""
        if isinstance(self.distribution, Quadrature):
            return self.distribution.size(level)
        return len(self.distribution.states)

    def states(self, level: int = FIRST_LEVEL) -> Sequence[str]:
        """Return the names of the states."""
        if isinstance(self.distribution, Quadrature):
            return [f"point_{number}" for number in range(1, self.size(level) + 1)]
        return self.distribution.states

    def table(self, level: int = FIRST_LEVEL) -> Array:
        """Return P(state | parents), with an axis for the states and then one for each parent's."""
        if isinstance(self.distribution, Quadrature):
            return self.distribution.grid(level).weights
        return self.distribution.values

    def table_over(self, has_passed: Array) -> Array:
        """Return a state node's table over intervals of time, given 1 for each that ends by its time and else 0."""
        return self.table()[:, np.where(has_passed, FAILED, WORKING)]

    def likelihood(self, seen: SeenBand) -> Array:
        """Return the probability of an observation in each state."""
        return np.array([state == seen.band for state in self.states()], dtype=float)

    def chances(self, values: Mapping[Any, Any]) -> Array:
        """Return the probability of each state in each of an array of situations.

        Args:
            values: Each parent's state in each situation. For a parent that is a time, it is that time.

        Returns:
            A row for each state and a column for each situation. With no parents, there is no axis for situations.
        """
        if self.watches:
            return self.table()[:, self.value(values)]
        return self.table()[(slice(None), *(values[parent] for parent in self.parents))]

    def value(self, values: Mapping[Any, Any]) -> Indices:
        """Return a state node's state in each situation, given the times of the node that it watches."""
        assert self.watches
        has_outlived: Indices = (values[self.watches.node] > self.watches.time).astype(np.intp)
        return has_outlived

    def draw(self, values: Mapping[Any, Any], size: int, random: np.random.Generator) -> Indices:
        """Draw the state in each of ``size`` situations. A state node is decided, and uses up no random numbers."""
        return self.value(values) if self.watches else draw_states(self.chances(values), size, random)


def draw_states(chances: Array, size: int, random: np.random.Generator) -> Indices:
    """Draw ``size`` states from one distribution, or one state from each of the columns of ``chances``."""
    cumulative = chances.cumsum(axis=0)
    edges, uniform = cumulative[:-1] / cumulative[-1], random.random(size)
    if chances.ndim == 1:
        return np.searchsorted(edges, uniform, side="right")
    passed: Indices = (edges <= uniform).sum(axis=0)
    return passed
