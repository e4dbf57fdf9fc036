"""Who does which job, and when: the agenda, the queues, the technicians, and the vessels' trips and charters.

Jobs are served by priority. Within a priority, begun work comes first, and then the oldest job that a crew is free for.
Work is never broken off for a more urgent job.
"""

import math
from collections.abc import Callable
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Any, TypeVar

from windbn.farm.model.sections import DAY
from windbn.farm.simulator.fleets import BEGUN, PRIORITIES, SERVICE, STOPPED, Charter, Fleet, Job, Stints, Trip

Subject = TypeVar("Subject")

Agenda = list[tuple[float, int, Callable[[Any, float], None] | None, Any]]
"""A heap of ``(time, order, action, subject)``. At ``time`` the event loop calls ``action(subject, time)``.

``order`` keeps the events of one moment in the order in which they were scheduled. An event with no action only makes
the loop dispatch. The entries are plain tuples, because ``heapq`` compares those fastest.
"""

_ROUNDING_H = 1e-9  # a job that overruns its trip by no more than this is finished


class Logistics:
    """The fleets and technicians of one run.

    Args:
        fleets: The fleets, in the order in which they may take technicians.
        technicians: The size of the workforce, which may be infinite.
        on_service: What to call with a service's job and the start and end of each of its stints.
        on_done: What to call with a job and the time when it is done.

    Attributes:
        agenda: The events that are to come. It is never empty, since its last event is at infinity.
        stints: The spells of work so far.
    """

    def __init__(
        self,
        fleets: list[Fleet],
        technicians: float,
        on_service: Callable[[Job, float, float], None],
        on_done: Callable[[Job, float], None],
    ) -> None:
        self.agenda: Agenda = []
        self.stints = Stints()
        self._workforce = technicians
        self._in_port = technicians
        self._on_service = on_service
        self._on_done = on_done
        self._order = count()
        self._turns = [(fleet, priority, fleet.queues[priority]) for priority in PRIORITIES for fleet in fleets]
        self._emptied: list[Trip] = []  # trips that go home, unless the next dispatch gives them a job
        self._remind(math.inf)

    def schedule(self, time: float, action: Callable[[Subject, float], None], subject: Subject) -> None:
        """Put a call of ``action(subject, time)`` on the agenda."""
        heappush(self.agenda, (time, next(self._order), action, subject))

    def _remind(self, time: float) -> None:
        """Make the event loop dispatch at this time."""
        heappush(self.agenda, (time, next(self._order), None, None))

    # Queues

    def add(self, job: Job, fleet: Fleet, now: float) -> None:
        """Take on a new job. One that comes during a shift whose work is already planned waits for the next shift."""
        shift = fleet.planning_shift
        hours_into_shift = (now - shift.start) % DAY if shift else 0.0
        if shift and 0 < hours_into_shift < shift.hours:
            next_day = round((now - hours_into_shift - shift.start) / DAY + 1)
            job.planned = DAY * next_day + shift.start
            self.schedule(job.planned, self._queue, job)
        else:
            self._queue(job, now)
        fleet.open_jobs += 1
        if fleet.is_chartered:
            self._call_charter(fleet, now)

    def set_priority(self, job: Job, priority: int, now: float) -> None:
        """Give a job another priority, and move it to that queue if it is waiting in one."""
        if not (job.fleet and job.is_queued):
            job.priority = priority
            return
        queues, crew = job.fleet.queues[job.priority], job.task.technicians
        queues[crew].remove((job.rank, job))
        heapify(queues[crew])
        if not queues[crew]:
            del queues[crew]
        job.priority = priority
        self._queue(job, now)

    def _queue(self, job: Job, now: float) -> None:
        """Put a job in its fleet's queue. It takes ``now`` only so that it can be an action on the agenda."""
        assert job.fleet is not None
        job.is_queued = True
        heappush(job.fleet.queues[job.priority].setdefault(job.task.technicians, []), (job.rank, job))

    # Dispatch

    def dispatch(self, now: float) -> None:
        """Start every job that can start now, and send home the vessels that have nothing left to do.

        While a job waits only for more technicians, those in port are kept from jobs of a lower priority. Otherwise
        small jobs could keep a large crew from ever coming together.
        """
        lowest_with_crews = SERVICE  # the lowest priority that may take technicians from port
        for fleet, priority, queues in self._turns:
            if not queues or (now < fleet.alarm and not fleet.ready):
                continue
            may_board = priority <= lowest_with_crews
            if priority != STOPPED and fleet.stays_out and self._gives_way(fleet, priority, now, may_board):
                continue
            waits_for_crew = self._serve(fleet, priority, now, may_board)
            if waits_for_crew and may_board:
                lowest_with_crews = priority
        while self._emptied:
            trip = self._emptied.pop()
            if not trip.jobs and trip in trip.fleet.ready:
                trip.fleet.ready.remove(trip)
                self.schedule(now + trip.fleet.travel, self._return_to_port, trip)

    def _gives_way(self, fleet: Fleet, priority: int, now: float, may_board: bool) -> bool:
        """Return whether a fleet that stays out must leave the jobs of this priority for more urgent ones.

        No shift brings such a fleet back to port, so small jobs could keep its vessels and crews for ever.
        """
        if fleet.travel and not may_board:
            return True
        if now < fleet.opens or fleet.is_overtime:
            return False
        return any(crew <= self._workforce for queues in fleet.queues[:priority] for crew in queues)

    def _serve(self, fleet: Fleet, priority: int, now: float, may_board: bool) -> bool:
        """Start what can start of one fleet's jobs of one priority, and return whether one waits only for a crew.

        ``may_board`` is whether these jobs may take technicians from port.
        """
        while now > fleet.last_departure:
            fleet.opens, fleet.last_departure = next(fleet.windows, (math.inf, math.inf))
        is_open = now >= fleet.opens
        lacks_crew = False
        queues = fleet.queues[priority]
        crews = list(queues)  # the sizes of crew whose first job may still be able to start
        while crews:
            # Heaps compare by their first items, so this is the crew of the job with the lowest rank.
            crew = crews[0] if len(crews) == 1 else min(crews, key=queues.__getitem__)
            heap = queues[crew]
            trip = None
            if not fleet.is_overtime or heap[0][1].rank < 0:  # after its charter, a vessel only finishes begun work
                has_crew = not crew or (may_board and crew <= self._in_port)
                if fleet.ready:
                    trip = self._trip_to_join(fleet, crew, now, may_board)
                if trip is None and not has_crew:
                    lacks_crew = True
                elif trip is None and is_open and fleet.idle:
                    fleet.idle -= 1
                    trip = Trip(fleet, now, fleet.last_departure + fleet.shortest_work + fleet.travel)
                    fleet.ready.append(trip)
            if trip is None:
                crews.remove(crew)
                continue
            self._start_stint(heappop(heap)[1], trip, now)
            if not heap:
                crews.remove(crew)
                del queues[crew]

        if not queues:
            return False
        if not is_open:
            if fleet.alarm < fleet.opens:
                fleet.alarm = fleet.opens
                self._remind(fleet.opens)
            return False
        if priority == STOPPED and lacks_crew != fleet.lacks_crew:
            fleet.lacks_crew = lacks_crew
            fleet.lack_changes.append(now)
        return lacks_crew and fleet.idle > 0 and any(crew <= self._workforce for crew in queues)

    def _trip_to_join(self, fleet: Fleet, crew: int, now: float, may_board: bool) -> Trip | None:
        """Return a trip that has enough free technicians for a job, or that is still where more can board."""
        for trip in fleet.ready:
            if trip.jobs < fleet.most_jobs and now + fleet.shortest_work <= trip.turns_back:
                lacking = crew - trip.free
                if lacking <= 0:
                    return trip
                is_at_port = trip.departed == now or not fleet.travel
                if is_at_port and may_board and lacking <= self._in_port and trip.aboard + lacking <= fleet.seats:
                    return trip
        return None

    # Stints and trips

    def _start_stint(self, job: Job, trip: Trip, now: float) -> None:
        """Send a crew of this trip to a job, until the job is done or the vessel must turn back."""
        fleet, crew = trip.fleet, job.task.technicians
        boarding = crew - trip.free
        if boarding > 0:
            self._in_port -= boarding
            trip.aboard += boarding
            trip.free = 0
        else:
            trip.free -= crew
        trip.jobs += 1
        if trip.jobs == fleet.most_jobs:
            fleet.ready.remove(trip)
        if job.rank >= 0:
            job.rank -= BEGUN
            fleet.begun_jobs += 1
        job.trip = trip
        job.is_queued = False

        start = max(now, trip.departed + fleet.travel)
        end = start + job.hours_left
        if end > trip.turns_back + _ROUNDING_H:
            job.hours_left = end - trip.turns_back
            end = trip.turns_back
        else:
            job.hours_left = 0.0
        stints = self.stints
        stints.job.append(job.number)
        stints.sent.append(now)
        stints.began.append(start)
        stints.paused.append(end)
        heappush(self.agenda, (end, next(self._order), self._end_stint, job))  # ``schedule``, without the call's cost
        if job.priority == SERVICE:
            self._on_service(job, start, end)

    def _end_stint(self, job: Job, now: float) -> None:
        """Free a job's crew, because the job is done or the vessel must turn back."""
        trip = job.trip
        assert trip is not None
        fleet = trip.fleet
        job.trip = None
        if trip.jobs == fleet.most_jobs:
            fleet.ready.append(trip)
        trip.jobs -= 1
        if job.hours_left:
            self._queue(job, now)
        else:
            fleet.open_jobs -= 1
            fleet.begun_jobs -= 1
            job.ended = now
            self._on_done(job, now)

        if fleet.travel:  # the crew stays aboard, and may go straight on to another turbine
            trip.free += job.task.technicians
            if not trip.jobs:
                self._emptied.append(trip)
        else:  # the crew is back in port at once
            self._in_port += job.task.technicians
            trip.aboard -= job.task.technicians
            if not trip.jobs:
                fleet.ready.remove(trip)
                self._return_to_port(trip, now)

    def _return_to_port(self, trip: Trip, now: float) -> None:
        fleet = trip.fleet
        self._in_port += trip.aboard
        fleet.idle += 1
        if fleet.is_overtime or (fleet.is_chartered and not fleet.vessel.charter_days):
            self._release_charter(fleet, now)

    # Charters

    def _call_charter(self, fleet: Fleet, now: float) -> None:
        """Hire the fleet, if it is not hired already and enough jobs wait for it."""
        if not fleet.is_called and fleet.vessel.count and fleet.open_jobs >= fleet.vessel.requests:
            fleet.is_called = True
            arrival = now + fleet.lead_time
            fleet.charters.append(Charter(now, arrival))
            self.schedule(arrival, self._start_charter, fleet)

    def _start_charter(self, fleet: Fleet, now: float) -> None:
        fleet.idle = fleet.vessel.count
        if fleet.vessel.charter_days:
            self.schedule(now + DAY * fleet.vessel.charter_days, self._expire_charter, fleet)

    def _expire_charter(self, fleet: Fleet, now: float) -> None:
        fleet.is_overtime = True
        self._release_charter(fleet, now)

    def _release_charter(self, fleet: Fleet, now: float) -> None:
        """Let a hired fleet leave, if all its vessels are in port and it owes no more work.

        After a fixed charter it owes the jobs that it has begun. With no fixed charter it owes every open job.
        """
        jobs_owed = fleet.begun_jobs if fleet.is_overtime else fleet.open_jobs
        if fleet.idle == fleet.vessel.count and not jobs_owed:
            fleet.idle = 0
            fleet.is_called = fleet.is_overtime = False
            fleet.charters[-1].left = now
            self._call_charter(fleet, now)  # for the jobs that it did not begin
