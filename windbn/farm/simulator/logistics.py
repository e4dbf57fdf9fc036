"""Who does which job, and when: queues, technicians, vessels and their trips."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Any

from windbn.farm.simulator.fleets import BEGUN, LEVELS, SERVICE, STOPPED, Fleet, Job, Trip

_ROUNDING = 1e-9


@dataclass(eq=False)
class Logistics:
    """``agenda`` is a heap of times, with what to call then. ``stints`` holds each job's spells of travel and work."""

    fleets: list[Fleet]
    pool: float
    on_start: Callable[[Job, float, float], None]
    on_done: Callable[[Job, float], None]
    agenda: list[tuple[float, int, Any, Any]] = field(default_factory=list)
    stints: list[tuple[int, float, float, float]] = field(default_factory=list)
    order: Any = field(default_factory=count)
    _emptied: list[Trip] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._crew = self.pool
        self._turns = [(fleet, level, fleet.queues[level]) for level in LEVELS for fleet in self.fleets]

    def plan(self, time: float, action: Callable[[Any, float], None] | None, subject: Any) -> None:
        heappush(self.agenda, (time, next(self.order), action, subject))

    def add(self, job: Job, fleet: Fleet, now: float) -> None:
        if fleet.daily and 0 < (since := (now - fleet.daily.start) % 24) < fleet.daily.hours:
            job.planned = 24 * round((now - since - fleet.daily.start) / 24 + 1) + fleet.daily.start
            self.plan(job.planned, self._queue, job)
        else:
            self._queue(job, now)
        fleet.open_jobs += 1
        if fleet.is_chartered:
            self._call(fleet, now)

    def move(self, job: Job, level: int) -> None:
        """Give a job another priority."""
        if job.fleet and job.is_queued:
            queues, need = job.fleet.queues[job.level], job.task.technicians
            queues[need].remove((job.rank, job))
            heapify(queues[need])
            if not queues[need]:
                del queues[need]
            job.level = level
            self._queue(job, 0.0)
        job.level = level

    def _queue(self, job: Any, now: float) -> None:
        job.is_queued = True
        heappush(job.fleet.queues[job.level].setdefault(job.task.technicians, []), (job.rank, job))

    def dispatch(self, now: float) -> None:
        """Start all that can start. Technicians in port are kept from lower levels while a job waits for more."""
        kept_for = SERVICE
        for fleet, level, queues in self._turns:
            if not queues or (now < fleet.alarm and not fleet.ready):
                continue
            if level and fleet.stays_out and self._gives_way(fleet, level, now, kept_for):
                continue
            if self._serve(fleet, level, now, level <= kept_for):
                kept_for = min(kept_for, level)
        while self._emptied:
            if not (trip := self._emptied.pop()).jobs and trip in trip.fleet.ready:
                trip.fleet.ready.remove(trip)
                self.plan(now + trip.fleet.travel, self._in_port, trip)

    def _gives_way(self, fleet: Fleet, level: int, now: float, kept_for: int) -> bool:
        """Where no shift brings all back to port, small jobs could keep a vessel and its crews from an urgent one."""
        if fleet.travel and level > kept_for:
            return True
        urgent = (need for queues in fleet.queues[:level] for need in queues)
        return now >= fleet.opens and not fleet.is_overtime and any(need <= self._crew for need in urgent)

    def _serve(self, fleet: Fleet, level: int, now: float, may_draw: bool) -> bool:
        """Returns whether a job waits only for technicians."""
        queues = fleet.queues[level]
        while now > fleet.last_departure:
            fleet.opens, fleet.last_departure = next(fleet.windows, (math.inf, math.inf))
        is_open, lacks_crew, needs = now >= fleet.opens, False, list(queues)
        while needs:
            need = needs[0] if len(needs) == 1 else min(needs, key=queues.__getitem__)
            heap, trip = queues[need], None
            if not fleet.is_overtime or heap[0][0] < 0:
                has_crew = not need or (may_draw and need <= self.pool)
                trip = self._join(fleet, need, now, may_draw) if fleet.ready else None
                if not trip and is_open and fleet.idle and has_crew:
                    fleet.idle -= 1
                    trip = Trip(fleet, now, fleet.last_departure + fleet.shortest + fleet.travel)
                    fleet.ready.append(trip)
                lacks_crew |= not trip and not has_crew
            if trip:
                self._start(heappop(heap)[1], trip, now)
            if not trip or not heap:
                needs.remove(need)
            if not heap:
                del queues[need]
        if queues and not is_open and fleet.alarm < fleet.opens:
            fleet.alarm = fleet.opens
            self.plan(fleet.opens, None, None)
        if level == STOPPED and queues and is_open and lacks_crew != fleet.lacks_crew:
            fleet.lacks_crew = lacks_crew
            fleet.lack_changes.append(now)
        return lacks_crew and is_open and fleet.idle > 0 and any(need <= self._crew for need in queues)

    def _join(self, fleet: Fleet, need: int, now: float, may_draw: bool) -> Trip | None:
        """A trip with enough free technicians, or one that is still where more can board."""
        for trip in fleet.ready:
            if trip.jobs < fleet.slots and now + fleet.shortest <= trip.leaves:
                if (more := need - trip.free) <= 0:
                    return trip
                is_near = trip.departed == now or not fleet.travel
                if is_near and may_draw and more <= self.pool and trip.aboard + more <= fleet.seats:
                    return trip
        return None

    def _start(self, job: Job, trip: Trip, now: float) -> None:
        fleet, need = trip.fleet, job.task.technicians
        if (more := need - trip.free) > 0:
            self.pool -= more
            trip.aboard += more
            trip.free = 0
        else:
            trip.free -= need
        trip.jobs += 1
        if trip.jobs == fleet.slots:
            fleet.ready.remove(trip)
        if job.rank >= 0:
            job.rank -= BEGUN
            fleet.begun_jobs += 1
        start = max(now, trip.departed + fleet.travel)
        end = start + job.left
        if end > trip.leaves + _ROUNDING:
            job.left, end = end - trip.leaves, trip.leaves
        else:
            job.left = 0.0
        job.trip, job.is_queued = trip, False
        self.stints.append((job.number, now, start, end))
        heappush(self.agenda, (end, next(self.order), self._stop, job))
        if job.level == SERVICE:
            self.on_start(job, start, end)

    def _stop(self, job: Job, now: float) -> None:
        """The job is done, or its crew must leave."""
        trip: Any = job.trip
        fleet, job.trip = trip.fleet, None
        if trip.jobs == fleet.slots:
            fleet.ready.append(trip)
        trip.jobs -= 1
        if job.left:
            self._queue(job, now)
        else:
            fleet.open_jobs -= 1
            fleet.begun_jobs -= 1
            job.ended = now
            self.on_done(job, now)
        if fleet.travel:
            trip.free += job.task.technicians
            if not trip.jobs:
                self._emptied.append(trip)
        else:
            self.pool += job.task.technicians
            trip.aboard -= job.task.technicians
            if not trip.jobs:
                fleet.ready.remove(trip)
                self._in_port(trip, now)

    def _in_port(self, trip: Trip, now: float) -> None:
        self.pool += trip.aboard
        trip.fleet.idle += 1
        if trip.fleet.is_overtime or (trip.fleet.is_chartered and not trip.fleet.vessel.charter_days):
            self._release(trip.fleet, now)

    def _call(self, fleet: Fleet, now: float) -> None:
        if not fleet.is_called and fleet.vessel.count and fleet.open_jobs >= fleet.vessel.requests:
            fleet.is_called = True
            fleet.charters.append([now, now + fleet.lead, math.inf])
            self.plan(now + fleet.lead, self._arrive, fleet)

    def _arrive(self, fleet: Fleet, now: float) -> None:
        fleet.idle = fleet.vessel.count
        if fleet.vessel.charter_days:
            self.plan(now + 24 * fleet.vessel.charter_days, self._expire, fleet)

    def _expire(self, fleet: Fleet, now: float) -> None:
        fleet.is_overtime = True
        self._release(fleet, now)

    def _release(self, fleet: Fleet, now: float) -> None:
        """After its charter a vessel finishes what it has begun. With no fixed charter it does all that there is."""
        if fleet.idle == fleet.vessel.count and not (fleet.begun_jobs if fleet.is_overtime else fleet.open_jobs):
            fleet.idle, fleet.is_called, fleet.is_overtime = 0, False, False
            fleet.charters[-1][2] = now
            self._call(fleet, now)
