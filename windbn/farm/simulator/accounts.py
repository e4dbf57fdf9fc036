"""What a finished run adds up to in each year: downtime and its causes, energy and costs.

Most totals are of one form. Let M(t) be how much of something there is from the start until the time t: hours, energy,
or hours of bad weather. Its amount within some intervals (a, b), in the year from y0 to y1, is::

    sum of M(clip(b, y0, y1)) - M(clip(a, y0, y1))

``Accounts._within`` computes that for all years at once.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windbn.base.arrays import Array, Indices, Mask
from windbn.farm.model.plan import YEAR
from windbn.farm.model.sections import DAY, PowerCurve
from windbn.farm.simulator.access import Spans
from windbn.farm.simulator.fleets import Fleet
from windbn.farm.simulator.run import Run

CAUSES = ("repair", "service", "travel", "shift", "weather", "vessel", "crew", "unrepaired")
"""The causes of downtime, in the order of a result."""

Measure = Callable[[Array], Array]
"""How much of something there is from the start until each time."""

_NONE = -1  # in place of the number of a task, a fleet or a stop
_WAITS = ("vessel", "shift", "weather", "crew")
_GENERIC_CURVE = PowerCurve(rated_kw=1)  # weights the hours of a farm that has wind and no power curve
_OVERLAP_H = 1e-6  # a shorter overlap of two outages is a rounding error
_NEGLIGIBLE_SHARE = 1e-9  # a cause with less of the downtime is a rounding error


@dataclass(frozen=True, eq=False)
class Totals:
    """The amounts of a whole farm. The last axis of each array is the year.

    Attributes:
        downtime_h: The hours in which turbines were stopped or being serviced.
        lost_mwh: The energy that they would have made in those hours.
        possible_mwh: The energy of a farm that never stops.
        failures: The number of failures.
        stops: The number of times that a failure stopped a turbine.
        first_stops: The number of turbines that a failure stopped for the first time.
        open_jobs: The jobs that were raised, less those that were done.
        downtime_h_by_cause: ``downtime_h``, for each of ``CAUSES``.
        failures_by_task: ``failures``, for each failure or event.
        stopped_h_by_task: The hours of the stops that the repair of each failure or event ended.
        cost_by_kind: The cost of repairs, services, technicians, vessels and mobilisation.
    """

    downtime_h: Array
    lost_mwh: Array
    possible_mwh: Array
    failures: Array
    stops: Array
    first_stops: Array
    open_jobs: Array
    downtime_h_by_cause: Mapping[str, Array]
    failures_by_task: Mapping[str, Array]
    stopped_h_by_task: Mapping[str, Array]
    cost_by_kind: Mapping[str, Array]


def stacked(runs: Sequence[Totals]) -> Totals:
    """Return the totals of several runs together, with a row for each run in every array."""

    def by_name(parts: list[Mapping[str, Array]]) -> dict[str, Array]:
        return {name: np.array([each[name] for each in parts]) for name in parts[0]}

    return Totals(
        downtime_h=np.array([run.downtime_h for run in runs]),
        lost_mwh=np.array([run.lost_mwh for run in runs]),
        possible_mwh=np.array([run.possible_mwh for run in runs]),
        failures=np.array([run.failures for run in runs]),
        stops=np.array([run.stops for run in runs]),
        first_stops=np.array([run.first_stops for run in runs]),
        open_jobs=np.array([run.open_jobs for run in runs]),
        downtime_h_by_cause=by_name([run.downtime_h_by_cause for run in runs]),
        failures_by_task=by_name([run.failures_by_task for run in runs]),
        stopped_h_by_task=by_name([run.stopped_h_by_task for run in runs]),
        cost_by_kind=by_name([run.cost_by_kind for run in runs]),
    )


class _JobColumns:
    """A run's jobs as arrays. A last row that never happens stands for ``NO_JOB``, whose index is -1."""

    def __init__(self, run: Run) -> None:
        jobs, tasks = run.jobs, run.plan.tasks
        task_numbers = {name: number for number, name in enumerate(tasks)}
        fleet_numbers = {fleet: number for number, fleet in enumerate(run.fleets)} | {None: _NONE}
        self.turbine = _indices([job.turbine for job in jobs] + [0])
        self.task = _indices([task_numbers[job.task.name] for job in jobs] + [_NONE])
        self.fleet = _indices([fleet_numbers[job.fleet] for job in jobs] + [_NONE])
        self.raised = _floats([job.raised for job in jobs] + [math.inf])
        self.planned = _floats([job.planned for job in jobs] + [math.inf])
        self.ended = _floats([job.ended for job in jobs] + [math.inf])
        self.cost = _floats([task.cost for task in tasks.values()] + [0.0])[self.task]
        self.is_service: Mask = np.array([task.repair is None for task in tasks.values()] + [False])[self.task]


class _StintColumns:
    """A run's stints as arrays."""

    def __init__(self, run: Run) -> None:
        stints = run.logistics.stints
        self.job = _indices(stints.job)
        self.sent = _floats(stints.sent)
        self.began = _floats(stints.began)
        self.paused = _floats(stints.paused)


