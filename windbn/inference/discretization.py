"""Dynamic discretization of a node's time to failure, after Su and Fu (2014, section 4.1).

A Bayesian network needs discrete states, so time is cut at breakpoints 0 < t1 < ... < tn into a *partition*. Even
intervals would waste states where nothing happens. Dynamic discretization starts from a coarse partition, infers the
node's distribution on it, splits the intervals that describe it badly, and repeats. ``discretize`` is that loop.

The reliability R(t) is then a monotone cubic through the inferred values (``curve``), and the mean life is::

    MTTF = integral of R(t) from 0 to tn  +  the tail beyond tn, if R falls as slowly as a power of time (``tail``)
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array, CdfSf, probability_between, read_only
from windbn.inference.curve import Curve, area
from windbn.inference.intervals import Intervals, inferred_times
from windbn.inference.lifetime_ranges import LATEST, LifetimeRanges
from windbn.inference.search import Infer
from windbn.inference.tail import PowerTail, power_tail

MAX_INTERVALS = 20_000

_FARTHER = np.array([4.0, 1e2, 1e4, 1e16])  # multiples of the last breakpoint, added if the partition ends too soon
_TAIL_SHARE = 1e-3  # of the tolerance, for what lies beyond the last breakpoint
_MEAN_LIFE_SHARE = 0.9  # of the tolerance, for the error of the area under the curve


@dataclass(frozen=True, eq=False)
class Iteration:
    """One pass of dynamic discretization, as an analysis records it in its ``history``.

    Attributes:
        breakpoints: The ends of the intervals, from time 0 up.
        entropy_errors: For each interval, an estimated bound on the relative entropy of its density from a flat one.
        error: The largest error of the reliability curve after this pass.

    Examples:
        >>> import windbn as wb
        >>> history = wb.analyze(wb.load("geared_turbine")).history
        >>> history[0].error > 1e-4 > history[-1].error
        True

    References:
        Su and Fu (2014), section 4.1.
    """

    breakpoints: Array
    entropy_errors: Array
    error: float


class MeanLife(NamedTuple):
    """The integral of the reliability, and its largest error."""

    value: float
    error: float


@dataclass(frozen=True)
class Discretization:
    """A node's distribution on one partition.

    Attributes:
        intervals: The partition, with the inferred probabilities and each interval's errors.
        tail: The part of the mean life beyond the last breakpoint. None where that is negligible.
        beyond: The probability of failing at a finite time after the last breakpoint.
    """

    intervals: Intervals
    tail: PowerTail | None
    beyond: float

    def iteration(self) -> Iteration:
        """Return the record of this pass."""
        return Iteration(read_only(self.intervals.breakpoints), read_only(self.intervals.entropy_errors), self.error)

    @property
    def curve(self) -> Curve:
        """The reliability at any time."""
        return Curve(self.intervals.times, self.intervals.probabilities)

    @property
    def error(self) -> float:
        """The largest error of the curve, inside the partition or beyond it."""
        return max(float(self.intervals.errors.max()), self.beyond)

    @cached_property
    def mean_life(self) -> MeanLife:
        """The area under the curve, with its tail."""
        intervals, tail = self.intervals, self.tail
        if tail and math.isinf(tail.area):
            return MeanLife(math.inf, 0.0)
        error = float(intervals.area_errors.sum())
        if tail:
            return MeanLife(area(self.curve) + tail.area, error + tail.error)
        # With no power tail, the area that is left counts as R(tn) tn. That bounds it if the hazard stays above 2 / t.
        return MeanLife(area(self.curve), error + float(intervals.probabilities.sf[-1] * intervals.times[-1]))


def discretize(
    infer: Infer, ranges: LifetimeRanges, fixed: Sequence[float], start: Array, tolerance: float
) -> Iterator[tuple[Discretization, bool]]:
    """Yield each pass of dynamic discretization, and whether it is the last.

    We depart from section 4.1 of the paper in three ways:

    - The paper stops when the entropy error is below a threshold. That error does not bound the error of the
      reliability. So here the curve's own error decides *which* intervals are split and when to stop, and the entropy
      error decides only *how many* pieces each gets.
    - The paper's density is constant in each interval. We also infer three points inside each, which show the
      interval's error, and join all points by a monotone cubic.
    - The paper gives every node a partition of its own, and fills a gate's table by weighted uniform densities (its
      equations 2 and 3). Here all nodes share one partition, on which the table of a static gate is exact. Only dynamic
      gates need those equations, which are in ``network.partition``.

    Args:
        infer: Gives the node's exact unreliability and reliability at any breakpoints, by inference in the network.
        ranges: Where on the time axis the events' lifetimes lie.
        fixed: Breakpoints that every partition must have, such as the times of observations.
        start: The other breakpoints of the first partition.
        tolerance: The largest error of the curve, and the largest relative error of the mean life.
    """
    breakpoints, tail, at_latest = _first_partition(infer, ranges, fixed, start)
    while True:
        # 1. Infer the node's distribution on the candidate partition.
        times = inferred_times(breakpoints)
        intervals = Intervals(times, infer(times), ranges)
        discretization = Discretization(
            intervals, tail, float(probability_between(intervals.probabilities.at(-1), at_latest))
        )

        # 2. Judge each interval by its error, and find where to split those that fail.
        added, tolerance = _affordable_breakpoints(discretization, tolerance, len(fixed))

        # 3. Stop if every interval is good enough.
        is_last = added.size == 0
        yield discretization, is_last
        if is_last:
            return

        # 4. Otherwise split them, merge neighbours that hold almost no probability, and repeat.
        is_kept = ~intervals.mergeable(_negligible_mass(discretization, tolerance)) | np.isin(breakpoints, fixed)
        breakpoints = np.union1d(breakpoints[is_kept], added)


def _first_partition(
    infer: Infer, ranges: LifetimeRanges, fixed: Sequence[float], start: Array
) -> tuple[Array, PowerTail | None, CdfSf]:
    """Return the first breakpoints, the tail beyond them, and the node's probabilities at the latest finite time.

    The paper has no such step. If the node may never fail, its mean life is infinite, and so is the tail's area. If it
    has a power tail, the partition ends where that starts. Otherwise there is no tail, and later passes add breakpoints
    until what lies beyond the last is negligible.
    """
    breakpoints = np.union1d(start, [0.0, *fixed])
    # The first pass will need the partition's own times. Inferring them in this one call is quicker.
    inferred = infer(np.append(inferred_times(breakpoints), [LATEST, math.inf]))
    at_latest, may_never_fail = inferred.at(-2), inferred.sf[-1] > 0
    if may_never_fail:
        return breakpoints, PowerTail(float(breakpoints[-1]), math.inf, 0.0), at_latest
    tail = power_tail(infer, breakpoints) if ranges.may_have_a_heavy_tail else None
    if tail is None:
        return breakpoints, None, at_latest
    breakpoints = np.union1d(breakpoints[breakpoints < tail.start], [tail.start, *fixed])
    return breakpoints, tail.after(float(breakpoints[-1])), at_latest


def _affordable_breakpoints(discretization: Discretization, tolerance: float, fixed_count: int) -> tuple[Array, float]:
    """Return the breakpoints to add, and the tolerance that they aim for.

    If the tolerance would need more than ``MAX_INTERVALS``, it is doubled until it does not. The result then reports
    the error that was reached, and that the user's tolerance was not met.
    """
    room = MAX_INTERVALS + fixed_count - len(discretization.intervals.breakpoints)
    while True:
        splits = discretization.intervals.splits(_allowed_errors(discretization, tolerance))
        added = np.append(splits, _later_breakpoints(discretization, tolerance))
        if added.size <= room:
            return added, tolerance
        tolerance *= 2


def _allowed_errors(discretization: Discretization, tolerance: float) -> Array:
    """Return the error that each interval's curve may have: the tolerance, or less where the mean life needs that."""
    intervals, mean_life = discretization.intervals, discretization.mean_life.value
    allowed = np.full(len(intervals.errors), tolerance)
    budget = _MEAN_LIFE_SHARE * tolerance * mean_life
    if math.isfinite(mean_life) and intervals.area_errors.sum() > budget:
        # The intervals with the smallest errors keep theirs, up to half of the budget. The others share the other half
        # equally. An area's error goes with its curve's, so that must shrink by the same factor.
        areas = intervals.area_errors
        order = np.argsort(areas)
        large = order[np.cumsum(areas[order]) > budget / 2]
        with np.errstate(all="ignore"):
            allowed[large] = np.fmin(tolerance, intervals.errors[large] * budget / 2 / len(large) / areas[large])
    return allowed


def _later_breakpoints(discretization: Discretization, tolerance: float) -> Array:
    """Return breakpoints after the last one, if too much probability or too much of the mean life lies beyond it."""
    last, mean_life = float(discretization.intervals.breakpoints[-1]), discretization.mean_life.value
    ends_too_soon = discretization.beyond > _TAIL_SHARE * tolerance
    if discretization.tail is None:
        ends_too_soon |= bool(
            discretization.intervals.probabilities.sf[-1] * last > _TAIL_SHARE * tolerance * mean_life
        )
    elif math.isfinite(mean_life):
        ends_too_soon = False  # the tail's area was measured from the last breakpoint, which must therefore stay
    if not ends_too_soon:
        return np.empty(0)
    largest_multiple = LATEST / max(last, 1)
    return last * _FARTHER[largest_multiple >= _FARTHER]


def _negligible_mass(discretization: Discretization, tolerance: float) -> float:
    """Return a probability so small that merging all intervals with no more harms neither curve nor mean life."""
    breakpoints = discretization.intervals.breakpoints
    return _TAIL_SHARE * tolerance * min(1.0, discretization.mean_life.value / breakpoints[-1]) / len(breakpoints)
