"""One life of a farm: the event loop, and what failures and finished jobs do to a turbine."""

import math
from dataclasses import dataclass, field
from heapq import heappop

from windbn.farm.model.plan import Plan
from windbn.farm.model.sections import Vessel
from windbn.farm.simulator import failures
from windbn.farm.simulator.clocks import Part, Streams
from windbn.farm.simulator.fleets import RUNNING, SERVICE, STOPPED, Fleet, Job
from windbn.farm.simulator.logistics import Logistics
from windbn.farm.simulator.tree_turbine import TreeTurbine
from windbn.farm.simulator.weather import Hours

NO_JOB = -1
"""In place of a job's number, for a stop that a house event caused."""

_ON_FOOT = Vessel(turbines_at_once=1, shortest_work_h=0)  # for jobs that need technicians, and no vessel
_REMOTE = Vessel(turbines_at_once=1, shortest_work_h=0, day_and_night=True)  # for jobs that need neither
_JOBS_ALLOWED = 1.1 * failures.MOST_JOBS  # a farm that is expected to stay within the limit may pass it by chance


@dataclass(slots=True, eq=False)
class Stop:
    """A time in which a failure keeps a turbine from running.

    Attributes:
        turbine: The turbine's number, from 0.
        job: The number of the job that ended the stop, or of the one that began it if it has not ended.
        start: When the turbine stopped.
        end: When it ran again, or infinity.
    """

    turbine: int
    job: int
    start: float
    end: float = math.inf


@dataclass(slots=True, eq=False)
class _Turbine:
    """The state of one turbine.

    Attributes:
        number: Its number, from 0.
        stop: The stop that it is in, if any.
        service_start: The start of its latest spell of service, in which it cannot fail.
        service_end: The end of that spell.
        services_due: The services that have fallen due and are not yet done.
        failed_inputs: The number of failed inputs of each gate of its fault tree.
        tree_repairs: The open jobs of events under the tree's top. It is a dictionary, to keep their order.
        held: The parts whose next failure is to be drawn when the turbine runs again.
    """

    number: int
    stop: Stop | None = None
    service_start: float = -math.inf
    service_end: float = -math.inf
    services_due: set[str] = field(default_factory=set)
    failed_inputs: dict[str, int] = field(default_factory=dict)
    tree_repairs: dict[Job, None] = field(default_factory=dict)
    held: list[str] = field(default_factory=list)


