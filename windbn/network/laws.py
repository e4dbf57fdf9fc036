"""The probability that an event fails in an interval of time, from which every table of an event is filled.

A *law* is the distribution of an event's time to failure in one of its cases, for each state of its uncertainty node.
An interval's probability, or *mass*, is::

    P(a < T <= b) = F(b) - F(a) = R(a) - R(b)    taken in the smaller tail, which has more digits
                  ≈ f((a + b) / 2) (b - a)       for an *instant*: an interval so narrow that a difference has none

Instants are how the engines find a density, without differencing a curve (see ``inference.density``).
"""

import math
from dataclasses import dataclass
from typing import Protocol, TypeGuard, runtime_checkable

import numpy as np

from windbn.base.arrays import Array, CdfSf, Mask, probability_between
from windbn.base.errors import ModelError, Problem
from windbn.model.lifetimes import Lifetime

FIRST_INSTANT = 1e-100
"""An interval from time 0 that is no longer than this is an instant."""
_INSTANT = 1e-10  # and so is one this narrow, relative to its end
_ROUNDING = 1e-9  # masses that differ by a smaller share count as equal


@runtime_checkable
class HasInstants(Protocol):
    """A lifetime that gives the masses of instants itself, as that of a solved dynamic module does."""

    def instants(self, starts: Array, ends: Array) -> Array:
        """Return P(start < T <= end) for each instant."""


def _has_instants(lifetime: object) -> TypeGuard[HasInstants]:
    return issubclass(type(lifetime), HasInstants)  # Python caches this, and not isinstance of a protocol


@dataclass(frozen=True, eq=False)
class Law:
    """An event's time to failure in one case.

    Results have a row for each state of the uncertainty node, and a column for each time. If the node does not move
    this lifetime, they have a single row or no such axis.

    Attributes:
        event: The event's name, for messages.
        lifetime: The distribution. Each uncertain parameter is a column, with its value in each state.
        weights: The probability of each state.
    """

    event: str
    lifetime: Lifetime
    weights: Array

    def average(self, rows: Array) -> Array:
        """Sum the uncertainty node out of a result.

        Raises:
            ModelError: If the result is not finite.
        """
        if rows.ndim > 1:
            rows = self.weights @ rows if len(rows) > 1 else rows[0]
        if not math.isfinite(rows.sum()):
            raise self.not_computable()
        return rows

    def not_computable(self) -> ModelError:
        """Return the error for a law whose probabilities are not finite numbers."""
        message = "its lifetime cannot be computed. Check its parameters, and the range of any prior on them."
        return ModelError([Problem(("events", self.event), message)])

    def cdf_sf(self, times: Array) -> CdfSf:
        """Return P(T <= t) and P(T > t)."""
        with np.errstate(all="ignore"):
            return self.lifetime.cdf_sf(times)

    def instants(self, starts: Array, ends: Array) -> Array:
        """Return P(start < T <= end) for intervals so narrow that a difference would leave no digits."""
        if _has_instants(self.lifetime):
            return self.lifetime.instants(starts, ends)
        with np.errstate(all="ignore"):
            middles = np.where(starts > 0, (starts + ends) / 2, 0)
            mass = self.lifetime.density(middles) * (ends - starts)
            if np.isinf(mass).any() or not starts.all():
                # An infinite density needs the difference after all. At time 0, scipy may report one as 0. It shows
                # itself in a first half of the instant that holds at least as much as the second.
                at_start = self.cdf_sf(starts).cdf
                whole = self.cdf_sf(ends).cdf - at_start
                first_half = self.cdf_sf(ends / 2).cdf - at_start
                is_steep = (starts == 0) & (whole > 0) & (whole <= 2 * first_half * (1 + _ROUNDING))
                mass = np.where(np.isinf(mass) | is_steep, whole, mass)
        return mass

    def masses(self, breakpoints: Array) -> Array:
        """Return the mass up to the first breakpoint, between each and the next, and after the last."""
        if not len(breakpoints):
            return np.ones(1)
        cdf_sf = self.cdf_sf(breakpoints)
        steps = cdf_sf.steps()
        starts, ends = breakpoints[:-1], breakpoints[1:]
        narrow = _is_instant(starts, ends)
        if narrow.any():
            steps[..., narrow] = self.instants(starts[narrow], ends[narrow])
        return np.concatenate([cdf_sf.cdf[..., :1], steps, cdf_sf.sf[..., -1:]], axis=-1)

    def within(self, times: Array, after: float, by: float) -> Array:
        """Return the ``masses`` of many partitions at once, counting only failures in the window ``(after, by]``.

        Args:
            times: The rising breakpoints of one partition in each column.
            after: The start of the window, or minus infinity.
            by: The end of the window, or infinity.

        Returns:
            An array whose axes are for the uncertainty node's states, the intervals and the partitions.
        """
        has_start, has_end = math.isfinite(after), math.isfinite(by)
        columns = times.shape[1]
        if not has_start and not has_end:  # the usual questions, which have quick answers
            if len(times) == 0:
                return np.ones((1, 1, columns))
            if len(times) == 1:
                return np.stack(self.cdf_sf(times[0]), axis=-2).reshape(-1, 2, columns)

        # A breakpoint outside the window moves to its edge, which leaves the intervals outside it empty.
        by = max(after, by)
        row = np.ones((1, columns))
        bounds = np.vstack([after * row, times.clip(after, by), by * row])
        distinct, position = np.unique(bounds.clip(0), return_inverse=True)
        cdf, sf = (np.atleast_2d(side)[:, position.reshape(bounds.shape)] for side in self.cdf_sf(distinct))
        if not has_start:  # a failure at time 0 then counts
            cdf[:, 0], sf[:, 0] = 0, 1
        if not has_end:  # and so does never failing
            cdf[:, -1], sf[:, -1] = 1, 0
        masses = probability_between(CdfSf(cdf[:, :-1], sf[:, :-1]), CdfSf(cdf[:, 1:], sf[:, 1:]))

        starts, ends = bounds[:-1], bounds[1:]
        narrow = _is_instant(starts, ends) & (starts >= 0) & (starts < ends)
        if narrow.any():
            masses[:, narrow] = self.instants(starts[narrow], ends[narrow])
        return masses


def _is_instant(starts: Array, ends: Array) -> Mask:
    with np.errstate(invalid="ignore"):
        return np.isfinite(ends) & np.where(starts > 0, ends - starts <= _INSTANT * ends, ends <= FIRST_INSTANT)
