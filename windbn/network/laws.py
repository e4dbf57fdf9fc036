"""An event's time to failure in one case. Both engines take their numbers from here."""

import math
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, CdfSf, Mask, probability_between
from windbn.base.errors import ModelError, Problem
from windbn.model.lifetimes import Lifetime

FIRST_INSTANT = 1e-100
"""An interval from time 0 that is no longer than this is an instant."""
_INSTANT = 1e-10  # and so is one this narrow, relative to its end


@dataclass(frozen=True, eq=False)
class Law:
    """A lifetime in each state of its uncertainty node. Results have a row a state and a column a time."""

    event: str
    lifetime: Lifetime
    weights: Array

    def average(self, rows: Array) -> Array:
        """Sum the uncertainty node out. A lifetime that it does not move has a single row."""
        if rows.ndim > 1:
            rows = self.weights @ rows if len(rows) > 1 else rows[0]
        if not math.isfinite(rows.sum()):
            message = "its lifetime cannot be computed. Check its parameters, and the range of any prior on them."
            raise ModelError([Problem(("events", self.event), message)])
        return rows

    def cdf_sf(self, times: Array) -> CdfSf:
        """P(T <= t) and P(T > t)."""
        with np.errstate(all="ignore"):
            return self.lifetime.cdf_sf(times)

    def instants(self, starts: Array, ends: Array) -> Array:
        """P(start < T <= end) for intervals so narrow that a difference would leave no digits."""
        if own := getattr(self.lifetime, "instants", None):
            return own(starts, ends)
        with np.errstate(all="ignore"):
            mass = self.lifetime.density(np.where(starts > 0, (starts + ends) / 2, 0)) * (ends - starts)
            if np.isinf(mass).any() or not starts.all():
                # An infinite density needs the difference after all. At time 0, scipy may report one as 0.
                start = self.cdf_sf(starts).cdf
                whole, half = (self.cdf_sf(end).cdf - start for end in (ends, ends / 2))
                is_steep = (starts == 0) & (whole > 0) & (whole <= 2 * half * (1 + 1e-9))
                mass = np.where(np.isinf(mass) | is_steep, whole, mass)
        return mass

    def masses(self, breakpoints: Array) -> Array:
        """The probability of each state: up to the first breakpoint, between each and the next, and after the last."""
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
        """The same for each column of rising ``times``, counting only what lies in ``(after, by]``.

        The result always has the axis for the uncertainty node, before those for the states and the columns.
        """
        has_start, has_end = math.isfinite(after), math.isfinite(by)
        if len(times) == 1 and not has_start and not has_end:
            return np.stack(self.cdf_sf(times[0]), axis=-2).reshape(-1, 2, times.shape[1])
        if not len(times) and not has_start and not has_end:
            return np.ones((1, 1, times.shape[1]))
        edge = np.ones((1, times.shape[1]))
        bounds = np.vstack([after * edge, times.clip(after, max(after, by)), max(after, by) * edge])
        distinct, position = np.unique(bounds.clip(0), return_inverse=True)
        below, above = (np.atleast_2d(side)[:, position.reshape(bounds.shape)] for side in self.cdf_sf(distinct))
        if not has_start:
            below[:, 0], above[:, 0] = 0, 1
        if not has_end:
            below[:, -1], above[:, -1] = 1, 0
        cdf_sf, starts, ends = CdfSf(below, above), bounds[:-1], bounds[1:]
        steps = probability_between(cdf_sf.at(np.s_[:, :-1]), cdf_sf.at(np.s_[:, 1:]))
        if (narrow := _is_instant(starts, ends) & (starts >= 0) & (starts < ends)).any():
            steps[:, narrow] = self.instants(starts[narrow], ends[narrow])
        return steps


def _is_instant(starts: Array, ends: Array) -> Mask:
    with np.errstate(invalid="ignore"):
        return np.isfinite(ends) & np.where(starts > 0, ends - starts <= _INSTANT * ends, ends <= FIRST_INSTANT)
