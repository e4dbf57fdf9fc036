"""A partition of time into intervals, and the table of a gate on it: the weighted uniform rule.

A gate's time is a function of its parents' times. Given only the interval that each parent lies in, Su and Fu (2014,
section 4.1) take the function's least value l and greatest value m at the corners of those intervals, and spread the
gate's time evenly between the two. Interval w_k then gets (their equations 2 and 3)::

    P(T in w_k | the parents' intervals) = (length of the overlap of w_k with (l, m)) / (m - l)

``outcomes`` gives these probabilities. We depart from the paper in giving all variables one partition, so that there
are three situations:

- A static gate's time is that of one of its parents. So (l, m) is one whole interval, which gets probability 1, and
  the table is exact.
- An ``Order`` also gives one parent's time, or never. It is exact unless both lie in one interval (see ``ties``).
- A ``Wait`` adds times, so (l, m) may cover several intervals. It alone needs the formula, ``weighted_uniform``.

Examples:
    A cold spare is started in (1, 2] and then lives for a time in (1, 2]. It fails between l = 2 and m = 4. A quarter
    of that range lies in the state (2, 2.5], and the rest in (2.5, 5].

    >>> partition = Partition(np.array([1, 2, 2.5, 5]))
    >>> spare = RuleVariable(Wait(("start", "life"), dormancy=0), apart=True)
    >>> found = outcomes(spare, partition, [np.array([1]), np.array([1])])
    >>> [partition.names()[state] for state in found.states], found.shares.tolist()
    (['t2_to_2.5', 't2.5_to_5'], [0.25, 0.75])
"""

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

_LAST_FINITE = sys.float_info.max
_FIRST_POSITIVE = sys.float_info.min


@dataclass(frozen=True, eq=False)
class Partition:
    """The intervals of time, which are the states of every gate and event.

    The first runs from 0 to the first breakpoint, both included, and each later one is ``(breakpoint, next]``. The
    last holds all later times, and never failing. With infinity as a breakpoint, the last is never failing alone.
    """

    breakpoints: Array

    def __len__(self) -> int:
        return len(self.breakpoints) + 1

    @cached_property
    def ends(self) -> Array:
        """Where each state ends."""
        return np.append(np.minimum(self.breakpoints, _LAST_FINITE), math.inf)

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
        """Return names such as ``t0_to_1000`` and ``after_1000``, which every file format accepts."""
        times = [number_text(time).replace("+", "") for time in (0, *self.breakpoints)]
        return [f"t{start}_to_{end}" for start, end in pairwise(times)] + [f"after_{times[-1]}"]

    def within(self, after: float | Array, by: float | Array) -> Array:
        """Return 1 for each state in ``(after, by]``, whose finite ends must be breakpoints, and otherwise 0."""
        return ((after < self.ends) & (self.ends <= by)).astype(float)


class Outcomes(NamedTuple):
    """The entries of a gate's table that are not 0.

    Attributes:
        sources: For each entry, the position of its combination of the parents' states.
        states: The gate's state.
        shares: The probability of that state, given the combination.
    """

    sources: Indices
    states: Indices
    shares: Array

    @classmethod
    def certain(cls, states: Indices) -> "Outcomes":
        """Make the outcomes of a table in which each combination leads to one state."""
        return cls(np.arange(len(states)), states, np.ones(len(states)))


def outcomes(variable: GateVariable | RuleVariable, partition: Partition, parents: list[Indices]) -> Outcomes:
    """Return the distribution of a gate or a rule, for some combinations of its parents' states.

    Args:
        variable: The gate or the rule.
        partition: The intervals.
        parents: For each parent, its state in each of the combinations.
    """
    if isinstance(variable, GateVariable):
        # States are numbered in the order of time, so the k-th smallest time lies in the k-th smallest state.
        states = variable.value(dict(zip(variable.parents, parents, strict=True)))  # type: ignore[arg-type]
        return Outcomes.certain(states)  # type: ignore[arg-type]
    if isinstance(variable.rule, Wait):
        low, high = _range_of_wait(variable.rule, partition, *parents)
        return weighted_uniform(partition, low, high)
    return _outcomes_of_order(variable, partition, parents)


def weighted_uniform(partition: Partition, low: Array, high: Array) -> Outcomes:
    """Spread each result evenly from its least to its greatest value (Su and Fu 2014, equations 2 and 3).

    Args:
        partition: The intervals.
        low: For each combination of the parents' states, the least result: the paper's l.
        high: The greatest result: the paper's m.
    """
    # Find the states that each range overlaps. No density is uniform on an endless range, so one goes whole to its end.
    last = np.searchsorted(partition.ends, high)
    first = np.minimum(np.searchsorted(partition.ends, low, side="right"), last)
    first = np.where(high < _LAST_FINITE, first, last)

    # List one entry for each range and each of its states, from the first to the last.
    counts = last - first + 1
    sources = np.repeat(np.arange(len(low)), counts)
    first_entry = np.cumsum(counts) - counts
    states = np.arange(len(sources)) + (first - first_entry)[sources]

    # Equation 3. A range inside one state is certain, even if its length is 0.
    low, high = low[sources], high[sources]
    with np.errstate(all="ignore"):
        overlap = np.minimum(high, partition.ends[states]) - np.maximum(low, partition.starts[states])
        shares = np.where(counts[sources] > 1, overlap / (high - low), 1.0)
    return Outcomes(sources, states, shares)


def _range_of_wait(rule: Wait, partition: Partition, start: Indices, life: Indices) -> tuple[Array, Array]:
    """Return a spare's earliest and latest failure, for each pair of the intervals of its start and of its life.

    The rule is monotone in both times, so two of the paper's four corners suffice.
    """
    ends = partition.ends
    # An interval does not hold its own start. That matters at 0, where the rule treats a life differently.
    starts = np.where(partition.is_point, ends, np.maximum(partition.starts, _FIRST_POSITIVE))
    # A later start puts the failure off, unless the spare ages faster while it waits.
    worst_start, best_start = (starts, ends) if rule.dormancy < 1 else (ends, starts)
    low = rule.apply(worst_start[start], starts[life])
    high = rule.apply(best_start[start], ends[life])
    # A sum of finite times that overflows must not count as never failing.
    may_never_fail = np.isinf(ends[life]) | (np.isinf(ends[start]) & (rule.dormancy == 0))
    return low, np.where(may_never_fail, high, np.minimum(high, _LAST_FINITE))


def _outcomes_of_order(variable: RuleVariable, partition: Partition, parents: list[Indices]) -> Outcomes:
    """Return the kept parent's state where the order holds, and the last state, which holds "never", elsewhere."""
    assert isinstance(variable.rule, Order)
    first, second = parents
    chance = np.where(first == second, ties(variable, partition)[first], first < second)
    may_hold, may_not_hold = np.flatnonzero(chance), np.flatnonzero(chance < 1)
    kept, never = parents[variable.rule.kept], len(partition) - 1
    return Outcomes(
        sources=np.append(may_hold, may_not_hold),
        states=np.append(kept[may_hold], np.full(len(may_not_hold), never)),
        shares=np.append(chance[may_hold], 1 - chance[may_not_hold]),
    )


def ties(variable: RuleVariable, partition: Partition) -> Array:
    """Return, for each state, the chance that an order holds when both parents are in that state.

    Independent times in one interval come either way round. Related ones may be the very same time, and count as that.
    """
    assert isinstance(variable.rule, Order)
    if_simultaneous = 0.0 if variable.rule.strict else 1.0
    return np.where(variable.apart & ~partition.is_point, 0.5, if_simultaneous)