class Run:
    """One life of a farm. ``simulate`` fills ``jobs``, ``stops``, the logistics' stints and the fleets' charters.

    Args:
        plan: The farm.
        tree: Its turbine's fault tree, if it has one.
        weather: The weather of this run.
        has_limits: Whether that weather stops vessels.
        streams: The random numbers of this run.
    """

    def __init__(
        self, plan: Plan, tree: TreeTurbine | None, weather: Hours, has_limits: bool, streams: Streams
    ) -> None:
        self.plan = plan
        self.weather = weather
        self.jobs: list[Job] = []
        self.stops: list[Stop] = []
        self.fleets, self._fleet_of = _fleets(plan, weather if has_limits else Hours())
        technicians = plan.technicians.count if plan.technicians else math.inf
        self.logistics = Logistics(self.fleets, technicians, self._service_starts, self._job_done)
        self._tree = tree
        self._streams = streams
        self._tasks = plan.tasks
        self._horizon = plan.horizon
        self._turbines = [_Turbine(number) for number in range(plan.turbines)]
        self._tree_parts = tree.parts(weather, streams) if tree else {}
        self._parts: dict[str, list[Part]] = self._tree_parts | failures.parts(plan, weather, streams)
        self._guard = failures.RunawayGuard(len(self._parts) * plan.turbines, plan.horizon)

    def simulate(self) -> None:
        """Handle the foreseen events and those of the agenda, in order of time, until the farm's life ends."""
        self._start_parts()
        agenda = self.logistics.agenda
        for time, number, name in failures.foreseen(self.plan, self._streams):
            if time < self._horizon:
                # The agenda goes first, so that an instant repair ends before the next failure of the same moment.
                if agenda[0][0] <= time:
                    self._follow_agenda(until=time)
                self._meet_foreseen(self._turbines[number], name, time)
        self._follow_agenda(until=math.nextafter(self._horizon, 0))

    def _follow_agenda(self, until: float) -> None:
        """Handle the agenda's events up to and including this time."""
        logistics, agenda = self.logistics, self.logistics.agenda
        while agenda[0][0] <= until:
            now, _, action, subject = heappop(agenda)
            if action is not None:
                action(subject, now)
            if agenda[0][0] > now:  # all that happens at one moment is known before anyone sets out
                logistics.dispatch(now)

    def _start_parts(self) -> None:
        """Schedule each part's first failure. A house event has no task, and is failed from the start or never."""
        for name, parts in self._parts.items():
            for turbine, part in zip(self._turbines, parts, strict=True):
                if name in self._tasks:
                    self._schedule_failure(turbine, name, part.first)
                elif self._tree and part.first == 0:
                    is_down = self._tree.fail(turbine.failed_inputs, name)
                    if is_down and turbine.stop is None:
                        self._stop(turbine, NO_JOB, 0.0)

    # Failures and services

    def _meet_foreseen(self, turbine: _Turbine, name: str, now: float) -> None:
        """Raise the job of a foreseen service or failure, unless the turbine's state rules it out."""
        if self._tasks[name].repair is None:
            if name in turbine.services_due:  # the last one is still not done
                return
            turbine.services_due.add(name)
            self._raise_job(turbine, name, SERVICE, now)
        elif turbine.stop is not None or turbine.service_start <= now < turbine.service_end:
            return  # a turbine that does not run does not fail
        else:
            job = self._raise_job(turbine, name, STOPPED, now)
            self._stop(turbine, job.number, now)
        self.logistics.dispatch(now)

    def _schedule_failure(self, turbine: _Turbine, name: str, time: float) -> None:
        if time < self._horizon:
            self.logistics.schedule(time, self._part_fails, (turbine, name))

    def _part_fails(self, subject: tuple[_Turbine, str], now: float) -> None:
        """Fail a part. If its turbine is not running, draw another time instead, from when the turbine runs again."""
        turbine, name = subject
        self._guard.count(name, now)
        is_in_tree = name in self._tree_parts
        failed_from_start = now == 0 and is_in_tree  # several events may be, whichever of them stops the turbine
        if turbine.stop is not None and not failed_from_start:
            turbine.held.append(name)
        elif turbine.service_start <= now < turbine.service_end:
            part = self._parts[name][turbine.number]
            self._schedule_failure(turbine, name, part.failure_after(turbine.service_end))
        elif self._tree and is_in_tree:
            self._event_fails(self._tree, turbine, name, now)
        else:
            job = self._raise_job(turbine, name, STOPPED, now)
            self._stop(turbine, job.number, now)

    def _event_fails(self, tree: TreeTurbine, turbine: _Turbine, name: str, now: float) -> None:
        """Fail an event of the fault tree. If the top fails with it, all the tree's open repairs become urgent."""
        job = self._raise_job(turbine, name, RUNNING, now)
        if name not in tree.under_top:
            return
        turbine.tree_repairs[job] = None
        is_down = tree.fail(turbine.failed_inputs, name)
        if is_down:
            self._prioritise_repairs(turbine, STOPPED, now)
            if turbine.stop is None:
                self._stop(turbine, job.number, now)

    def _prioritise_repairs(self, turbine: _Turbine, priority: int, now: float) -> None:
        for job in turbine.tree_repairs:
            if job.priority != priority:
                self.logistics.set_priority(job, priority, now)

    def _raise_job(self, turbine: _Turbine, name: str, priority: int, now: float) -> Job:
        number = len(self.jobs)
        if number > _JOBS_ALLOWED:
            raise failures.too_many_jobs(f"{name!r} fails again and again")
        fleet = self._fleet_of[name]
        job = Job(number, turbine.number, self._tasks[name], fleet, priority, now)
        self.jobs.append(job)
        if fleet is not None:
            self.logistics.add(job, fleet, now)
        return job

    def _stop(self, turbine: _Turbine, job_number: int, now: float) -> None:
        turbine.stop = Stop(turbine.number, job_number, now)
        self.stops.append(turbine.stop)

    # What the logistics report

    def _service_starts(self, job: Job, start: float, end: float) -> None:
        """Note when a service stops its turbine. Stints that overlap make one spell."""
        turbine = self._turbines[job.turbine]
        if turbine.service_end >= start:
            start = min(start, turbine.service_start)
        turbine.service_start = start
        turbine.service_end = max(end, turbine.service_end)

    def _job_done(self, job: Job, now: float) -> None:
        """Mend the part, restart the turbine if nothing else keeps it down, and draw the failures that were held."""
        turbine, name = self._turbines[job.turbine], job.task.name
        if job.priority == SERVICE:
            turbine.services_due.remove(name)
            return
        if name in self._parts:
            if job.task.repair == "replace":
                self._parts[name][job.turbine].born = now
            turbine.held.append(name)

        restarts = name not in self._tree_parts
        if self._tree and job in turbine.tree_repairs:
            del turbine.tree_repairs[job]
            is_down = self._tree.repair(turbine.failed_inputs, name)
            restarts = job.priority == STOPPED and not is_down
            if restarts:
                self._prioritise_repairs(turbine, RUNNING, now)
        if restarts and turbine.stop is not None:
            turbine.stop.end = now
            turbine.stop.job = job.number
            turbine.stop = None

        while turbine.held and turbine.stop is None:
            held = turbine.held.pop()
            self._schedule_failure(turbine, held, self._parts[held][job.turbine].failure_after(now))


def _fleets(plan: Plan, weather: Hours) -> tuple[list[Fleet], dict[str, Fleet | None]]:
    """Return the fleets, with the chartered ones first, and the fleet of each task. One that is never done has None."""
    vessels = {name: Fleet(name, vessel, plan, weather) for name, vessel in (plan.vessels or {}).items()}
    on_foot = Fleet("", _ON_FOOT, plan, weather, is_endless=True)
    remote = Fleet("", _REMOTE, plan, weather, is_endless=True)
    fleet_of: dict[str, Fleet | None] = {}
    for name, task in plan.tasks.items():
        if task.repair == "none":
            fleet_of[name] = None
        elif task.vessel:
            fleet_of[name] = vessels[task.vessel]
        elif task.technicians:
            fleet_of[name] = on_foot
        else:
            fleet_of[name] = remote
    endless = [fleet for fleet in (on_foot, remote) if fleet in fleet_of.values()]
    return sorted([*vessels.values(), *endless], key=lambda fleet: not fleet.is_chartered), fleet_of
