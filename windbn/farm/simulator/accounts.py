"""What a run adds up to in each year: downtime and its causes, energy and costs."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from windbn.base.arrays import Array
from windbn.farm.model.plan import YEAR
from windbn.farm.model.sections import PowerCurve
from windbn.farm.simulator.access import Spans
from windbn.farm.simulator.fleets import Fleet
from windbn.farm.simulator.run import Run

CAUSES = ("repair", "service", "travel", "shift", "weather", "vessel", "crew", "unrepaired")
COSTS = ("repairs", "services", "technicians", "vessels", "mobilisation")

Totals = dict[str | tuple[str, str], Array]
"""Each quantity's amount in each year, for the whole farm."""
Measure = Callable[[Array], Array]
"""How much of something there is from the start until each time."""


class Accounts:
    def __init__(self, run: Run) -> None:
        self.run, self.plan, self.edges = run, run.plan, run.plan.year_edges
        tasks = {name: number for number, name in enumerate(run.plan.tasks)}
        fleets = {fleet: number for number, fleet in enumerate(run.fleets)} | {None: -1}
        jobs = [
            (job.turbine, tasks[job.task.name], fleets[job.fleet], job.raised, job.planned, job.ended)
            for job in run.jobs
        ]
        jobs.append((0, -1, -1, math.inf, math.inf, math.inf))  # for a stop that has no job
        self.turbine, self.task, self.fleet, self.raised, self.planned, self.ended = _columns(jobs, 3, 3)
        self.stint_job, self.sent, self.began, self.paused = _columns(run.logistics.stints, 1, 3)
        self.stop_turbine, self.stop_job, self.stopped, self.restarted = _columns(
            [(turbine, job, start, end) for turbine, start, end, job in run.stops], 2, 2
        )
        self.is_service = np.array([task.repair is None for task in run.plan.tasks.values()] + [False])[self.task]

    def _within(self, starts: Array, ends: Array, measure: Measure = np.asarray) -> Array:
        """The measure of some intervals together, in each year."""

        def until_edges(times: Array) -> Array:
            times = np.minimum(times, self.edges[-1])
            bins, size = np.searchsorted(self.edges, times), len(self.edges)
            later = len(times) - np.bincount(bins, minlength=size).cumsum()
            return np.bincount(bins, measure(times), size).cumsum() + later * measure(self.edges)

        is_real = starts < ends
        return np.diff(until_edges(ends[is_real]) - until_edges(starts[is_real]))

    def _counts(self, times: Array, weights: Array | None = None) -> Array:
        years = np.searchsorted(self.edges, times, "right") - 1
        return np.bincount(years, weights, len(self.edges))[:-1].astype(float)

    @cached_property
    def _outages(self) -> tuple[Array, Array]:
        """The stops and the hours of service, with what overlaps on one turbine counted once."""
        serviced = self.is_service[self.stint_job]
        turbines = np.r_[self.stop_turbine, self.turbine[self.stint_job[serviced]]]
        starts = np.r_[self.stopped, self.began[serviced]].clip(max=self.edges[-1])
        ends = np.r_[self.restarted, self.paused[serviced]].clip(max=self.edges[-1])
        order, offsets = np.lexsort((starts, turbines)), turbines * (self.edges[-1] + 1)
        starts, ends, offsets = starts[order], ends[order], offsets[order]
        covered = np.r_[-1, np.maximum.accumulate(ends + offsets)][:-1] - offsets
        return np.where(covered > starts + 1e-6, covered, starts), ends

    def totals(self) -> Totals:
        plan, lengths = self.plan, np.diff(self.edges)
        found: Totals = {"downtime_h": self._within(*self._outages), **self._energy()}
        found |= {("downtime_h", cause): hours for cause, hours in self._causes(found["downtime_h"]).items()}
        for number, (name, task) in enumerate(plan.tasks.items()):
            if task.repair:
                ours = self.task[self.stop_job] == number
                found["failures", name] = self._counts(self.raised[self.task == number])
                found["stopped_h", name] = self._within(self.stopped[ours], self.restarted[ours])
        found["failures"] = self._counts(self.raised[~self.is_service])
        found["stops"] = self._counts(self.stopped)
        found["first_stops"] = self._counts(self.stopped[np.unique(self.stop_turbine, return_index=True)[1]])
        found["open_jobs"] = self._counts(self.raised) - self._counts(self.ended)

        prices = np.array([task.cost for task in plan.tasks.values()] + [0])[self.task]
        costs = dict.fromkeys(COSTS, 0 * lengths)
        costs["repairs"] = self._counts(self.ended, prices * ~self.is_service)
        costs["services"] = self._counts(self.ended, prices * self.is_service)
        if plan.technicians:
            costs["technicians"] = plan.technicians.count * plan.technicians.annual_cost * lengths / YEAR
        for fleet in self.run.fleets:
            called, arrived, left = np.reshape(fleet.charters, (-1, 3)).T
            hours = self._within(arrived, left) if fleet.is_chartered else lengths
            costs["vessels"] = costs["vessels"] + fleet.vessel.count * fleet.vessel.day_rate * hours / 24
            fee = fleet.vessel.count * fleet.vessel.mobilisation_cost
            costs["mobilisation"] = costs["mobilisation"] + fee * self._counts(called)
        return found | {("cost", kind): amounts for kind, amounts in costs.items()}

    def _energy(self) -> Totals:
        """With no wind, each hour counts alike."""
        wind = self.run.weather.wind
        power = (
            np.ones(math.ceil(self.edges[-1]))
            if wind is None
            else (self.plan.power_curve or PowerCurve(rated_kw=1)).megawatts(wind)
        )
        produced = np.r_[0, power.cumsum()]

        def energy(times: Array) -> Array:
            hours = np.minimum(times.astype(np.intp), len(power) - 1)
            return produced[hours] + (times - hours) * power[hours]

        possible = self.plan.turbines * np.diff(energy(self.edges))
        return {"lost_mwh": self._within(*self._outages, energy), "possible_mwh": possible}

    def _causes(self, downtime: Array) -> dict[str, Array]:
        """A stop's hours go to whatever held up the job that ended it."""
        found = dict.fromkeys(CAUSES, 0 * downtime)
        found["service"] = downtime - self._within(self.stopped, self.restarted)
        stop_of = np.full(len(self.task), -1)
        stop_of[self.stop_job] = np.arange(len(self.stop_job))
        counted = stop_of[self.stint_job] >= 0
        stops = stop_of[self.stint_job[counted]]
        sent, began, paused = (each[counted].clip(self.stopped[stops]) for each in (self.sent, self.began, self.paused))
        found["travel"], found["repair"] = self._within(sent, began), self._within(began, paused)
        fleets = self.fleet[self.stop_job]
        found["unrepaired"] = self._within(self.stopped[fleets < 0], self.restarted[fleets < 0])
        planned = np.where(fleets < 0, self.stopped, np.maximum(self.planned[self.stop_job], self.stopped))
        found["shift"] = self._within(self.stopped, planned)
        for number, fleet in enumerate(self.run.fleets):
            ours, busy = fleets == number, fleets[stops] == number
            for cause, measure in self._waits(fleet).items() if ours.any() else ():
                found[cause] = found[cause] + self._within(planned[ours], self.restarted[ours], measure)
                found[cause] -= self._within(sent[busy], paused[busy], measure)
        return {cause: np.where(hours > 1e-9 * downtime, hours, 0.0) for cause, hours in found.items()}

    def _waits(self, fleet: Fleet) -> dict[str, Any]:
        """Why a job of this fleet waits at each time: the first of no vessel here, off shift, weather, and all busy."""
        _, arrived, left = np.reshape(fleet.charters, (-1, 3)).T
        hired = Spans(arrived, left)
        ends = [part for each in (hired, fleet.shifts, fleet.departures) for part in (each.starts, each.ends)]
        times = np.unique(np.concatenate([self.edges[[0, -1]], fleet.lack_changes, *ends]).clip(0, self.edges[-1]))
        middles = (times[:-1] + times[1:]) / 2
        is_away = ~hired.holds(middles) if fleet.is_chartered else np.full(len(middles), not fleet.vessel.count)
        lacks_crew = np.searchsorted(fleet.lack_changes, middles) % 2 == 1
        names = ("vessel", "shift", "weather", "crew")
        causes = np.select(
            [is_away, ~fleet.shifts.holds(middles), ~fleet.departures.holds(middles), lacks_crew], range(4)
        )
        return {
            name: partial(np.interp, xp=times, fp=np.r_[0, (np.diff(times) * (causes == number)).cumsum()])
            for number, name in enumerate(names)
            if (causes == number).any()
        }

    def log(self) -> list[tuple[float, int | None, str, str, str]]:
        """Each event's time, turbine from 1, kind, task and vessel."""
        jobs, rows = self.run.jobs, []

        def row(time: float, job: int, kind: str) -> tuple[float, int | None, str, str, str]:
            return time, jobs[job].turbine + 1, kind, jobs[job].task.name, jobs[job].task.vessel or ""

        rows += [row(job.raised, job.number, "failure" if job.task.repair else "service_due") for job in jobs]
        rows += [(start, turbine + 1, "turbine_stops", "", "") for turbine, start, _, _ in self.run.stops]
        last = {stint[0]: stint for stint in self.run.logistics.stints}
        for stint in self.run.logistics.stints:
            job, sent, began, paused = stint
            is_done = last[job] is stint and paused == jobs[job].ended
            rows += [row(sent, job, "crew_sets_out")] * (sent < began)
            rows += [row(began, job, "work_starts"), row(paused, job, "work_done" if is_done else "work_pauses")]
        rows += [(end, turbine + 1, "turbine_restarts", "", "") for turbine, _, end, _ in self.run.stops]
        for fleet in self.run.fleets:
            kinds = ("vessel_called", "vessel_arrives", "vessel_leaves")
            rows += [
                (time, None, kind, "", fleet.name)
                for each in fleet.charters
                for time, kind in zip(each, kinds, strict=True)
            ]
        return sorted((each for each in rows if each[0] < self.edges[-1]), key=lambda each: each[0])


def _columns(rows: list, whole: int, real: int) -> list[Any]:
    """So many columns of whole numbers, and then the others."""
    table = np.array(rows, dtype=float).reshape(-1, whole + real).T
    return [*table[:whole].astype(np.intp), *np.ascontiguousarray(table[whole:])]
