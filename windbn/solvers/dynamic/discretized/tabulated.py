"""A smooth time to failure, from its masses on a partition.

At the breakpoints, the unreliability F is the sum of the masses so far. Within the interval from a to b::

    F(t) = F(a) + mass * H((t - a) / (b - a))

H is the cubic that rises from 0 to 1 with given slopes at its ends. Those make the density continuous from one interval
to the next, and are limited so that F never falls. The reliability is summed from the other end, and so keeps its
digits when it is small.
"""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array, CdfSf, Indices, Mask, monotone_cubic
from windbn.network.order_statistics import before_and_after
from windbn.network.partition import Partition
from windbn.solvers.dynamic.module import OutputLifetime

_STEEPEST = 3  # H is monotone if the slopes at both its ends lie between 0 and this
_STENCIL = 4  # intervals, whose five ends fix a quartic
_MOST_CHANGE = 0.25  # a quartic that moves a slope by more is swinging between points that lie too far apart for it
_POWER_BREAKPOINTS = (2, 6)  # the growth of F after time 0 is measured between these
_NEARLY_LINEAR = 0.02  # a power that is so close to 1 is taken for 1


class _Located(NamedTuple):
    """Where some times lie: the interval of each, the value of H there, and the slope of H."""

    interval: Indices
    share: Array
    slope: Array


class TabulatedLifetime(OutputLifetime):
    """A time to failure that is interpolated between breakpoints.

    Args:
        partition: The states of time. Its breakpoints include 0 and infinity.
        masses: The probability of each state, up to a common factor.
        jumps: The breakpoints at which the density may jump.
        high_order: Whether to take each slope from five values of F, and not from three.

    Attributes:
        times: The finite breakpoints.
        sf: The reliability at each of them. The last value is the probability of never failing.
    """

    def __init__(self, partition: Partition, masses: Array, jumps: Array, *, high_order: bool = False) -> None:
        masses = masses / masses.sum()
        at_zero, after_last_breakpoint, never = masses[0], masses[-2], masses[-1]
        self.times = partition.ends[:-2]
        self._widths = np.diff(self.times)
        self._masses = masses[1:-2].copy()
        self._masses[-1] += after_last_breakpoint  # the partition reaches so far that this is next to nothing
        self._cdf = at_zero + np.append(0, self._masses.cumsum())
        self.sf = never + np.append(self._masses[::-1].cumsum()[::-1], 0)
        is_smooth = ~np.isin(self.times[1:-1], jumps)
        self._slopes = _end_slopes(self._widths, self._masses, is_smooth)
        if high_order:
            closer = _quartic_slopes(self.times, self._masses, is_smooth)
            self._slopes = np.where(
                np.abs(closer - self._slopes) < _MOST_CHANGE, closer.clip(0, _STEEPEST), self._slopes
            )

    def cdf_sf(self, x: Array) -> CdfSf:
        interval, share, _ = self._locate(x)
        cdf = self._cdf[interval] + self._masses[interval] * share
        sf = self.sf[interval + 1] + self._masses[interval] * (1 - share)
        return CdfSf(cdf.clip(0, 1), sf.clip(0, 1))

    def with_areas(self, x: Array) -> tuple[CdfSf, CdfSf]:
        """Return the distribution at these times, and the areas under F before each and under 1 - F after it.

        The second area ends at the last breakpoint. Each is summed from its own tail, and so keeps its digits.
        """
        interval = (np.searchsorted(self.times, x, side="right") - 1).clip(0, len(self._masses) - 1)
        earlier, later = self._areas_outside
        width, mass = self._widths[interval], self._masses[interval]
        first, last = self._slopes[0][interval], self._slopes[1][interval]
        position = ((x - self.times[interval]) / width).clip(0, 1)
        cdf_at_start, sf_at_end = self._cdf[interval], self.sf[1:][interval]
        # Seen from the interval's end, 1 - H is the same kind of cubic, with its two slopes exchanged.
        share, area = _cubic_and_area(position, first, last)
        share_left, area_left = _cubic_and_area(1 - position, last, first)
        return (
            CdfSf(cdf_at_start + mass * share, sf_at_end + mass * share_left),
            CdfSf(
                earlier[interval] + width * (cdf_at_start * position + mass * area),
                later[interval] + width * (sf_at_end * (1 - position) + mass * area_left),
            ),
        )

    @cached_property
    def _areas_outside(self) -> tuple[Array, Array]:
        """The area under F before each interval, and the area under 1 - F after it."""
        first, last = self._slopes
        mean_share = 1 / 2 + (first - last) / 12
        earlier, _ = before_and_after(self._widths * (self._cdf[:-1] + self._masses * mean_share))
        _, later = before_and_after(self._widths * (self.sf[1:] + self._masses * (1 - mean_share)))
        return earlier, later

    def instants(self, starts: Array, ends: Array) -> Array:
        interval, _, slope = self._locate(starts)
        by_density = self._masses[interval] * slope * ((ends - starts) / self._widths[interval])
        # The density at time 0 may be 0 or infinite, which a power of time can show and a cubic cannot.
        with np.errstate(all="ignore"):
            by_power = self._masses[0] * (ends / self._widths[0]) ** self._first_power()
        is_first = (starts == 0) & (ends < self._widths[0])
        return np.where(is_first, by_power, by_density)

    def _locate(self, times: Array) -> _Located:
        interval = (np.searchsorted(self.times, times, side="right") - 1).clip(0, len(self._masses) - 1)
        with np.errstate(over="ignore"):
            position = ((times - self.times[interval]) / self._widths[interval]).clip(0, 1)
        share, slope = monotone_cubic(position, *self._slopes[:, interval])
        is_inside = position < 1  # after the last breakpoint, nothing more fails
        return _Located(interval, np.where(is_inside, share, 1), np.where(is_inside, slope, 0))

    def _first_power(self) -> float:
        """Return the power of time with which the unreliability grows just after time 0."""
        early, late = _POWER_BREAKPOINTS
        log_early, log_late = np.log(self._masses.cumsum()[[early - 1, late - 1]])
        power = (log_late - log_early) / np.log(self.times[late] / self.times[early])
        return float(power) if abs(power - 1) > _NEARLY_LINEAR else 1.0


