"""Where on the time axis the events' lifetimes lie.

Dynamic discretization sees a distribution only at the times that it infers. The lifetimes' quantiles tell it three
things that those values cannot:

- where the first partition should start and end;
- which intervals are so wide that a narrow lifetime could fail wholly between two inferred times;
- whether the reliability may have a heavy tail (see ``tail``).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array, Mask
from windbn.inference.batches import batches
from windbn.model.blends import features_of
from windbn.model.distributions import normal_cdf_sf
from windbn.model.families import NEVER_NEGATIVE
from windbn.model.lifetimes import Constant, time_to_failure
from windbn.model.uncertainty import Draws, Prior, Source
from windbn.network.bank import Bank, Stack
from windbn.network.exposure import open_factors, resolve
from windbn.network.laws import Law
from windbn.network.variables import Variables, event_laws, events_in, quadratures

EARLIEST, LATEST = 1e-290, 1e290
"""The time axis goes no nearer than this to the ends of floating point."""

# A lifetime's start, two standard deviations below its median, that median, two above it, and its end.
_QUANTILES = normal_cdf_sf(np.array([-7.0, -2.0, 0.0, 2.0, 7.0]))
_COARSEST_LEVEL = 0  # of quadrature, which is enough to place the lifetimes
_FIRST_BREAKPOINTS = 7
_EARLIEST_START = 1e-4  # of the first partition, as a share of the smallest median
_LIFETIMES_AT_ONCE = 1024
_WIDEST = 4.0  # in a lifetime's standard deviations; each of an interval's four steps then spans at most one


@dataclass(frozen=True)
class LifetimeRanges:
    """The range of each lifetime in a network. Each case has its own, and so has each part of a blend.

    Attributes:
        starts: The time before which it almost never fails, in any state of its uncertain parameters.
        medians: Its median, as a geometric mean over those states.
        ends: The time by which it has almost surely failed.
        spreads: The standard deviation of its logarithm, which says how sudden a fall it can give the reliability.
        may_have_a_heavy_tail: Whether the reliability may fall as slowly as a power of time.
    """

    starts: Array
    medians: Array
    ends: Array
    spreads: Array
    may_have_a_heavy_tail: bool

    @classmethod
    def of(cls, network: Variables) -> "LifetimeRanges":
        """Measure the lifetimes of a network's events."""
        is_scaled = any(each.rule for each in open_factors(network).values())
        found = _Lifetimes(resolve(network, _COARSEST_LEVEL, {}))
        measures = np.empty((len(_LogRanges._fields), len(found.laws)))
        for stack in Bank(found.laws).stacks:
            measures[:, stack.positions] = _measure(stack)
        logs = _LogRanges(*measures)
        return cls(
            starts=np.exp(logs.starts),
            medians=np.exp(logs.medians),
            ends=np.exp(logs.ends),
            spreads=np.sqrt(logs.variance_within + np.where(found.is_smoothed, logs.variance_between, 0)),
            may_have_a_heavy_tail=is_scaled or found.may_have_a_heavy_tail,
        )

    def first_breakpoints(self) -> Array:
        """Return a coarse partition, even in the logarithm of time, that spans the lifetimes."""
        if not len(self.medians):
            return np.ones(1)
        start = max(self.starts.min(), self.medians.min() * _EARLIEST_START, EARLIEST)
        return np.geomspace(start, max(self.ends.max(), 2 * start), _FIRST_BREAKPOINTS)

    def may_hide_a_step(self, starts: Array, ends: Array) -> Mask:
        """Return whether each interval is so wide that one of the lifetimes in it could fall between its points."""
        with np.errstate(divide="ignore", over="ignore"):
            widths = np.log(ends / starts)
        hides = np.zeros(len(starts), dtype=bool)
        wide = np.flatnonzero(widths > _WIDEST * self.spreads.min(initial=np.inf))
        for part in batches(len(self.spreads), _LIFETIMES_AT_ONCE):
            overlaps = (self.starts[part] < ends[wide, None]) & (starts[wide, None] < self.ends[part])
            is_too_narrow = widths[wide, None] > _WIDEST * self.spreads[part]
            hides[wide] |= (overlaps & is_too_narrow).any(axis=1)
        return hides


class _Lifetimes:
    """Collects the laws whose ranges matter. A constant probability and an unavailability have no range.

    Attributes:
        laws: The laws.
        is_smoothed: For each, whether its uncertainty widens it. A continuous prior does. A list of draws does not,
            since each draw keeps a sudden fall of its own.
        may_have_a_heavy_tail: Whether any has one, or has a prior, which may give it one.
    """

    def __init__(self, network: Variables) -> None:
        self.laws: list[Law] = []
        self.is_smoothed: list[bool] = []
        self.may_have_a_heavy_tail = False
        events, uncertain = events_in(network), quadratures(network)
        for name, laws in event_laws(network, _COARSEST_LEVEL).items():
            lifetimes = events[name].lifetimes
            if len(laws) == 1 and name not in uncertain and type(laws[0].lifetime) in NEVER_NEGATIVE:
                self.laws.append(laws[0])  # most events, which this makes quick
                self.is_smoothed.append(True)
            elif all(each.is_lifetime for each in lifetimes):
                self.may_have_a_heavy_tail |= not all(each.light_tailed for each in lifetimes)
                for law in laws:
                    self._add_parts(law, uncertain[name].sources if name in uncertain else ())

    def _add_parts(self, law: Law, sources: Sequence[Source]) -> None:
        for part in features_of(law.lifetime):
            if isinstance(part, Constant):
                continue
            self.laws.append(law if part is law.lifetime else Law(law.event, time_to_failure(part), law.weights))
            self.is_smoothed.append(not any(isinstance(source, Draws) for source in sources))
            self.may_have_a_heavy_tail |= any(isinstance(source, Prior) for source in sources)


class _LogRanges(NamedTuple):
    """Some laws' ranges in the logarithm of time, with the variance within and between their uncertain states."""

    starts: Array
    medians: Array
    ends: Array
    variance_within: Array
    variance_between: Array


def _measure(stack: Stack) -> _LogRanges:
    with np.errstate(all="ignore"):
        times = np.nan_to_num(stack.law.lifetime.finite_quantile(_QUANTILES), nan=LATEST)
    logs = np.log(np.atleast_2d(times).clip(EARLIEST, LATEST))  # a row for each state of each law
    start, below, median, above, end = logs.T[:, :, None]  # each as a column
    mean_median = stack.average(median)
    deviation = np.minimum(median - below, above - median) / 2  # of the steeper side
    offset = median - mean_median[stack.owners[: len(logs)]]
    within, between = stack.average(np.hstack([deviation, offset]) ** 2).T
    return _LogRanges(
        starts=np.minimum.reduceat(start[:, 0], stack.starts),
        medians=mean_median[:, 0],
        ends=np.maximum.reduceat(end[:, 0], stack.starts),
        variance_within=within,
        variance_between=between,
    )
