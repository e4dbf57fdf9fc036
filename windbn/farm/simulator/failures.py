"""A run's failures and services: those that are known beforehand, and the parts whose failures depend on repairs.

Under minimal repair, a failure is a non-homogeneous Poisson process whatever the crews do. With H its cumulative
intensity, a the age at the start and E1, E2, ... unit exponentials, its k-th failure comes at the age::

    H^-1(H(a) + E1 + ... + Ek)

This is the inverse transform method, which the NOWIcob poster gives for a power law. The poster neglects the time of
repair. Here a turbine ages while it is stopped, and the failures that fall within a stop are dropped.

Such failures are *foreseen*: they are drawn for all turbines at once, before the run. A part that is replaced, or that
follows the wind, draws one failure at a time instead, from its clock in ``clocks``.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.base.errors import LimitError
from windbn.farm.model.intensities import Constant
from windbn.farm.model.plan import YEAR, Plan
from windbn.farm.model.sections import DAY, Failure, Service
from windbn.farm.simulator.clocks import Exponentials, Part, Spells, Steady, Streams, Weathered
from windbn.farm.simulator.weather import Hours

MOST_JOBS = 2_000_000
"""The most jobs of one run."""
MOST_PARTS = 2_000_000
"""The most parts of all turbines together, not counting failures that are foreseen."""

_HOPELESS_JOBS = 100 * MOST_JOBS  # a run that is heading for so many is ended early
_LEAST_WINDOW, _WINDOW_PER_PART = 2000, 20  # so many failures that no burst of first failures can fill a window


def too_many_jobs(cause: str) -> LimitError:
    """Return the error for a run that would pass ``MOST_JOBS``."""
    return LimitError(
        f"{cause}, and the limit is {MOST_JOBS:,} jobs in one run. Check that intensities are for a year, or use fewer "
        "turbines or years."
    )


def check_size(plan: Plan) -> None:
    """Raise ``LimitError``, before any run, for a farm that is known to have too many jobs or parts."""
    failures, services = foreseen_failures(plan), plan.services or {}
    with np.errstate(all="ignore"):
        jobs = sum(expected_failures(plan, failure).sum() for failure in failures.values())
    jobs += sum(plan.turbines * plan.years / service.every_years for service in services.values())
    if not math.isfinite(jobs):
        raise too_many_jobs("the intensities and services come to countless jobs")
    if jobs > MOST_JOBS:
        raise too_many_jobs(f"the intensities and services come to about {jobs:.3g} jobs")

    parts_each = len(plan.tasks) - len(services) - len(failures)
    if parts_each * plan.turbines > MOST_PARTS:
        raise LimitError(
            f"the farm has {plan.turbines:,} turbines of {parts_each:,} parts, and the limit is {MOST_PARTS:,} parts "
            "in all."
        )


class RunawayGuard:
    """Ends a run whose parts fail so fast that it would reach the limit on jobs, without waiting until it does."""

    def __init__(self, parts: int, horizon: float) -> None:
        self._window = max(_LEAST_WINDOW, _WINDOW_PER_PART * parts)
        self._horizon = horizon
        self._window_start = 0.0
        self._failures = 0

    def count(self, name: str, now: float) -> None:
        """Count a failure. After each window of them, raise ``LimitError`` if their rate is hopeless."""
        self._failures += 1
        if self._failures % self._window == 0:
            hours_left, hours_taken = self._horizon - now, now - self._window_start
            if self._window * hours_left > _HOPELESS_JOBS * hours_taken:
                raise too_many_jobs(f"{name!r} fails again and again, at hour {now:.6g}")
            self._window_start = now


def expected_failures(plan: Plan, failure: Failure) -> Array:
    """Return each turbine's expected failures, if it never stops, no part is replaced and the wind changes nothing."""
    ages, intensity = _starting_ages(plan, failure), failure.intensity
    return intensity.cumulative_hazard(ages + plan.years) - intensity.cumulative_hazard(ages)


def _starting_ages(plan: Plan, failure: Failure) -> Array:
    """Return the age of a failure's process on each turbine at the start, in years."""
    return plan.ages / YEAR + failure.intensity.age


