"""Where on the time axis the events' lifetimes lie, so that a discretization starts in the right place."""

from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, Mask
from windbn.inference.batches import batches
from windbn.model.blends import features_of
from windbn.model.distributions import normal_cdf_sf
from windbn.model.families import NEVER_NEGATIVE
from windbn.model.lifetimes import Constant, time_to_failure
from windbn.model.uncertainty import Draws, Prior
from windbn.network.bank import Bank, Stack
from windbn.network.exposure import open_factors, resolve
from windbn.network.laws import Law
from windbn.network.variables import Variables, event_laws, events_in, quadratures

EARLIEST, LATEST = 1e-290, 1e290
"""The time axis goes no nearer than this to the ends of floating point."""

_SCORES = np.array([-7.0, -2.0, 0.0, 2.0, 7.0])
_QUANTILES = normal_cdf_sf(_SCORES)
_LIFETIMES_AT_ONCE = 1024
_WIDEST = 4.0  # an interval this many standard deviations wide is inferred at every one of them


@dataclass(frozen=True)
class LifetimeRanges:
    """For each lifetime: where it starts, its median, where it ends, and the standard deviation of its logarithm.

    ``open_ended`` says that a tail may fall as slowly as a power of time.
    """

    starts: Array
    medians: Array
    ends: Array
    spreads: Array
    open_ended: bool

    @classmethod
    def of(cls, network: Variables) -> "LifetimeRanges":
        open_ended = any(each.rule for each in open_factors(network).values())
        network = resolve(network, 0, {})
        uncertain, parts, is_smoothed = quadratures(network), [], []
        events = events_in(network)
        for name, laws in event_laws(network, 0).items():
            lifetimes = events[name].lifetimes
            if len(laws) == 1 and name not in uncertain and type(laws[0].lifetime) in NEVER_NEGATIVE:
                parts.append(laws[0])
                is_smoothed.append(True)
                continue
            if not all(each.is_lifetime for each in lifetimes):
                continue
            sources = uncertain[name].sources if name in uncertain else ()
            open_ended |= not all(each.light_tailed for each in lifetimes)
            for law in laws:
                for part in features_of(law.lifetime):
                    if not isinstance(part, Constant):
                        open_ended |= any(isinstance(source, Prior) for source in sources)
                        parts.append(law if part is law.lifetime else Law(name, time_to_failure(part), law.weights))
                        is_smoothed.append(not any(isinstance(source, Draws) for source in sources))
        rows = np.empty((5, len(parts)))
        for stack in Bank(parts).stacks:
            rows[:, stack.positions] = _of_stack(stack)
        starts, medians, ends, own, between = rows
        spreads = np.sqrt(own + between * is_smoothed)  # only a continuous prior smooths
        return cls(np.exp(starts), np.exp(medians), np.exp(ends), spreads, open_ended)

    def first_breakpoints(self) -> Array:
        """A coarse partition, even in the logarithm of time, that spans the lifetimes."""
        if not len(self.medians):
            return np.ones(1)
        start = max(self.starts.min(), self.medians.min() * 1e-4, EARLIEST)
        return np.geomspace(start, max(self.ends.max(), 2 * start), 7)

    def may_hide_a_step(self, starts: Array, ends: Array) -> Mask:
        """Whether each interval is so wide that one of the lifetimes in it could fall between its points."""
        with np.errstate(divide="ignore", over="ignore"):
            widths = np.log(ends / starts)
        hides = np.zeros(len(starts), dtype=bool)
        wide = np.flatnonzero(widths > _WIDEST * self.spreads.min(initial=np.inf))
        for part in batches(len(self.spreads), _LIFETIMES_AT_ONCE):
            overlaps = (self.starts[part] < ends[wide, None]) & (starts[wide, None] < self.ends[part])
            hides[wide] |= (overlaps & (widths[wide, None] > _WIDEST * self.spreads[part])).any(axis=1)
        return hides


def _of_stack(stack: Stack) -> list[Array]:
    """In the logarithm of time, each law's start, median and end, and its variance within and between its states."""
    with np.errstate(all="ignore"):
        times = np.nan_to_num(stack.law.lifetime.finite_quantile(_QUANTILES), nan=LATEST)
    logs = np.log(np.atleast_2d(times).clip(EARLIEST, LATEST))
    medians = stack.average(logs[:, 2:3])
    apart = logs[:, 2:3] - medians[stack.owners[: len(logs)]]
    own, between = stack.average(np.hstack([np.diff(logs[:, 1:4]).min(axis=1, keepdims=True) / 2, apart]) ** 2).T
    starts, ends = np.minimum.reduceat(logs[:, 0], stack.starts), np.maximum.reduceat(logs[:, -1], stack.starts)
    return [starts, medians[:, 0], ends, own, between]
