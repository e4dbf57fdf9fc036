"""The notes of a simulation: what a reader could not tell from its figures, and likely slips in the farm."""

import math
from collections.abc import Iterator

from windbn.base.errors import first_few
from windbn.base.notes import Note, model_notes
from windbn.farm.model.meaning import notes_on_turbine
from windbn.farm.model.plan import YEAR, Plan, part_year
from windbn.farm.model.sections import Turbine, Vessel
from windbn.farm.model.tasks import Task
from windbn.farm.simulator.access import access_of
from windbn.farm.simulator.setting import Setting
from windbn.farm.simulator.weather import Hours
from windbn.farm.summary import Summary

_FEW_FAILURES = 30  # in all runs together, below which Student's intervals are rough
_LEAST_PEAK_KW, _MOST_PEAK_KW = 10, 50_000  # a power curve that peaks outside these is likely in another unit
_MOST_NAMED = 6

LIMITS_OF_CHECKS = Note(
    "coarse-check",
    "The checks confirm only how often parts fail. They leave out repair times, crews and weather, so they do not "
    "confirm the availability or the costs.",
)


def notes_of(setting: Setting, summary: Summary) -> list[Note]:
    """Return the notes on a farm and on the runs that were made of it."""
    plan = setting.plan
    notes = [*model_notes(plan.notes), *_on_weather(setting), *_on_energy(setting), *_on_last_year(plan)]
    if plan.turbine:
        notes += [*_on_tree(plan.turbine), *notes_on_turbine(plan)]
    return [*notes, *_on_logistics(setting), *_on_intervals(summary)]


def _on_weather(setting: Setting) -> Iterator[Note]:
    if not setting.record:
        return
    yield from setting.record.notes
    years, needed = setting.record.length / YEAR, setting.plan.years
    if 1 <= years < needed:
        yield Note("weather-repeated", f"The weather file has {years:g} of the {needed:g} years, so it is repeated.")
    yield Note("one-weather-record", "The intervals are for this record of weather, and do not allow for another.")


def _on_energy(setting: Setting) -> Iterator[Note]:
    curve = setting.plan.power_curve
    if not setting.has_wind:
        yield Note("no-wind", "With no wind, every hour's energy counts alike, and the lost energy is not known.")
    elif not curve:
        text = "With no 'power_curve', a generic one weights the hours, and the lost energy is not known."
        yield Note("no-power-curve", text)
    if not setting.has_energy or setting.plan.price_per_mwh is None:
        text = "The life-cycle cost has no lost revenue. That needs wind, a 'power_curve' and a 'price_per_mwh'."
        yield Note("no-lost-revenue", text)
    if curve and not _LEAST_PEAK_KW <= curve.peak_kw <= _MOST_PEAK_KW:
        yield Note("unlikely-power", f"The power curve peaks at {curve.peak_kw:,.6g} kW. Check its unit.")


def _on_last_year(plan: Plan) -> Iterator[Note]:
    part = part_year(plan.years)
    if plan.years > 1 and part:
        text = f"The last year is only {part:g} of one. Its failures are those of that part, and its cost is a rate."
        yield Note("short-last-year", text)


def _on_tree(turbine: Turbine) -> Iterator[Note]:
    if not turbine.follows_wind:
        yield from model_notes(turbine.model.notes)
    consequences = {name for amounts in turbine.model.consequences.values() for name in amounts}
    costs = sorted(name for name in consequences if "cost" in name)
    if costs and not turbine.cost_from and "cost" not in costs:
        yield Note("costs-unused", f"The tree's {' and '.join(costs)} are not used. Choose one with 'cost_from'.")


def _on_logistics(setting: Setting) -> Iterator[Note]:
    """Yield a note for each job that can never be done, and for each key that can delay none."""
    plan = setting.plan
    tasks = [task for task in plan.tasks.values() if task.repair != "none"]
    workforce = plan.technicians.count if plan.technicians else math.inf
    too_large = [task.name for task in tasks if task.technicians > workforce]
    if too_large:
        text = f"There are too few technicians ever to do {first_few(too_large, _MOST_NAMED)}."
        yield Note("too-few-technicians", text)
    if not plan.vessels:
        if plan.distance_km:
            text = "Only vessels travel, and the farm has none, so 'distance_km' delays nothing."
            yield Note("distance-unused", text)
        return

    weather = setting.weather(0) if setting.has_limits else Hours()
    for name, vessel in plan.vessels.items():
        own_tasks = [task for task in tasks if task.vessel == name]
        if own_tasks:
            yield from _on_vessel(setting, name, vessel, own_tasks, weather)
        elif tasks:
            text = f"No job has 'vessel: {name}', so that vessel and its limits delay nothing."
            yield Note("vessel-unused", text, name)


def _on_vessel(setting: Setting, name: str, vessel: Vessel, tasks: list[Task], weather: Hours) -> Iterator[Note]:
    """Yield the notes on a vessel that these tasks need. ``weather`` is what limits it in the first run."""
    plan = setting.plan
    failures = sum(task.name in (plan.failures or {}) for task in tasks)
    most_open_jobs = len(tasks) - failures + min(failures, 1)  # of a turbine: one failure stops it, and so the others
    if vessel.requests > plan.turbines * most_open_jobs:
        yield Note("never-called", f"There can never be the {vessel.requests} 'requests' that call {name!r}.", name)

    limits = (("wind", vessel.wind_limit_ms, setting.has_wind), ("waves", vessel.wave_limit_m, setting.has_waves))
    for quantity, limit, is_known in limits:
        if limit < math.inf and setting.has_limits and not is_known:
            text = f"The weather has no {quantity}, so that limit of {name!r} never stops it."
            yield Note("limit-unused", text, name)

    if not vessel.count:
        yield Note("no-vessel", f"There is no vessel {name!r}, so its jobs are never done.", name)
    elif not (access_of(plan, vessel, weather).departures.starts < plan.horizon).any():
        text = f"In the first run, the weather and the shift never give {name!r} time to go out and work."
        yield Note("no-window", text, name)


def _on_intervals(summary: Summary) -> Iterator[Note]:
    failures = round(summary.totals.failures.sum())
    if summary.runs == 1:
        yield Note("one-run", "One run gives no confidence interval.")
    elif failures < _FEW_FAILURES:
        text = f"All the runs together had {failures} failures, so the intervals are rough. Ask for more runs."
        yield Note("few-failures", text)
