"""The intervals of a partition: their errors, and how they are split and merged."""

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
_MOST_HALVINGS = 3
_TOWARDS_ZERO = np.array([1e-16, 1e-8, 1e-4, 1e-2])


def halve(points: Array) -> Array:
    """``points`` with the geometric middle of each pair added, or the plain middle in the interval from 0."""
    starts, ends = points[..., :-1], points[..., 1:]
    result = np.empty((*points.shape[:-1], 2 * points.shape[-1] - 1))
    result[..., ::2] = points
    result[..., 1::2] = np.where(points[..., :1] == 0, (starts + ends) / 2, np.sqrt(starts) * np.sqrt(ends)).clip(
        starts, ends
    )
    return result


def inferred_times(breakpoints: Array) -> Array:
    """The breakpoints, and the three points inside each interval."""
    inner = halve(halve(np.column_stack([breakpoints[:-1], breakpoints[1:]])))
    return np.append(inner[:, :-1], breakpoints[-1])


@dataclass(frozen=True)
class Intervals:
    """A partition from time 0, with the node's distribution at its ``inferred_times``."""

    times: Array
    probabilities: CdfSf
    ranges: LifetimeRanges

    @property
    def breakpoints(self) -> Array:
        return self.times[::STEPS]

    @cached_property
    def masses(self) -> Array:
        """The probability of each step of each interval."""
        return self.probabilities.steps().reshape(-1, STEPS)

    @cached_property
    def errors(self) -> Array:
        """The largest error of the curve in each interval.

        The curve and the truth are both monotone through the same points, so a step's mass is a strict bound. Where
        the interval is smooth, the error of a curve through half of the points is a much closer one.
        """
        starts, ends = self.breakpoints[:-1], self.breakpoints[1:]
        bound = np.where(np.nextafter(starts, ends) == ends, 0.0, self.masses.max(axis=1))
        smooth = ~self.ranges.may_hide_a_step(starts, ends) & (ends * np.exp(-_WIDEST) < starts)
        estimate = _SAFETY * np.abs(self.masses @ _RESIDUALS.T).max(axis=1)
        return np.where(smooth, np.minimum(bound, estimate), bound)

    @cached_property
    def area_errors(self) -> Array:
        """The error of the area under the curve in each interval, where the curve is exact at both ends of a step."""
        widths = np.diff(self.times).reshape(-1, STEPS)
        return (np.minimum(self.masses, self.errors[:, None]) * widths / 2).sum(axis=1)

    @cached_property
    def entropy_errors(self) -> Array:
        """The bound of Kozlov and Koller on each interval's relative entropy, as Neil, Tailor and Marquez use it.

        E = w [(high - mean) low ln(low / mean) + (mean - low) high ln(high / mean)] / (high - low), for an interval of
        width w in which the density runs from low to high.
        """
        from scipy.special import xlogy

        mass = self.masses.sum(axis=1)
        with np.errstate(all="ignore"):
            shares = np.diff(self.times).reshape(-1, STEPS) / np.diff(self.breakpoints)[:, None]
            relative = self.masses / mass[:, None] / shares
            low, high = relative.min(axis=1), relative.max(axis=1)
            entropy = mass * ((high - 1) * xlogy(low, low) + (1 - low) * xlogy(high, high)) / (high - low)
        return np.where(np.isfinite(entropy), entropy, 0).clip(0)

    def splits(self, allowed: Array) -> Array:
        """New breakpoints in the intervals whose error is above what is allowed.

        The entropy error decides how many each gets. It falls as the square of the number of pieces, so the total is
        least when the pieces go as its cube root. None gets more than its error calls for.
        """
        starts, ends = self.breakpoints[:-1], self.breakpoints[1:]
        failing = (self.errors > allowed) & (ends - starts > _NARROWEST * ends)
        added = [ends[0] * _TOWARDS_ZERO] if failing[0] else []
        failing[0] = False
        if failing.any():
            entropy = self.entropy_errors[failing]
            with np.errstate(all="ignore"):
                deserved = _MOST_HALVINGS + np.log2(entropy / entropy.max()) / 3
                needed = np.log2(self.errors[failing] / allowed[failing]) / 3
            halvings = np.ceil(np.fmin(deserved, needed)).clip(1, _MOST_HALVINGS)
            points = np.column_stack([starts[failing], ends[failing]])
            for count in range(1, _MOST_HALVINGS + 1):
                points = halve(points)
                added.append(points[halvings == count].ravel())
        new = np.setdiff1d(np.concatenate([[], *added]), self.breakpoints)
        return new[new >= EARLIEST]

    def needless(self, nothing: float) -> Mask:
        """Which breakpoints lie between two intervals whose mass is at most ``nothing``."""
        empty = self.masses.sum(axis=1) <= nothing
        return np.concatenate([[False], empty[:-1] & empty[1:], [False]])