def _cubic_and_area(position: Array, first: Array, last: Array) -> tuple[Array, Array]:
    """Return H, with the slopes ``first`` and ``last`` at its ends, and the area under it from 0 to ``position``."""
    cube = first + last - 2
    square = 1 - first - cube
    value = position * (first + position * (square + position * cube))
    area = position * position * (first / 2 + position * (square / 3 + position * cube / 4))
    return value, area


def _end_slopes(widths: Array, masses: Array, is_smooth: Mask) -> Array:
    """Return the slopes of H in two rows: at each interval's start, and at its end.

    A slope is the density there, over the interval's mean density. Where two intervals meet smoothly, the density is
    that of the parabola through their three values of F.
    """
    slopes = np.full((2, len(masses)), np.nan)
    with np.errstate(all="ignore"):
        mean_densities = masses / widths
        where_they_meet = mean_densities[:-1] + np.diff(mean_densities) * (widths[:-1] / (widths[:-1] + widths[1:]))
        slopes[0, 1:] = np.where(is_smooth, where_they_meet / mean_densities[1:], np.nan)
        slopes[1, :-1] = np.where(is_smooth, where_they_meet / mean_densities[:-1], np.nan)
    # With one slope unknown, H is a parabola, whose two slopes sum to 2. With both unknown, it is a straight line.
    slopes = np.where(np.isnan(slopes), 2 - slopes[::-1], slopes)
    return np.nan_to_num(slopes, nan=1).clip(0, _STEEPEST)


def _quartic_slopes(times: Array, masses: Array, is_smooth: Mask) -> Array:
    """Return the slopes as ``_end_slopes`` does, but from the quartic through the five nearest values of F.

    Those values all come from one smooth stretch. The slopes are NaN in a stretch that has too few.
    """
    slopes = np.full((2, len(masses)), np.nan)
    edges = np.flatnonzero(np.concatenate([[True], ~is_smooth, [True]]))
    with np.errstate(all="ignore"):
        for start, end in pairwise(edges):
            if end - start >= _STENCIL:
                stretch = times[start : end + 1]
                densities = _quartic_densities(stretch, masses[start:end])
                mean_densities = masses[start:end] / np.diff(stretch)
                slopes[:, start:end] = np.array([densities[:-1], densities[1:]]) / mean_densities
    return slopes


def _quartic_densities(times: Array, masses: Array) -> Array:
    """Return the slope of F at each time, by Newton's divided differences over the nearest intervals."""
    first = (np.arange(len(times)) - _STENCIL // 2).clip(0, len(masses) - _STENCIL)
    nodes = times[first + np.arange(_STENCIL + 1)[:, None]]  # a column for each time
    differences = masses[first + np.arange(_STENCIL)[:, None]]
    # Newton's polynomial has a term for each order: a divided difference times the product of (t - node) so far.
    density, product, product_slope = np.zeros(len(times)), np.ones(len(times)), np.zeros(len(times))
    for order in range(1, _STENCIL + 1):
        differences = differences / (nodes[order:] - nodes[:-order])
        distance = times - nodes[order - 1]
        product, product_slope = product * distance, product_slope * distance + product
        density += differences[0] * product_slope
        differences = np.diff(differences, axis=0)
    return density
