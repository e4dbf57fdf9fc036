"""The log of a finished run: every event, in order of time."""

from dataclasses import dataclass, field

import numpy as np

from windbn.farm.simulator.fleets import Job
from windbn.farm.simulator.run import Run


@dataclass(slots=True, eq=False)
class Log:
    """Events, by column. Each list has one item for each event.

    Attributes:
        time_h: When it happened.
        turbine: Its turbine's number from 1, or None for an event of a vessel.
        event: What happened, such as ``"work_starts"``.
        task: The name of the job's failure or service, if it is an event of a job.
        vessel: The name of the vessel, if one is involved.
    """

    time_h: list[float] = field(default_factory=list)
    turbine: list[int | None] = field(default_factory=list)
    event: list[str] = field(default_factory=list)
    task: list[str] = field(default_factory=list)
    vessel: list[str] = field(default_factory=list)

    def add(self, time: float, turbine: int | None, event: str, task: str = "", vessel: str = "") -> None:
        self.time_h.append(time)
        self.turbine.append(turbine)
        self.event.append(event)
        self.task.append(task)
        self.vessel.append(vessel)

    def add_for_job(self, time: float, job: Job, event: str) -> None:
        self.add(time, job.turbine + 1, event, job.task.name, job.task.vessel or "")

    def in_order(self, until: float) -> "Log":
        """Return the events before a time, sorted by time. Those of one moment stay in the order they were added."""
        times = np.array(self.time_h, dtype=float)
        order = np.argsort(times, kind="stable")
        rows = order[times[order] < until].tolist()
        return Log(
            time_h=[self.time_h[row] for row in rows],
            turbine=[self.turbine[row] for row in rows],
            event=[self.event[row] for row in rows],
            task=[self.task[row] for row in rows],
            vessel=[self.vessel[row] for row in rows],
        )


def log_of(run: Run) -> Log:
    """Return every event of a finished run. Those of one moment are listed by kind, in the order below."""
    log = Log()
    for job in run.jobs:
        log.add_for_job(job.raised, job, "failure" if job.task.repair else "service_due")
    for stop in run.stops:
        log.add(stop.start, stop.turbine + 1, "turbine_stops")

    stints = run.logistics.stints
    last_stint = {number: index for index, number in enumerate(stints.job)}
    for index, number in enumerate(stints.job):
        job, sent, began, paused = run.jobs[number], stints.sent[index], stints.began[index], stints.paused[index]
        if sent < began:
            log.add_for_job(sent, job, "crew_sets_out")
        log.add_for_job(began, job, "work_starts")
        is_done = index == last_stint[number] and paused == job.ended
        log.add_for_job(paused, job, "work_done" if is_done else "work_pauses")

    for stop in run.stops:
        log.add(stop.end, stop.turbine + 1, "turbine_restarts")
    for fleet in run.fleets:
        for charter in fleet.charters:
            log.add(charter.called, None, "vessel_called", vessel=fleet.name)
            log.add(charter.arrived, None, "vessel_arrives", vessel=fleet.name)
            log.add(charter.left, None, "vessel_leaves", vessel=fleet.name)
    return log.in_order(until=run.plan.horizon)
