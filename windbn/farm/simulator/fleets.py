"""Vessels, their trips, and the jobs that wait for them."""

import math
from dataclasses import dataclass

from windbn.farm.model.plan import Plan, Task
from windbn.farm.model.sections import Vessel
from windbn.farm.simulator import access
from windbn.farm.simulator.weather import Hours

STOPPED, RUNNING, SERVICE = LEVELS = range(3)
"""A job's priority: its turbine is stopped, or runs on with a failed part, or is due for service."""
BEGUN = 2**40
"""Taken from a job's rank once work on it has begun, which puts it first."""


class Fleet:
    """The vessels of one kind, and the jobs that wait for them. Jobs that need no vessel have an endless fleet."""

    def __init__(self, name: str, vessel: Vessel, plan: Plan, weather: Hours, is_endless: bool = False) -> None:
        self.name, self.vessel, self.seats, self.slots = name, vessel, vessel.seats, vessel.turbines_at_once
        self.travel, self.shortest = access.trip_hours(plan, vessel)
        self.lead = 24 * (vessel.mobilisation_days or 0) + plan.travel_h(vessel) - self.travel
        self.shifts, self.departures = access.departures(plan, vessel, weather)
        self.windows = zip(self.departures.starts.tolist(), self.departures.ends.tolist(), strict=True)
        self.opens = self.last_departure = -math.inf
        self.daily = None if is_endless or vessel.day_and_night or vessel.on_call else plan.shift  # plans its work
        self.stays_out = vessel.day_and_night or not plan.shift or plan.shift.hours == 24
        self.is_chartered = vessel.is_chartered
        self.idle: float = math.inf if is_endless else 0 if self.is_chartered else vessel.count
        self.queues: list[dict[int, list[tuple[int, Job]]]] = [{} for _ in LEVELS]  # by the technicians needed
        self.ready: list[Trip] = []  # trips that may take another job
        self.open_jobs = self.begun_jobs = 0
        self.is_called = self.is_overtime = False
        self.alarm = -math.inf
        self.charters: list[list[float]] = []  # when each was called, arrived and left
        self.lacks_crew = False
        self.lack_changes: list[float] = []  # between a lack of vessels, which is first, and one of technicians


class Job:
    """It is ``raised``, then ``planned``, and has so many hours ``left`` until it has ``ended``."""

    def __init__(self, number: int, turbine: int, task: Task, fleet: Fleet | None, level: int, now: float) -> None:
        self.number = self.rank = number
        self.turbine, self.task, self.fleet, self.level = turbine, task, fleet, level
        self.left, self.raised, self.planned, self.ended = task.hours, now, now, math.inf
        self.is_queued = False
        self.trip: Trip | None = None


@dataclass(slots=True, eq=False)
class Trip:
    """A vessel away from port. It must turn back at ``leaves``. Of those ``aboard``, some may be ``free``."""

    fleet: Fleet
    departed: float
    leaves: float
    aboard: int = 0
    free: int = 0
    jobs: int = 0
