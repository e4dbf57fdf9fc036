"""A partition of time, and what a rule does to its intervals."""

import math
import sys
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array, Indices, Mask
from windbn.base.units import number_text
from windbn.model.rules import Order, Wait
from windbn.network.variables import GateVariable, RuleVariable

_FINITE = sys.float_info.max


@dataclass(frozen=True, eq=False)
class Partition:
    """The states that every time variable shares.

    The first runs from 0 to the first breakpoint, both included, and each later one is ``(breakpoint, next]``. The
    last holds all later times, and never failing. With infinity as a breakpoint, the last is never failing alone.
    """

    breakpoints: Array

    def __len__(self) -> int:
        return len(self.breakpoints) + 1

    @cached_property
    def ends(self) -> Array:
        """Where each state ends."""
        return np.append(np.minimum(self.breakpoints, _FINITE), math.inf)

    @cached_property
    def starts(self) -> Array:
        """Where each state starts."""
        return np.append(0.0, self.ends[:-1])

    @cached_property
    def is_point(self) -> Mask:
        """Whether each state holds a single time: 0, an instant, or never."""
        with np.errstate(over="ignore"):
            return np.nextafter(self.starts, math.inf) >= self.ends

    def names(self) -> list[str]:
        """Names such as ``t0_to_1000`` and ``after_1000``, which every file format accepts."""
        times = [number_text(time).replace("+", "") for time in (0, *self.breakpoints)]
        return [f"t{start}_to_{end}" for start, end in pairwise(times)] + [f"after_{times[-1]}"]

    def within(self, after: float | Array, by: float | Array) -> Array:
        """1 for each state in ``(after, by]``, whose finite ends must be breakpoints, and otherwise 0."""
        return ((after < self.ends) & (self.ends <= by)).astype(float)


class Outcomes(NamedTuple):
    """The entries of a table that are not 0: which combination of the parents' states, the state, and its chance."""

    sources: Indices
    states: Indices
    shares: Array

    @classmethod
    def certain(cls, states: Indices) -> "Outcomes":
        return cls(np.arange(len(states)), states, np.ones(len(states)))


def outcomes(variable: GateVariable | RuleVariable, partition: Partition, parents: list[Indices]) -> Outcomes:
    """For these combinations of the parents' states. A minimum or a maximum is one of the intervals, so it is exact."""
    if isinstance(variable, GateVariable):
        return Outcomes.certain(variable.value(dict(zip(variable.parents, parents, strict=True))))  # type: ignore[arg-type]
    if isinstance(variable.rule, Wait):
        return weighted_uniform(partition, *_bounds(variable.rule, partition, *parents))
    assert isinstance(variable.rule, Order)
    first, second = parents
    holds = np.where(first == second, ties(variable, partition)[first], first < second)
    yes, no = np.flatnonzero(holds), np.flatnonzero(holds < 1)
    states = np.append(parents[variable.rule.kept][yes], np.full(len(no), len(partition) - 1))
    return Outcomes(np.append(yes, no), states, np.append(holds[yes], 1 - holds[no]))


def ties(variable: RuleVariable, partition: Partition) -> Array:
    """The chance that an order holds when both parents are in each state.

    Independent times in one interval come either way round. Related ones may be the very same time, and count as that.
    """
    assert isinstance(variable.rule, Order)
    return np.where(variable.apart & ~partition.is_point, 0.5, float(not variable.rule.strict))


def _bounds(rule: Wait, partition: Partition, start: Indices, life: Indices) -> tuple[Array, Array]:
    """The least and the greatest result in each pair of intervals."""
    ends = partition.ends
    starts = np.where(partition.is_point, ends, np.maximum(partition.starts, sys.float_info.min))
    early, late = (starts, ends) if rule.dormancy < 1 else (ends, starts)
    low, high = rule.apply(early[start], starts[life]), rule.apply(late[start], ends[life])
    may_never_end = np.isinf(ends[life]) | (np.isinf(ends[start]) & (rule.dormancy == 0))
    return low, np.where(may_never_end, high, np.minimum(high, _FINITE))


def weighted_uniform(partition: Partition, low: Array, high: Array) -> Outcomes:
    """Each result is spread evenly from its least to its greatest value (Su and Fu 2014, equations 2 and 3)."""
    last = np.searchsorted(partition.ends, high)
    first = np.where(high < _FINITE, np.minimum(np.searchsorted(partition.ends, low, side="right"), last), last)
    counts = last - first + 1
    sources = np.repeat(np.arange(len(low)), counts)
    states = np.arange(len(sources)) + (first + counts - np.cumsum(counts))[sources]
    low, high = low[sources], high[sources]
    with np.errstate(all="ignore"):
        overlap = np.minimum(high, partition.ends[states]) - np.maximum(low, partition.starts[states])
        return Outcomes(sources, states, np.where(counts[sources] > 1, overlap / (high - low), 1.0))