class _StopColumns:
    """A run's stops as arrays."""

    def __init__(self, run: Run) -> None:
        self.turbine = _indices([stop.turbine for stop in run.stops])
        self.job = _indices([stop.job for stop in run.stops])
        self.start = _floats([stop.start for stop in run.stops])
        self.end = _floats([stop.end for stop in run.stops])


def _indices(values: list[int]) -> Indices:
    return np.array(values, dtype=np.intp)


def _floats(values: list[float]) -> Array:
    return np.array(values, dtype=float)


def _hired(fleet: Fleet) -> Spans:
    """Return the times in which a chartered fleet was at the farm."""
    return Spans(_floats([each.arrived for each in fleet.charters]), _floats([each.left for each in fleet.charters]))


class Accounts:
    """The yearly totals of a finished run."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._plan = run.plan
        self._edges = run.plan.year_edges
        self._horizon = self._edges[-1]
        self._jobs = _JobColumns(run)
        self._stints = _StintColumns(run)
        self._stops = _StopColumns(run)

    def totals(self) -> Totals:
        """Return every total of the run."""
        jobs, stops = self._jobs, self._stops
        failures, stopped_h = {}, {}
        task_of_stop = jobs.task[stops.job]
        for number, (name, task) in enumerate(self._plan.tasks.items()):
            if task.repair:
                is_ours = task_of_stop == number
                failures[name] = self._count(jobs.raised[jobs.task == number])
                stopped_h[name] = self._within(stops.start[is_ours], stops.end[is_ours])
        _, first_stops = np.unique(stops.turbine, return_index=True)
        downtime = self._within(*self._outages)
        energy = self._energy()
        return Totals(
            downtime_h=downtime,
            lost_mwh=self._within(*self._outages, energy),
            possible_mwh=self._plan.turbines * np.diff(energy(self._edges)),
            failures=self._count(jobs.raised[~jobs.is_service]),
            stops=self._count(stops.start),
            first_stops=self._count(stops.start[first_stops]),
            open_jobs=self._count(jobs.raised) - self._count(jobs.ended),
            downtime_h_by_cause=self._causes(downtime),
            failures_by_task=failures,
            stopped_h_by_task=stopped_h,
            cost_by_kind=self._costs(),
        )

    def _within(self, starts: Array, ends: Array, measure: Measure = np.asarray) -> Array:
        """Return how much of a measure lies within some intervals, in each year. By default it is their hours."""

        def sum_until_each_edge(times: Array) -> Array:
            """Return the sum over the times of M(min(time, edge)), for each edge of a year."""
            times = np.minimum(times, self._horizon)
            next_edges, size = np.searchsorted(self._edges, times), len(self._edges)
            count_after_edge = len(times) - np.bincount(next_edges, minlength=size).cumsum()
            return np.bincount(next_edges, measure(times), size).cumsum() + count_after_edge * measure(self._edges)

        has_length = starts < ends
        return np.diff(sum_until_each_edge(ends[has_length]) - sum_until_each_edge(starts[has_length]))

    def _count(self, times: Array, weights: Array | None = None) -> Array:
        """Return how many of the times fall in each year, or the sum of their weights."""
        years = np.searchsorted(self._edges, times, "right") - 1
        return np.bincount(years, weights, len(self._edges))[:-1].astype(float)  # the last bin is after the run

    @cached_property
    def _outages(self) -> tuple[Array, Array]:
        """The starts and ends of the stops and the stints of service, cut so that none overlap on one turbine."""
        jobs, stints, stops = self._jobs, self._stints, self._stops
        is_service = jobs.is_service[stints.job]
        turbines = np.r_[stops.turbine, jobs.turbine[stints.job[is_service]]]
        starts = np.r_[stops.start, stints.began[is_service]].clip(max=self._horizon)
        ends = np.r_[stops.end, stints.paused[is_service]].clip(max=self._horizon)

        # The turbines' lives are laid end to end, so that one running maximum gives the latest earlier end of each.
        order = np.lexsort((starts, turbines))
        starts, ends, offsets = starts[order], ends[order], turbines[order] * (self._horizon + 1)
        covered_until = np.r_[-1, np.maximum.accumulate(ends + offsets)][:-1] - offsets
        return np.where(covered_until > starts + _OVERLAP_H, covered_until, starts), ends

    def _energy(self) -> Measure:
        """Return the measure of the energy that one turbine can make. With no wind, every hour counts alike."""
        wind = self._run.weather.wind
        if wind is None:
            power = np.ones(math.ceil(self._horizon))
        else:
            power = (self._plan.power_curve or _GENERIC_CURVE).megawatts(wind)
        before_hour = np.r_[0, power.cumsum()]

        def energy(times: Array) -> Array:
            hours = np.minimum(times.astype(np.intp), len(power) - 1)
            return before_hour[hours] + (times - hours) * power[hours]

        return energy

    def _costs(self) -> dict[str, Array]:
        """Return each kind of cost. A job is paid for when it is done, and a mobilisation when it is called."""
        jobs, technicians = self._jobs, self._plan.technicians
        year_hours = np.diff(self._edges)
        wages, hire, mobilisation = np.zeros((3, len(year_hours)))
        if technicians:
            wages += technicians.count * technicians.annual_cost * year_hours / YEAR
        for fleet in self._run.fleets:
            vessel, hired = fleet.vessel, _hired(fleet)
            paid_hours = self._within(hired.starts, hired.ends) if fleet.is_chartered else year_hours
            hire += vessel.count * vessel.day_rate * paid_hours / DAY
            calls = self._count(_floats([charter.called for charter in fleet.charters]))
            mobilisation += vessel.count * vessel.mobilisation_cost * calls
        return {
            "repairs": self._count(jobs.ended, np.where(jobs.is_service, 0.0, jobs.cost)),
            "services": self._count(jobs.ended, np.where(jobs.is_service, jobs.cost, 0.0)),
            "technicians": wages,
            "vessels": hire,
            "mobilisation": mobilisation,
        }

    def _causes(self, downtime: Array) -> dict[str, Array]:
        """Split the downtime by cause. Each hour of a stop goes to whatever held up the job that ended the stop."""
        jobs, stints, stops = self._jobs, self._stints, self._stops
        hours = {cause: np.zeros(len(downtime)) for cause in CAUSES}
        hours["service"] = downtime - self._within(stops.start, stops.end)

        # Take the stints of the jobs that ended a stop. A redundant part's repair may have begun before the stop did.
        stop_of_job = np.full(len(jobs.task), _NONE)
        stop_of_job[stops.job] = np.arange(len(stops.job))
        ends_a_stop = stop_of_job[stints.job] != _NONE
        stop_of_stint = stop_of_job[stints.job[ends_a_stop]]
        stopped_at = stops.start[stop_of_stint]
        sent = stints.sent[ends_a_stop].clip(stopped_at)
        began = stints.began[ends_a_stop].clip(stopped_at)
        paused = stints.paused[ends_a_stop].clip(stopped_at)
        hours["travel"] = self._within(sent, began)
        hours["repair"] = self._within(began, paused)

        fleet_of_stop = jobs.fleet[stops.job]
        is_unrepaired = fleet_of_stop == _NONE
        hours["unrepaired"] = self._within(stops.start[is_unrepaired], stops.end[is_unrepaired])
        queued = np.where(is_unrepaired, stops.start, np.maximum(jobs.planned[stops.job], stops.start))
        hours["shift"] = self._within(stops.start, queued)

        # From then until the restart a job waits, except during its own stints.
        for number, fleet in enumerate(self._run.fleets):
            our_stops = fleet_of_stop == number
            if not our_stops.any():
                continue
            our_stints = our_stops[stop_of_stint]
            for cause, measure in self._waits(fleet).items():
                hours[cause] += self._within(queued[our_stops], stops.end[our_stops], measure)
                hours[cause] -= self._within(sent[our_stints], paused[our_stints], measure)
        return {cause: np.where(each > _NEGLIGIBLE_SHARE * downtime, each, 0.0) for cause, each in hours.items()}

    def _waits(self, fleet: Fleet) -> dict[str, Measure]:
        """Return, for each reason why a job of this fleet may wait, the measure of the hours in which it is the reason.

        The reason is the first that holds of: no vessel is here, it is off shift, the weather is bad, and technicians
        are lacking. If none holds, all the vessels are busy.
        """
        hired, by_shift, departures = _hired(fleet), fleet.access.by_shift, fleet.access.departures
        changes = [self._edges[[0, -1]], _floats(fleet.lack_changes)]
        for spans in (hired, by_shift, departures):
            changes += [spans.starts, spans.ends]
        times = np.unique(np.concatenate(changes).clip(0, self._horizon))

        middles = (times[:-1] + times[1:]) / 2  # the reason is the same from each of the times to the next
        is_away = ~hired.holds(middles) if fleet.is_chartered else np.full(len(middles), not fleet.vessel.count)
        lacks_crew = np.searchsorted(fleet.lack_changes, middles) % 2 == 1
        conditions = [is_away, ~by_shift.holds(middles), ~departures.holds(middles), lacks_crew]
        reasons = np.select(conditions, range(len(_WAITS)), default=_WAITS.index("vessel"))

        measures: dict[str, Measure] = {}
        for number, cause in enumerate(_WAITS):
            is_reason = reasons == number
            if is_reason.any():
                measures[cause] = _hours_measure(times, is_reason)
        return measures


def _hours_measure(edges: Array, is_counted: Mask) -> Measure:
    """Return the measure of the hours in some of the intervals between these edges."""
    hours_by_edge = np.r_[0, np.where(is_counted, np.diff(edges), 0.0).cumsum()]
    return lambda times: np.interp(times, edges, hours_by_edge)
