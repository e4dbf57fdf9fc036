"""When a kind of vessel can work: the shift and the weather together."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from windbn.base.arrays import Array, Mask
from windbn.farm.model.plan import Plan
from windbn.farm.model.sections import Shift, Vessel
from windbn.farm.simulator.weather import Hours


@dataclass(frozen=True, eq=False)
class Spans:
    """Intervals of time, in order and apart."""

    starts: Array
    ends: Array

    def holds(self, times: Array) -> Mask:
        return np.searchsorted(self.starts, times, "right") > np.searchsorted(self.ends, times, "right")

    def __and__(self, other: Self) -> "Spans":
        starts = np.union1d(self.starts[other.holds(self.starts)], other.starts[self.holds(other.starts)])
        ours, theirs = (each.ends[np.searchsorted(each.ends, starts, "right")] for each in (self, other))
        return Spans(starts, np.minimum(ours, theirs))

    def with_room(self, hours: float) -> "Spans":
        """The moments from which so many hours are left."""
        fits = self.ends - hours >= self.starts
        return Spans(self.starts[fits], self.ends[fits] - hours)


ALWAYS = Spans(np.zeros(1), np.array([math.inf]))


def _shifts(shift: Shift | None, horizon: float) -> Spans:
    if shift is None or shift.hours == 24:
        return ALWAYS
    starts = shift.start + 24 * np.arange(-1, horizon / 24 + 2)
    starts = starts[starts + shift.hours > 0]
    return Spans(np.maximum(starts, 0), starts + shift.hours)


def _calm(vessel: Vessel, weather: Hours) -> Spans:
    """The hours within the vessel's limits. A spell that reaches the end of the series goes on."""
    limits = ((weather.wind, vessel.wind_limit_ms), (weather.waves, vessel.wave_limit_m))
    if not (within := [series <= limit for series, limit in limits if series is not None and limit < math.inf]):
        return ALWAYS
    is_calm = np.logical_and.reduce(within)
    changes = np.flatnonzero(np.diff(np.r_[False, is_calm, False])).astype(float)
    changes[changes == len(is_calm)] = math.inf
    return Spans(changes[::2], changes[1::2])


def trip_hours(plan: Plan, vessel: Vessel) -> tuple[float, float]:
    """Of each way to the farm, where a vessel that works day and night stays; and of the least work worth going for."""
    return 0.0 if vessel.day_and_night else plan.travel_h(vessel), max(vessel.shortest_work_h, 1e-6)


def departures(plan: Plan, vessel: Vessel, weather: Hours) -> tuple[Spans, Spans]:
    """When a vessel can set out, work and be back in time: by the shift alone, and by the weather too."""
    travel, shortest = trip_hours(plan, vessel)
    shifts = ALWAYS if vessel.day_and_night else _shifts(plan.shift, plan.horizon)
    return shifts.with_room(2 * travel + shortest), (shifts & _calm(vessel, weather)).with_room(2 * travel + shortest)
