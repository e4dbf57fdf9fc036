"""A checked farm, which is what the simulator reads."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windbn.base.arrays import Array
from windbn.base.checks import NOT_NEGATIVE, Problems, Range
from windbn.base.errors import ArgumentError
from windbn.base.units import HOURS
from windbn.farm.model.farm import Farm
from windbn.farm.model.records import (
    TEXT,
    Section,
    key,
    listed,
    named,
    number,
    one_or_listed,
    read_section,
    record_of,
    section,
    whole,
)
from windbn.farm.model.sections import (
    Failure,
    PowerCurve,
    Service,
    Shift,
    Technicians,
    Turbine,
    Vessel,
    Weather,
    WindBands,
)
from windbn.farm.model.tasks import Task, failure_task, service_task, tree_tasks
from windbn.model import shapes

YEAR = HOURS["year"]
"""The hours in a year."""

_ROUNDING_YEARS = 1e-9  # a life that passes a whole year by no more than this has no further year

_YEARS = number(Range("a number above 0, up to 200", 0, 200, has_high=True))
_AGES = one_or_listed(number(Range("an age in years, from 0 to 1000", 0, 1000, has_low=True, has_high=True)))
_DISCOUNT_RATE = number(Range("a share a year from 0 up to 1, such as 0.05", 0, 1, has_low=True))
# A model file may name a table here. The file's reader turns that into points, so the checks never see it.
_POWER_CURVE = replace(section(PowerCurve), shape=shapes.Either(record_of(PowerCurve), shapes.FileName()))


@dataclass(frozen=True, kw_only=True)
class Plan(Section):
    """A farm whose keys have been checked, and have their defaults. ``read_farm`` makes one from a ``Farm``."""

    schema_name = "farm"
    summary = "Turbines that fail and are repaired."
    needs_any_of = (("failures",), ("turbine",), ("services",))

    name: str = key(TEXT, "The model's name, for headings.", "", may_be_empty=True)
    description: str = key(TEXT, "Free text.", "", may_be_empty=True)
    notes: tuple[str, ...] = key(listed(TEXT), "Texts that every result repeats.", (), may_be_empty=True)
    turbines: int = key(whole(1, 100_000), "How many.")
    years: float = key(_YEARS, "The length of a run.")
    age: float | tuple[float, ...] = key(_AGES, "In years at the start: one, or one for each turbine.", 0.0)
    failures: Mapping[str, Failure] | None = key(
        named(section(Failure)), "Failures that stop a turbine, by name.", None
    )
    turbine: Turbine | None = key(
        section(Turbine), "A fault tree whose events are parts that fail and are replaced.", None
    )
    services: Mapping[str, Service] | None = key(named(section(Service)), "Planned work, by name.", None)
    technicians: Technicians | None = key(section(Technicians), "How many there are. By default no limit.", None)
    shift: Shift | None = key(section(Shift), "The working hours. By default all.", None)
    distance_km: float = key(number(NOT_NEGATIVE), "From port to the farm.", 0.0)
    vessels: Mapping[str, Vessel] | None = key(named(section(Vessel)), "The types of vessel, by name.", None)
    weather: Weather | None = key(section(Weather), "An hourly file, or a generator.", None)
    wind_bands: WindBands | None = key(section(WindBands), "The bands that a failure's 'wind' names.", None)
    power_curve: PowerCurve | None = key(_POWER_CURVE, "A table's file, its points, or a cubic rise.", None)
    price_per_mwh: float | None = key(number(NOT_NEGATIVE), "The price of energy.", None)
    discount_rate: float = key(_DISCOUNT_RATE, "A share a year, such as 0.05.", 0.0)
    currency: str = key(TEXT, "The name of the money.", "")

    @property
    def horizon(self) -> float:
        """The length of a run, in hours."""
        return self.years * YEAR

    @property
    def year_edges(self) -> Array:
        """The hour at which each year starts, and then the horizon. The last year may be short."""
        count = max(math.ceil(self.years - _ROUNDING_YEARS), 1)
        return np.append(np.arange(count) * YEAR, self.horizon)

    @property
    def ages(self) -> Array:
        """The age of each turbine at the start, in hours."""
        return np.broadcast_to(np.array(self.age) * YEAR, self.turbines)

    @cached_property
    def tasks(self) -> dict[str, Task]:
        """The kinds of job by name: those of the failures, the tree's events and the services, in that order."""
        return {task.name: task for task in _tasks(self, Problems())}

    def travel_h(self, vessel: Vessel) -> float:
        """Return the hours that a vessel takes from port to the farm."""
        return self.distance_km / vessel.speed_kmh if vessel.speed_kmh else 0.0


