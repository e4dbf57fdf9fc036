"""Dynamic discretization (Su and Fu 2014, section 4.1): infer, split, merge, and repeat until the tolerance is met."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windbn.base.arrays import Array, CdfSf, between, frozen
from windbn.inference.curve import Curve, area
from windbn.inference.intervals import Intervals, inferred_times
from windbn.inference.lifetime_ranges import LATEST, LifetimeRanges
from windbn.inference.search import Infer
from windbn.inference.tail import PowerTail, power_tail

MAX_INTERVALS = 20_000

_FARTHER = np.array([4.0, 1e2, 1e4, 1e16])
_TAIL_SHARE = 1e-3  # of the tolerance, for what lies beyond the last breakpoint


@dataclass(frozen=True, eq=False)
class Iteration:
    """One pass of dynamic discretization: its partition, each interval's entropy error, and the curve's error."""

    breakpoints: Array
    entropy_errors: Array
    error: float


@dataclass(frozen=True)
class Discretization:
    """A node's distribution on a partition.

    ``beyond`` is the probability of failing after the last breakpoint. ``tail`` is None where that adds nothing to the
    mean life.
    """

    intervals: Intervals
    tail: PowerTail | None
    beyond: float

    def iteration(self) -> Iteration:
        """The record of this pass."""
        return Iteration(frozen(self.intervals.breakpoints), frozen(self.intervals.entropy_errors), self.error)

    @property
    def curve(self) -> Curve:
        return Curve(self.intervals.times, self.intervals.cdf_sf)

    @property
    def error(self) -> float:
        return max(float(self.intervals.errors.max()), self.beyond)

    @cached_property
    def mean_life(self) -> tuple[float, float]:
        """The integral of the reliability, and its error."""
        intervals, tail = self.intervals, self.tail
        if tail and math.isinf(tail.area):
            return math.inf, 0.0
        error = float(intervals.area_errors.sum())
        if tail:
            return area(self.curve) + tail.area, error + tail.error
        return area(self.curve), error + float(intervals.cdf_sf.sf[-1] * intervals.times[-1])


class Memo:
    """Infers at each time once, and accepts times in any order and shape."""

    def __init__(self, infer: Infer) -> None:
        self._infer = infer
        self._times, self._values = np.empty(0), np.empty((2, 0))

    def __call__(self, times: Array) -> CdfSf:
        times = np.asarray(times)
        if (new := np.unique(times[np.append(self._times, -1)[np.searchsorted(self._times, times)] != times])).size:
            order = np.argsort(merged := np.append(self._times, new))
            self._times, self._values = merged[order], np.hstack([self._values, self._infer(new)])[:, order]
        return CdfSf(*self._values[:, np.searchsorted(self._times, times)])


def discretize(
    infer: Memo, landmarks: LifetimeRanges, fixed: Sequence[float], start: Array, tolerance: float
) -> Iterator[tuple[Discretization, bool]]:
    """Each pass from the partition ``start`` on, and whether it is the last.

    The passes end when the curve's error and the mean life's relative error are within the tolerance, or can be made no
    smaller. ``fixed`` breakpoints are never merged away.
    """
    breakpoints = np.union1d(start, [0.0, *fixed])
    first = infer(np.append(inferred_times(breakpoints), [LATEST, math.inf]))
    tail = None
    if first.sf[-1] > 0:
        tail = PowerTail(float(breakpoints[-1]), math.inf, 0.0)
    elif landmarks.open_ended and (tail := power_tail(infer, breakpoints)):
        breakpoints = np.union1d(breakpoints[breakpoints < tail.start], [tail.start, *fixed])
        tail = tail.after(float(breakpoints[-1]))

    while True:
        times = inferred_times(breakpoints)
        intervals = Intervals(times, infer(times), landmarks)
        state = Discretization(intervals, tail, float(between(intervals.cdf_sf.at(-1), first.at(-2))))
        while (added := _new_breakpoints(state, tolerance)).size > MAX_INTERVALS + len(fixed) - len(breakpoints):
            tolerance *= 2  # out of reach, so get as near as the limit allows
        yield state, not added.size
        if not added.size:
            return
        keep = ~intervals.needless(_nothing(state, tolerance)) | np.isin(breakpoints, fixed)
        breakpoints = np.union1d(breakpoints[keep], added)


def _new_breakpoints(state: Discretization, tolerance: float) -> Array:
    """Splits of the intervals whose error is too large, and later breakpoints if the partition ends too soon."""
    intervals, last = state.intervals, float(state.intervals.breakpoints[-1])
    allowed = np.full(len(intervals.errors), tolerance)
    cut_short = state.beyond > _TAIL_SHARE * tolerance
    mean = state.mean_life[0]
    if math.isfinite(mean) and intervals.area_errors.sum() > (budget := 0.9 * tolerance * mean):
        # The intervals that carry most of the mean life's error share half of the budget; the others keep theirs.
        areas, order = intervals.area_errors, np.argsort(intervals.area_errors)
        large = order[np.cumsum(areas[order]) > budget / 2]
        with np.errstate(all="ignore"):
            allowed[large] = np.fmin(tolerance, intervals.errors[large] * budget / 2 / len(large) / areas[large])
    if state.tail is None:
        cut_short |= bool(intervals.cdf_sf.sf[-1] * last > _TAIL_SHARE * tolerance * mean)
    elif math.isfinite(mean):
        cut_short = False  # the tail's area was measured from the last breakpoint
    farther = last * _FARTHER[LATEST / max(last, 1) >= _FARTHER] if cut_short else np.empty(0)
    return np.append(intervals.splits(allowed), farther)


def _nothing(state: Discretization, tolerance: float) -> float:
    """A mass so small that intervals with no more can all be merged, and harm neither the curve nor the mean life."""
    breakpoints = state.intervals.breakpoints
    return _TAIL_SHARE * tolerance * min(1.0, state.mean_life[0] / breakpoints[-1]) / len(breakpoints)
