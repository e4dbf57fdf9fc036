"""When a kind of vessel can work, given the shift and the weather.

Forecasts are perfect. A vessel may set out at the time t if the whole of::

    [t, t + 2 * travel + shortest work]

lies within one shift, and within one spell of wind and waves below its limits.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from windbn.base.arrays import Array, Mask
from windbn.farm.model.plan import Plan
from windbn.farm.model.sections import DAY, Shift, Vessel
from windbn.farm.simulator.weather import Hours

_LEAST_WORK_H = 1e-6  # so that every trip makes some progress


@dataclass(frozen=True, eq=False)
class Spans:
    """Intervals of time that are in order and do not overlap. Each includes its start, and not its end."""

    starts: Array
    ends: Array

    def holds(self, times: Array) -> Mask:
        """Return whether each time lies in one of the intervals."""
        return np.searchsorted(self.starts, times, "right") > np.searchsorted(self.ends, times, "right")

    def __and__(self, other: Self) -> "Spans":
        """Return the times that are in both."""
        starts = np.union1d(self.starts[other.holds(self.starts)], other.starts[self.holds(other.starts)])
        return Spans(starts, np.minimum(self._next_ends(starts), other._next_ends(starts)))

    def _next_ends(self, times: Array) -> Array:
        return self.ends[np.searchsorted(self.ends, times, "right")]

    def with_room(self, hours: float) -> "Spans":
        """Return the times from which at least so many hours of their interval are left."""
        fits = self.ends - hours >= self.starts
        return Spans(self.starts[fits], self.ends[fits] - hours)


ALWAYS = Spans(np.zeros(1), np.array([math.inf]))


@dataclass(frozen=True, eq=False)
class Access:
    """When one kind of vessel can set out, work and be back in time.

    Attributes:
        travel_h: The hours of each way to the farm. It is 0 for a vessel that works day and night, and so stays there.
        shortest_work_h: The least work that is worth a trip.
        by_shift: The times of departure that the shift allows.
        departures: The times of departure that both the shift and the weather allow.
    """

    travel_h: float
    shortest_work_h: float
    by_shift: Spans
    departures: Spans


def access_of(plan: Plan, vessel: Vessel, weather: Hours) -> Access:
    """Return when a vessel can set out in this weather."""
    if vessel.day_and_night:
        travel, shifts = 0.0, ALWAYS
    else:
        travel, shifts = plan.travel_h(vessel), _shifts(plan.shift, plan.horizon)
    shortest_work = max(vessel.shortest_work_h, _LEAST_WORK_H)
    shortest_trip = 2 * travel + shortest_work
    workable = shifts & _calm_spells(vessel, weather)
    return Access(travel, shortest_work, shifts.with_room(shortest_trip), workable.with_room(shortest_trip))


def _shifts(shift: Shift | None, horizon: float) -> Spans:
    """Return each day's shift. That of the day before the run counts too, since it may pass midnight."""
    if shift is None or shift.hours == DAY:
        return ALWAYS
    starts = shift.start + DAY * np.arange(-1, horizon / DAY + 2)
    starts = starts[starts + shift.hours > 0]
    return Spans(np.maximum(starts, 0), starts + shift.hours)


def _calm_spells(vessel: Vessel, weather: Hours) -> Spans:
    """Return the hours within the vessel's limits. A spell that reaches the end of the series never ends."""
    limits = ((weather.wind, vessel.wind_limit_ms), (weather.waves, vessel.wave_limit_m))
    within_limits = [series <= limit for series, limit in limits if series is not None and limit < math.inf]
    if not within_limits:
        return ALWAYS
    is_calm = np.logical_and.reduce(within_limits)
    changes = np.flatnonzero(np.diff(np.r_[False, is_calm, False])).astype(float)  # starts and ends, in turn
    changes[changes == len(is_calm)] = math.inf
    return Spans(changes[::2], changes[1::2])