def farm_record() -> shapes.Record:
    """Return the keys of a farm and of all its sections, for the JSON Schema."""
    return record_of(Plan)


def part_year(years: float) -> float:
    """Return the length of a life's last year if it is short, and 0 if the life is of whole years.

    >>> part_year(2.25), part_year(3), part_year(2.9999999)
    (0.25, 0, 0.0)
    """
    return round(years % 1, 6) % 1


def read_farm(farm: Farm) -> Plan:
    """Check a farm, and return its plan.

    Raises:
        ArgumentError: If ``farm`` is another kind of model.
        ModelError: With all the farm's problems. Those between its sections are sought once each section is sound.
    """
    if not isinstance(farm, Farm):
        raise ArgumentError(
            "a farm is needed here: a model of 'kind: farm', such as offshore_farm. It may name a fault tree as its "
            "'turbine'."
        )
    problems = Problems()
    plan = read_section(Plan, (), farm.written(), problems)
    problems.raise_any()
    assert plan

    if not (plan.failures or plan.turbine or plan.services):
        problems.add((), "a farm needs 'failures', or a fault tree as its 'turbine'.")
    if isinstance(plan.age, tuple) and len(plan.age) != plan.turbines:
        problems.add(("age",), f"give one age, or one for each of the {plan.turbines} turbines, not {len(plan.age)}.")
    _check_tasks(plan, problems)
    _check_speeds(plan, problems)
    _check_wind_bands(plan, problems)
    problems.raise_any()
    return plan


def _tasks(plan: Plan, problems: Problems) -> Iterator[Task]:
    for name, failure in (plan.failures or {}).items():
        yield failure_task(name, failure)
    if plan.turbine:
        yield from tree_tasks(plan.turbine, problems)
    for name, service in (plan.services or {}).items():
        yield service_task(name, service)


def _check_tasks(plan: Plan, problems: Problems) -> None:
    """Check that the tasks have different names, and that each one's vessel exists and can seat its crew."""
    vessels = plan.vessels or {}
    names = set()
    for task in _tasks(plan, problems):
        if task.name in names:
            problems.add(task.place, f"two failures, events or services are named {task.name!r}. Rename one.")
        names.add(task.name)
        if task.vessel is None:
            continue
        if task.vessel not in vessels:
            problems.unknown((*task.place, "vessel"), "vessel", task.vessel, vessels)
        elif task.technicians > vessels[task.vessel].seats:
            problems.add((*task.place, "technicians"), f"{task.vessel!r} has only {vessels[task.vessel].seats} seats.")
    # A wrong default of the turbine is found again for each of its events, and is to be reported once.
    problems.found[:] = dict.fromkeys(problems.found)


def _check_speeds(plan: Plan, problems: Problems) -> None:
    """Check that each vessel that must travel to the farm every day has a speed."""
    for name, vessel in (plan.vessels or {}).items():
        if plan.distance_km and not vessel.speed_kmh and not vessel.day_and_night:
            problems.add(("vessels", name), "needs 'speed_kmh', because the farm has a 'distance_km'.")


def _check_wind_bands(plan: Plan, problems: Problems) -> None:
    """Check that the farm has each band that a failure's ``wind`` names."""
    for name, failure in (plan.failures or {}).items():
        if not failure.wind:
            continue
        place = ("failures", name, "wind")
        if not plan.wind_bands:
            problems.add(place, "needs the farm's 'wind_bands', as in {bands: [a, b], edges: [20]}.")
            continue
        for band in failure.wind:
            if band not in plan.wind_bands.bands:
                problems.unknown((*place, band), "band", band, plan.wind_bands.bands)
