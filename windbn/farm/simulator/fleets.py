"""The state of a run's vessels, their trips, and the jobs that wait for them. ``logistics`` changes that state."""

import math
from dataclasses import dataclass, field

from windbn.farm.model.plan import Plan, Task
from windbn.farm.model.sections import DAY, Vessel
from windbn.farm.simulator.access import access_of
from windbn.farm.simulator.weather import Hours

# A job's priority. A lower number is served first. They are plain integers, since the event loop compares them often.
STOPPED = 0  # its turbine is stopped
RUNNING = 1  # its turbine runs on with a failed part
SERVICE = 2  # its turbine is due for a service
PRIORITIES = (STOPPED, RUNNING, SERVICE)

BEGUN = 2**40
"""What is taken from a job's rank once work on it has begun. The rank is then negative, which puts the job first."""

Queues = dict[int, list[tuple[int, "Job"]]]
"""The waiting jobs of one priority. For each size of crew there is a heap of the jobs that need it, by rank."""


@dataclass(slots=True, eq=False)
class Charter:
    """One hire of a fleet: when it was ``called``, when it ``arrived``, and when it ``left``, if it has."""

    called: float
    arrived: float
    left: float = math.inf


class Fleet:
    """The vessels of one kind, and the jobs that wait for them.

    Jobs that need no vessel have an endless fleet that takes no time to travel, so that one set of rules serves all.

    Attributes:
        name: The vessel's name in the model.
        vessel: Its section of the model.
        access: When it can set out.
        seats: The most technicians on one vessel.
        most_jobs: The most jobs that one vessel serves at once.
        travel: The hours of each way to the farm.
        shortest_work: The least hours of work that are worth a trip.
        is_chartered: Whether it is hired when needed, and is not always on site.
        lead_time: The hours from the call of a charter until it can work.
        planning_shift: The shift at whose start its work is planned, or None if it takes jobs at once.
        stays_out: Whether no end of a shift brings it back to port.
        windows: The first and last time of departure of each window that is still to come.
        opens: The first time of departure of the current or next window.
        last_departure: The last time of departure of that window.
        alarm: The opening for which the agenda has a reminder. No vessel can set out before it.
        idle: The number of vessels in port.
        queues: The waiting jobs of each priority.
        ready: The trips that may take another job.
        open_jobs: The number of jobs that are not done.
        begun_jobs: The number of those on which work has begun.
        is_called: Whether a charter is on its way or here.
        is_overtime: Whether the charter has expired, so that only begun jobs may go on.
        charters: Each hire so far.
        lacks_crew: Whether stopped turbines now wait for technicians, and not for a vessel.
        lack_changes: The times at which ``lacks_crew`` changed. It starts as false.
    """

    def __init__(self, name: str, vessel: Vessel, plan: Plan, weather: Hours, is_endless: bool = False) -> None:
        self.name = name
        self.vessel = vessel
        self.access = access_of(plan, vessel, weather)
        self.seats = vessel.seats
        self.most_jobs = vessel.turbines_at_once
        self.travel = self.access.travel_h
        self.shortest_work = self.access.shortest_work_h
        self.is_chartered = vessel.is_chartered
        # A vessel that stays at the farm travels once, as a part of its mobilisation.
        self.lead_time = DAY * (vessel.mobilisation_days or 0) + plan.travel_h(vessel) - self.travel
        takes_jobs_at_once = is_endless or vessel.day_and_night or vessel.on_call
        self.planning_shift = None if takes_jobs_at_once else plan.shift
        self.stays_out = vessel.day_and_night or not plan.shift or plan.shift.hours == DAY

        departures = self.access.departures
        self.windows = zip(departures.starts.tolist(), departures.ends.tolist(), strict=True)
        self.opens = self.last_departure = self.alarm = -math.inf

        self.idle: float = vessel.count
        if is_endless:
            self.idle = math.inf
        elif self.is_chartered:
            self.idle = 0
        self.queues: list[Queues] = [{} for _ in PRIORITIES]
        self.ready: list[Trip] = []
        self.open_jobs = self.begun_jobs = 0
        self.is_called = self.is_overtime = False
        self.charters: list[Charter] = []
        self.lacks_crew = False
        self.lack_changes: list[float] = []


class Job:
    """One repair or service of one turbine.

    Attributes:
        number: Its position among the run's jobs.
        rank: Its position in a queue: its number, less ``BEGUN`` once work has begun.
        turbine: Its turbine's number, from 0.
        task: Its kind.
        fleet: The fleet that does it, or None if it is never done.
        priority: ``STOPPED``, ``RUNNING`` or ``SERVICE``.
        hours_left: The work that will remain after the current stint.
        raised: When the part failed or the service fell due.
        planned: When it joined a queue.
        ended: When it was done, or infinity.
        is_queued: Whether it is in one of its fleet's queues.
        trip: The trip whose crew is at work on it now.
    """

    __slots__ = (
        "ended",
        "fleet",
        "hours_left",
        "is_queued",
        "number",
        "planned",
        "priority",
        "raised",
        "rank",
        "task",
        "trip",
        "turbine",
    )

    def __init__(self, number: int, turbine: int, task: Task, fleet: Fleet | None, priority: int, now: float) -> None:
        self.number = self.rank = number
        self.turbine = turbine
        self.task = task
        self.fleet = fleet
        self.priority = priority
        self.hours_left = task.hours
        self.raised = self.planned = now
        self.ended = math.inf
        self.is_queued = False
        self.trip: Trip | None = None


@dataclass(slots=True, eq=False)
class Trip:
    """One vessel that is away from port.

    Attributes:
        fleet: The fleet that it belongs to.
        departed: When it left port.
        turns_back: When it must leave the farm, to be home before its window ends.
        aboard: The technicians that it has taken from port.
        free: Those of them who have finished a job, and can take another.
        jobs: The number of jobs that its crews are at work on.
    """

    fleet: Fleet
    departed: float
    turns_back: float
    aboard: int = 0
    free: int = 0
    jobs: int = 0


@dataclass(slots=True, eq=False)
class Stints:
    """Every spell of work of a run, in the order in which the crews were sent. Each list has one item for each.

    Attributes:
        job: The number of the job.
        sent: When the crew set out for it.
        began: When the crew arrived and began to work.
        paused: When the job was done, or the crew had to leave.
    """

    job: list[int] = field(default_factory=list)
    sent: list[float] = field(default_factory=list)
    began: list[float] = field(default_factory=list)
    paused: list[float] = field(default_factory=list)
