"""A run's failures and services: those that are known beforehand, and the parts whose failures depend on repairs."""

import math
from functools import partial

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.base.errors import LimitError
from windbn.farm.model.intensities import Constant
from windbn.farm.model.plan import YEAR, Plan
from windbn.farm.model.sections import Failure, Service
from windbn.farm.simulator.clocks import Exponentials, Part, Spells, Steady, Streams, Weathered
from windbn.farm.simulator.weather import Hours

MOST_JOBS = 2_000_000
"""In one run."""
MOST_PARTS = 2_000_000
"""In all turbines together, not counting failures that are foreseen."""


def too_many(cause: str) -> LimitError:
    return LimitError(
        f"{cause}, and the limit is {MOST_JOBS:,} jobs in one run. Check that intensities are for a year, or use fewer "
        "turbines or years."
    )


def check_size(plan: Plan) -> None:
    """Refuse, before any run, a farm that is known to be too large."""
    known = [each for each in (plan.failures or {}).values() if is_foreseen(each)]
    with np.errstate(all="ignore"):
        count = sum(expected_failures(plan, each).sum() for each in known)
    count += sum(plan.turbines * plan.years / each.every_years for each in (plan.services or {}).values())
    if not count <= MOST_JOBS:
        amount = f"about {count:.3g}" if math.isfinite(count) else "countless"
        raise too_many(f"the intensities and services come to {amount} jobs")
    if (each := len(plan.tasks) - len(plan.services or {}) - len(known)) * plan.turbines > MOST_PARTS:
        raise LimitError(
            f"the farm has {plan.turbines:,} turbines of {each:,} parts, and the limit is {MOST_PARTS:,} parts in all."
        )


class Pace:
    """Ends a run whose parts fail so fast that it would reach the limit, without waiting until it does."""

    def __init__(self, parts: int, horizon: float) -> None:
        self._window = max(2000, 20 * parts)  # so many that no burst of first failures can fill it
        self._horizon, self._since, self._count = horizon, 0.0, 0

    def count(self, name: str, now: float) -> None:
        self._count += 1
        if self._count % self._window == 0:
            if self._window * (self._horizon - now) > 100 * MOST_JOBS * (now - self._since):
                raise too_many(f"{name!r} fails again and again, at hour {now:.6g}")
            self._since = now


def expected_failures(plan: Plan, failure: Failure) -> Array:
    """Of each turbine, if it never stops, no part is replaced and the wind changes nothing."""
    ages, intensity = plan.ages / YEAR + failure.intensity.age, failure.intensity
    return intensity.cumulative_hazard(ages + plan.years) - intensity.cumulative_hazard(ages)


def is_foreseen(failure: Failure) -> bool:
    """Whether repairs leave the process alone, so that it is a Poisson process with the stops cut out."""
    return not failure.wind and (failure.repair != "replace" or isinstance(failure.intensity, Constant))


def foreseen(plan: Plan, streams: Streams) -> list[tuple[float, int, str]]:
    """Times, turbines and tasks, in order. A failure that finds its turbine stopped does not happen."""
    failures = {name: each for name, each in (plan.failures or {}).items() if is_foreseen(each)}
    drawn = {name: _poisson(plan, each, Exponentials(streams, name, plan.turbines)) for name, each in failures.items()}
    drawn |= {name: _due(plan, each) for name, each in (plan.services or {}).items()}
    if not drawn:
        return []
    times, turbines = (np.concatenate(each) for each in zip(*drawn.values(), strict=True))
    names = np.repeat(np.array(list(drawn), dtype=object), [len(each) for each, _ in drawn.values()])
    order = np.argsort(times, kind="stable")
    return list(zip(times[order].tolist(), turbines[order].tolist(), names[order].tolist(), strict=True))


def _poisson(plan: Plan, failure: Failure, draws: Exponentials) -> tuple[Array, Indices]:
    ages, expected = plan.ages / YEAR + failure.intensity.age, expected_failures(plan, failure)
    counts = draws.block(0).cumsum(axis=1)
    while (counts[:, -1] < expected).any():
        counts = np.hstack(
            [counts, counts[:, -1:] + draws.block((counts.shape[1] + 8).bit_length() - 4).cumsum(axis=1)]
        )
    turbines, columns = np.nonzero(counts < expected[:, None])
    reached = failure.intensity.cumulative_hazard(ages)[turbines] + counts[turbines, columns]
    return ((failure.intensity.time_of_hazard(reached) - ages[turbines]) * YEAR).clip(0, plan.horizon), turbines


def _due(plan: Plan, service: Service) -> tuple[Array, Indices]:
    """With no first day, the turbines take turns, evenly through the interval."""
    interval = service.every_years * YEAR
    turns = (np.arange(plan.turbines) + 0.5) / plan.turbines * interval
    firsts = turns if service.first_day is None else np.full(plan.turbines, 24 * service.first_day)
    times = firsts[:, None] + np.arange(0, plan.horizon, interval)
    return times[times < plan.horizon], np.nonzero(times < plan.horizon)[0]


def parts(plan: Plan, weather: Hours, streams: Streams) -> dict[str, list[Part]]:
    """Each turbine's part, for each failure that is not foreseen."""
    found = {}
    for name, failure in (plan.failures or {}).items():
        if is_foreseen(failure):
            continue
        clock: Steady | Weathered = Steady(failure.intensity, YEAR)
        if failure.wind and plan.wind_bands and weather.wind is not None:
            bands = np.searchsorted(plan.wind_bands.edges, weather.wind)
            weights = np.array([failure.wind.get(band, 1.0) for band in plan.wind_bands.bands])[bands]
            clock = Weathered([failure.intensity], YEAR, Spells.of(0 * bands, weights, 1.0))
        draws, ages = Exponentials(streams, name, plan.turbines), plan.ages + failure.intensity.age * YEAR
        found[name] = [Part(clock, partial(draws.next, turbine), -age) for turbine, age in enumerate(ages.tolist())]
    return found
