"""One module's question, and the form of its answer."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from windbn.base.arrays import Array, CdfSf, Indices
from windbn.model.derived import search_times
from windbn.model.distributions import Distribution, to_cumulative_hazard
from windbn.network.laws import Law
from windbn.network.variables import Variables, event_laws


@dataclass(frozen=True, eq=False)
class Module:
    """In each of ``count`` *situations*, each event has one of its ``cases``, and some times are known to lie within
    ``windows``, as (after, by]. ``network`` holds the ``members``, and their events' uncertainty.

    A situation that is only a point of a factor's quadrature has a weight below 1, because no one asks about it alone.
    """

    network: Variables
    members: Sequence[str]
    output: str | None
    count: int
    cases: Mapping[str, Indices]
    windows: Mapping[str, tuple[Array, Array]]
    weights: Array
    level: int

    @property
    def name(self) -> str:
        return self.output or self.members[-1]

    @cached_property
    def laws(self) -> dict[str, list[Law]]:
        return event_laws(self.network, self.level)

    @cached_property
    def marks(self) -> Array:
        """Time 0, and the windows' ends."""
        ends = np.concatenate([[0.0], *(each for window in self.windows.values() for each in window)])
        return np.unique(ends[np.isfinite(ends)])

    @property
    def instants(self) -> Array:
        """The times at which something was seen to fail."""
        return self.marks[1:][np.nextafter(self.marks[:-1], math.inf) == self.marks[1:]]


class SolvedLife(Distribution):
    """The time of a module's output in one situation, given what is known within the module."""

    @abstractmethod
    def instants(self, starts: Array, ends: Array) -> Array:
        """As in ``Law``. An observed failure may give one instant a probability of its own."""

    def parameters(self) -> dict[str, float]:
        return {}

    def varied(self, values: Mapping[str, Any]) -> Self:
        return self

    def density(self, x: Array) -> Array:
        ends = np.nextafter(x, math.inf)
        return self.instants(x, ends) / (ends - x)

    def quantile(self, probability: CdfSf) -> Array:
        return search_times(self, to_cumulative_hazard(probability))

    def mean_life(self) -> float:
        return math.nan


class Answer(NamedTuple):
    """For each situation: the chance of its windows, up to a common factor, and the output's time."""

    likelihoods: Array
    lives: Sequence[Distribution]


class Solved(NamedTuple):
    """``rougher`` shows the error of the ``answer``. A Markov chain has none."""

    answer: Answer
    rougher: Answer | None
    how: str
