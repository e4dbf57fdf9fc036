"""A dynamic module: the question that it poses, and the form of its answer.

These words are used throughout the package:

output
    The one variable of a module that the rest of the tree reads. A module that bears only on the evidence has none.
window
    What is known about the time T of a variable inside a module, written as ``after < T <= by``. "Working at t" is
    (t, inf], and "failed by t" is (-inf, t].
instant
    The window of "failed at t", which runs from the floating-point number just below t to t. Its probability is a
    density times that tiny width.
situation
    One choice of a case for each of the module's events, with the windows that hold. The bands and states outside a
    module act on it only through these, so it is solved once for each situation.

For each situation s, the answer holds::

    likelihood(s)   proportional to P(all windows hold | s)
    F(t | s)        = P(output <= t | all windows hold, s)
"""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from windbn.base.arrays import Array, CdfSf, Indices, Mask
from windbn.model.derived import search_times
from windbn.model.distributions import Distribution, to_cumulative_hazard
from windbn.network.laws import Law
from windbn.network.variables import Variables, event_laws


class Window(NamedTuple):
    """The bounds ``after < T <= by`` on one variable's time, with an entry for each situation."""

    after: Array
    by: Array


def instants_between(times: Array) -> Mask:
    """Return whether the span from each of these rising times to the next is an instant."""
    return np.nextafter(times[:-1], math.inf) == times[1:]


@dataclass(frozen=True, eq=False)
class Module:
    """An independent part of the network that holds dynamic rules, with the situations in which it is to be solved.

    Attributes:
        network: The members, and the uncertainty nodes of their events.
        members: The names of its events, gates and rules, with parents first.
        output: The member that the rest of the tree reads, if there is one.
        situation_count: The number of situations.
        cases: For each event, the case that applies in each situation.
        windows: The window of each member about which something is known.
        weights: How much the error in each situation counts. It is 1, except where a situation is only a point of a
            factor's quadrature, about which no one asks alone.
        level: The level of quadrature for the events' uncertain parameters.
        outer_windows: The windows of the output, and of the nodes above it. The module is not given that evidence,
            but its answer must be accurate enough for the rest of the tree to take it.
    """

    network: Variables
    members: Sequence[str]
    output: str | None
    situation_count: int
    cases: Mapping[str, Indices]
    windows: Mapping[str, Window]
    weights: Array
    level: int
    outer_windows: Sequence[tuple[float, float]] = ()

    @property
    def name(self) -> str:
        """What notes and errors call the module: its output, or else its last member."""
        return self.output or self.members[-1]

    @cached_property
    def laws(self) -> dict[str, list[Law]]:
        """Each event's time to failure in each of its cases."""
        return event_laws(self.network, self.level)

    @property
    def is_observed(self) -> bool:
        """Whether anything is known about the time of a member, or of a node above the output."""
        return bool(self.windows or self.outer_windows)

    @cached_property
    def outer_times(self) -> Array:
        """The finite ends of the outer windows, in rising order."""
        times = np.unique(self.outer_windows)
        return times[np.isfinite(times)]

    @cached_property
    def evidence_times(self) -> Array:
        """Time 0 and the finite ends of all windows, in rising order. The output's density may jump at these."""
        ends = [end for window in self.windows.values() for end in window]
        times = np.concatenate([[0.0], *ends])
        return np.unique(times[np.isfinite(times)])

    @property
    def observed_failure_times(self) -> Array:
        """The times at which something was seen to fail, which are the ends of the instants."""
        return self.evidence_times[1:][instants_between(self.evidence_times)]


class OutputLifetime(Distribution):
    """The time to failure of a module's output in one situation, given the module's windows."""

    @abstractmethod
    def instants(self, starts: Array, ends: Array) -> Array:
        """Return P(start < T <= end) for intervals so narrow that a difference would leave no digits.

        ``Law`` prefers this to the density, because an observed failure may give one instant a probability of its own.
        """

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
        """Return NaN. Only the whole tree's mean life is ever needed, and that is integrated from its curve."""
        return math.nan


@dataclass(frozen=True, eq=False)
class ModuleAnswer:
    """All that the rest of the tree needs to know of a module.

    Attributes:
        likelihoods: The probability of the windows in each situation, up to a common factor.
        lifetimes: The output's time to failure in each situation.
    """

    likelihoods: Array
    lifetimes: Sequence[Distribution]


@dataclass(frozen=True, eq=False)
class SolvedModule:
    """A module's answer, with the means to judge it.

    Attributes:
        answer: The best answer.
        rougher: The answer on intervals twice as wide, whose difference from the best shows the error. It is None
            for a Markov chain, which is exact.
        how: The way in which it was solved, for a note: "a Markov chain of 4 states".
    """

    answer: ModuleAnswer
    rougher: ModuleAnswer | None
    how: str
