"""One life of a farm, event by event."""

import math
from heapq import heappop

from windbn.farm.model.plan import Plan
from windbn.farm.model.sections import Vessel
from windbn.farm.simulator import failures
from windbn.farm.simulator.clocks import Part, Streams
from windbn.farm.simulator.fleets import RUNNING, SERVICE, STOPPED, Fleet, Job
from windbn.farm.simulator.logistics import Logistics
from windbn.farm.simulator.tree_turbine import TreeTurbine
from windbn.farm.simulator.weather import Hours

_ON_FOOT = Vessel(turbines_at_once=1, shortest_work_h=0)
_REMOTE = Vessel(turbines_at_once=1, shortest_work_h=0, day_and_night=True)


class _Turbine:
    __slots__ = ("counts", "due", "held", "number", "repairs", "service_end", "service_start", "stop")

    def __init__(self, number: int) -> None:
        self.number = number
        self.stop: list | None = None
        self.service_start = self.service_end = -math.inf
        self.due: set[str] = set()  # services that are not yet done
        self.counts: dict[str, int] = {}  # of each gate's failed inputs
        self.repairs: dict[Job, None] = {}  # of events under the top
        self.held: list[str] = []  # parts whose failure a stop has put off


class Run:
    """It leaves ``jobs``, and ``stops``: each a turbine, a start, an end and the job that ended it."""

    def __init__(
        self, plan: Plan, tree: TreeTurbine | None, weather: Hours, has_limits: bool, streams: Streams
    ) -> None:
        self.plan, self.tree, self.weather, self.streams = plan, tree, weather, streams
        limiting = weather if has_limits else Hours()
        fleets = {name: Fleet(name, vessel, plan, limiting) for name, vessel in (plan.vessels or {}).items()}
        on_foot, remote = (Fleet("", each, plan, limiting, is_endless=True) for each in (_ON_FOOT, _REMOTE))
        self._fleet_of = {
            name: None
            if task.repair == "none"
            else fleets[task.vessel]
            if task.vessel
            else on_foot
            if task.technicians
            else remote
            for name, task in plan.tasks.items()
        }
        in_use = [each for each in (on_foot, remote) if each in self._fleet_of.values()]
        self.fleets = sorted([*fleets.values(), *in_use], key=lambda fleet: not fleet.is_chartered)
        pool = plan.technicians.count if plan.technicians else math.inf
        self.logistics = Logistics(self.fleets, pool, self._service_starts, self._done)
        self.jobs: list[Job] = []
        self.stops: list[list] = []
        self._turbines = [_Turbine(number) for number in range(plan.turbines)]
        self._events = tree.parts(weather, streams) if tree else {}
        self._parts: dict[str, list[Part]] = self._events | failures.parts(plan, weather, streams)
        self._pace = failures.Pace(len(self._parts) * plan.turbines, plan.horizon)

    def simulate(self) -> "Run":
        logistics, agenda, horizon = self.logistics, self.logistics.agenda, self.plan.horizon
        for name, parts in self._parts.items():
            for turbine, part in zip(self._turbines, parts, strict=True):
                if name in self.plan.tasks:
                    self._expect(turbine, name, part.first)
                elif self.tree and not part.first and self.tree.set(turbine.counts, name, 1) and not turbine.stop:
                    self._stop(turbine, None, 0.0)  # by a house event
        logistics.plan(math.inf, None, None)
        for time, number, name in [*failures.foreseen(self.plan, self.streams), (math.nextafter(horizon, 0), 0, "")]:
            while agenda[0][0] <= time < horizon:  # an instant repair ends before the next failure of the same moment
                now, _, action, subject = heappop(agenda)
                if action:
                    action(subject, now)
                if agenda[0][0] > now:  # all that happens at one moment is known before anyone sets out
                    logistics.dispatch(now)
            if name and time < horizon and self._arrive(self._turbines[number], name, time):
                logistics.dispatch(time)
        return self

    def _arrive(self, turbine: _Turbine, name: str, now: float) -> bool:
        """A foreseen failure or service. Returns whether it makes a job."""
        if self.plan.tasks[name].repair is None:
            if name in turbine.due:
                return False
            turbine.due.add(name)
            self._raise(turbine, name, SERVICE, now)
        elif turbine.stop or turbine.service_start <= now < turbine.service_end:
            return False
        else:
            self._stop(turbine, self._raise(turbine, name, STOPPED, now), now)
        return True

    def _expect(self, turbine: _Turbine, name: str, time: float) -> None:
        if time < self.plan.horizon:
            self.logistics.plan(time, self._fail, (turbine, name))

    def _fail(self, subject: tuple[_Turbine, str], now: float) -> None:
        turbine, name = subject
        self._pace.count(name, now)
        if turbine.stop and not (now == 0 and name in self._events):
            turbine.held.append(name)
        elif turbine.service_start <= now < turbine.service_end:
            self._expect(turbine, name, self._parts[name][turbine.number].failure_after(turbine.service_end))
        elif not self.tree or name not in self._events:
            self._stop(turbine, self._raise(turbine, name, STOPPED, now), now)
        else:
            job = self._raise(turbine, name, RUNNING, now)
            if name in self.tree.under_top:
                turbine.repairs[job] = None
                if self.tree.set(turbine.counts, name, 1):
                    self._rank(turbine, STOPPED)
                    if not turbine.stop:
                        self._stop(turbine, job, now)

    def _rank(self, turbine: _Turbine, level: int) -> None:
        for job in turbine.repairs:
            if job.level != level:
                self.logistics.move(job, level)

    def _raise(self, turbine: _Turbine, name: str, level: int, now: float) -> Job:
        if len(self.jobs) > 1.1 * failures.MOST_JOBS:
            raise failures.too_many(f"{name!r} fails again and again")
        fleet = self._fleet_of[name]
        self.jobs.append(job := Job(len(self.jobs), turbine.number, self.plan.tasks[name], fleet, level, now))
        if fleet:
            self.logistics.add(job, fleet, now)
        return job

    def _stop(self, turbine: _Turbine, job: Job | None, now: float) -> None:
        turbine.stop = [turbine.number, now, math.inf, job.number if job else -1]
        self.stops.append(turbine.stop)

    def _service_starts(self, job: Job, start: float, end: float) -> None:
        turbine = self._turbines[job.turbine]
        turbine.service_start = min(start, turbine.service_start) if turbine.service_end >= start else start
        turbine.service_end = max(end, turbine.service_end)

    def _done(self, job: Job, now: float) -> None:
        turbine, name = self._turbines[job.turbine], job.task.name
        if job.level == SERVICE:
            turbine.due.remove(name)
            return
        if name in self._parts:
            if job.task.repair == "replace":
                self._parts[name][job.turbine].born = now
            turbine.held.append(name)
        restarts = name not in self._events
        if self.tree and job in turbine.repairs:
            del turbine.repairs[job]
            if restarts := job.level == STOPPED and not self.tree.set(turbine.counts, name, -1):
                self._rank(turbine, RUNNING)
            elif job.level != STOPPED:
                self.tree.set(turbine.counts, name, -1)
        if restarts and turbine.stop:
            turbine.stop[2:] = now, job.number
            turbine.stop = None
        while turbine.held and not turbine.stop:
            name = turbine.held.pop()
            self._expect(turbine, name, self._parts[name][job.turbine].failure_after(now))