def foreseen_failures(plan: Plan) -> dict[str, Failure]:
    """Return the failures that are Poisson processes with the stops cut out, whatever the crews and the wind do."""
    return {name: failure for name, failure in (plan.failures or {}).items() if _is_foreseen(failure)}


def _is_foreseen(failure: Failure) -> bool:
    repair_changes_nothing = failure.repair != "replace" or isinstance(failure.intensity, Constant)
    return repair_changes_nothing and not failure.wind


def foreseen(plan: Plan, streams: Streams) -> Iterator[tuple[float, int, str]]:
    """Return the time, the turbine and the task's name of each foreseen failure and service, in order of time."""
    drawn = {}
    for name, failure in foreseen_failures(plan).items():
        drawn[name] = _failure_times(plan, failure, Exponentials(streams, name, plan.turbines))
    for name, service in (plan.services or {}).items():
        drawn[name] = _service_times(plan, service)
    if not drawn:
        return iter(())
    times = np.concatenate([own_times for own_times, _ in drawn.values()])
    turbines = np.concatenate([own_turbines for _, own_turbines in drawn.values()])
    names = np.repeat(np.array(list(drawn), dtype=object), [len(own_times) for own_times, _ in drawn.values()])
    order = np.argsort(times, kind="stable")
    return zip(times[order].tolist(), turbines[order].tolist(), names[order].tolist(), strict=True)


def _failure_times(plan: Plan, failure: Failure, draws: Exponentials) -> tuple[Array, Indices]:
    """Return the time and the turbine of each event of a Poisson process, by the formula at the top of this module."""
    ages, expected = _starting_ages(plan, failure), expected_failures(plan, failure)
    sums = draws.block(0).cumsum(axis=1)  # E1 + ... + Ek, with a row for each turbine
    blocks = 1
    while (sums[:, -1] < expected).any():
        sums = np.hstack([sums, sums[:, -1:] + draws.block(blocks).cumsum(axis=1)])
        blocks += 1
    turbines, columns = np.nonzero(sums < expected[:, None])
    hazards = failure.intensity.cumulative_hazard(ages)[turbines] + sums[turbines, columns]
    years = failure.intensity.time_of_hazard(hazards) - ages[turbines]
    return (years * YEAR).clip(0, plan.horizon), turbines


def _service_times(plan: Plan, service: Service) -> tuple[Array, Indices]:
    """Return the time and the turbine of each service that falls due."""
    interval = service.every_years * YEAR
    if service.first_day is None:  # the turbines take turns, evenly through the interval
        firsts = (np.arange(plan.turbines) + 0.5) / plan.turbines * interval
    else:
        firsts = np.full(plan.turbines, DAY * service.first_day)
    times = firsts[:, None] + np.arange(0, plan.horizon, interval)
    is_in_life = times < plan.horizon
    return times[is_in_life], np.nonzero(is_in_life)[0]


def parts(plan: Plan, weather: Hours, streams: Streams) -> dict[str, list[Part]]:
    """Return each turbine's part, for each failure that is not foreseen."""
    found = {}
    for name, failure in (plan.failures or {}).items():
        if _is_foreseen(failure):
            continue
        clock = _clock(plan, failure, weather)
        draws = Exponentials(streams, name, plan.turbines)
        ages_h = (plan.ages + failure.intensity.age * YEAR).tolist()
        found[name] = [Part(clock, partial(draws.next, turbine), born=-age) for turbine, age in enumerate(ages_h)]
    return found


def _clock(plan: Plan, failure: Failure, weather: Hours) -> Steady | Weathered:
    """Return a failure's clock. One that follows the wind has one law in all hours, with the weight of their band."""
    if not failure.wind or not plan.wind_bands or weather.wind is None:
        return Steady(failure.intensity, YEAR)
    band_of_hour = np.searchsorted(plan.wind_bands.edges, weather.wind)
    band_weights = np.array([failure.wind.get(band, 1.0) for band in plan.wind_bands.bands])
    spells = Spells.of(np.zeros_like(band_of_hour), band_weights[band_of_hour], 1.0)
    return Weathered([failure.intensity], YEAR, spells)
