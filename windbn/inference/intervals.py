"""The intervals of a partition: how well each describes the distribution, and how they are split and merged.

Each interval is inferred at five times: its two ends, and three inside that are even in the logarithm of time. (In the
first interval, which starts at 0, they are even in time itself.) The five times make four *steps*, and the masses of
those steps give the interval's two errors:

- The *error of the curve* says how far the reliability may be from the truth between the inferred times. It decides
  whether the interval is split.
- The *entropy error* says how far the density is from flat. It decides into how many pieces. Su and Fu (2014, section
  4.1) name it but give no formula. For the method they cite Neil, Tailor and Marquez (2007).

``discretization`` has the loop that uses them, and says why we need both.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windbn.base.arrays import Array, CdfSf, Mask
from windbn.inference.curve import STEPS
from windbn.inference.lifetime_ranges import EARLIEST, LifetimeRanges

# How far the second and fourth of five even points lie from the parabola through the other three, from the four steps.
_RESIDUALS = np.array([[3, -5, 1, 1], [-1, -1, 5, -3]]) / 8
_SAFETY = 4.0  # a jump just after a point leaves a residual of 3/8 of its height, and an error of all of it
_WIDEST = 16.0  # in the logarithm of time; the mean life's quadrature is good up to here
_NARROWEST = 1e-13  # relative to its end; floating point has few points inside a narrower interval
_MOST_HALVINGS = 3  # of one interval in one pass
_TOWARDS_ZERO = np.array([1e-16, 1e-8, 1e-4, 1e-2])  # where the first interval is split, as shares of its end


def halve(points: Array) -> Array:
    """Return the points along the last axis, with the middle of each pair of neighbours added.

    That is the geometric middle, or the plain middle in a row that starts at 0.
    """
    starts, ends = points[..., :-1], points[..., 1:]
    starts_at_zero = points[..., :1] == 0
    middles = np.where(starts_at_zero, (starts + ends) / 2, np.sqrt(starts) * np.sqrt(ends))
    result = np.empty((*points.shape[:-1], 2 * points.shape[-1] - 1))
    result[..., ::2] = points
    result[..., 1::2] = middles.clip(starts, ends)  # rounding could put one outside a very narrow interval
    return result


def inferred_times(breakpoints: Array) -> Array:
    """Return the breakpoints, and the three points inside each interval, in rising order."""
    five_times = halve(halve(np.column_stack([breakpoints[:-1], breakpoints[1:]])))  # a row for each interval
    return np.append(five_times[:, :-1], breakpoints[-1])


@dataclass(frozen=True)
class Intervals:
    """A partition from time 0, with a node's distribution on it.

    Attributes:
        times: The ``inferred_times`` of the partition.
        probabilities: The node's unreliability and reliability at those times.
        ranges: Where the events' lifetimes lie, which shows where a sudden rise could hide between two times.
    """

    times: Array
    probabilities: CdfSf
    ranges: LifetimeRanges

    @property
    def breakpoints(self) -> Array:
        """The ends of the intervals, from time 0 up."""
        return self.times[::STEPS]

    @cached_property
    def masses(self) -> Array:
        """The probability of failing in each step, with a row for each interval."""
        return self.probabilities.steps().reshape(-1, STEPS)

    @cached_property
    def errors(self) -> Array:
        """The largest error of the curve in each interval.

        The curve and the truth are both monotone through the same points, so a step's mass is a strict bound. Where
        the interval is smooth, the error of a parabola through every second point gives a much closer estimate.
        """
        starts, ends = self.breakpoints[:-1], self.breakpoints[1:]
        has_no_time_inside = np.nextafter(starts, ends) == ends
        bound = np.where(has_no_time_inside, 0.0, self.masses.max(axis=1))
        is_smooth = ~self.ranges.may_hide_a_step(starts, ends) & (ends * np.exp(-_WIDEST) < starts)
        estimate = _SAFETY * np.abs(self.masses @ _RESIDUALS.T).max(axis=1)
        return np.where(is_smooth, np.minimum(bound, estimate), bound)

    @cached_property
    def area_errors(self) -> Array:
        """The error of the area under the curve in each interval, where the curve is exact at both ends of a step."""
        widths = np.diff(self.times).reshape(-1, STEPS)
        return (np.minimum(self.masses, self.errors[:, None]) * widths / 2).sum(axis=1)

    @cached_property
    def entropy_errors(self) -> Array:
        """The bound of Kozlov and Koller on each interval's relative entropy, as Neil, Tailor and Marquez use it.

        For an interval of width w, in which the density runs from low to high::

            E = w [(high - mean) low ln(low / mean) + (mean - low) high ln(high / mean)] / (high - low)

        The lowest and the highest density are taken from the four steps, so this only estimates the bound.
        """
        from scipy.special import xlogy

        mass = self.masses.sum(axis=1)
        with np.errstate(all="ignore"):
            # With each density as a multiple of the mean, the mean is 1 and w becomes the interval's mass.
            shares_of_width = np.diff(self.times).reshape(-1, STEPS) / np.diff(self.breakpoints)[:, None]
            densities = self.masses / mass[:, None] / shares_of_width
            low, high = densities.min(axis=1), densities.max(axis=1)
            entropy = mass * ((high - 1) * xlogy(low, low) + (1 - low) * xlogy(high, high)) / (high - low)
        return np.where(np.isfinite(entropy), entropy, 0).clip(0)  # a flat or empty interval gave 0 / 0

    def splits(self, allowed: Array) -> Array:
        """Return new breakpoints inside the intervals whose error is above what each is ``allowed``."""
        starts, ends = self.breakpoints[:-1], self.breakpoints[1:]
        failing = (self.errors > allowed) & (ends - starts > _NARROWEST * ends)
        added = [np.empty(0)]
        if failing[0]:  # it has no geometric middle, and its mass may lie many decades below its end
            added.append(ends[0] * _TOWARDS_ZERO)
            failing[0] = False
        if failing.any():
            halvings = self._halvings(failing, allowed)
            points = np.column_stack([starts[failing], ends[failing]])
            for count in range(1, _MOST_HALVINGS + 1):
                points = halve(points)
                added.append(points[halvings == count].ravel())
        new = np.setdiff1d(np.concatenate(added), self.breakpoints)
        return new[new >= EARLIEST]

    def _halvings(self, failing: Mask, allowed: Array) -> Array:
        """Return how many times to halve each failing interval.

        An interval's entropy error falls as the square of its number of pieces, so the total is least when the pieces
        go as the cube root of that error. The worst interval gets the most. But none gets more than the error of its
        curve calls for, which falls as the cube of the width.
        """
        entropy = self.entropy_errors[failing]
        with np.errstate(all="ignore"):
            by_entropy = _MOST_HALVINGS + np.log2(entropy / entropy.max()) / 3
            by_curve = np.log2(self.errors[failing] / allowed[failing]) / 3
        return np.ceil(np.fmin(by_entropy, by_curve)).clip(1, _MOST_HALVINGS)

    def mergeable(self, negligible: float) -> Mask:
        """Return whether each breakpoint lies between two intervals that each hold at most a ``negligible`` mass."""
        is_empty = self.masses.sum(axis=1) <= negligible
        return np.concatenate([[False], is_empty[:-1] & is_empty[1:], [False]])
