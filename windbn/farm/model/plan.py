"""A checked farm, which is what the simulator reads."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from windbn.base.arrays import Array
from windbn.base.checks import NOT_NEGATIVE, Problems, Range, find_name, is_list
from windbn.base.errors import ArgumentError, Place, first_few
from windbn.base.units import HOURS
from windbn.farm.model import records, sections
from windbn.farm.model.farm import Farm
from windbn.farm.model.records import key, listed, named, number, record, whole
from windbn.farm.model.sections import Needs, Repair, Turbine
from windbn.model.events import Event
from windbn.model.gates import Gate

YEAR = HOURS["year"]

_YEARS = Range("a number above 0, up to 200", 0, 200, has_high=True)
_AGE = Range("an age in years, from 0 to 1000", 0, 1000, has_low=True, has_high=True)
_RATE = Range("a share a year from 0 up to 1, such as 0.05", 0, 1, has_low=True)
_USUAL = {"repair_h": "downtime_h", "cost": "cost"}  # the consequences that give these


@dataclass(frozen=True)
class Task:
    """A kind of job. ``repair`` is None for a service."""

    name: str
    hours: float
    cost: float
    technicians: int
    vessel: str | None
    repair: str | None
    place: Place


def _ages(place: Place, given: Any, problems: Problems) -> Any:
    return (listed(number(_AGE)) if is_list(given) else number(_AGE))(place, given, problems)


@dataclass(frozen=True, kw_only=True)
class Plan:
    name: str = key(records.text, "")
    description: str = key(records.text, "")
    notes: tuple[str, ...] = key(listed(records.text), ())
    turbines: int = key(whole(1, 100_000))
    years: float = key(_YEARS)
    age: float | tuple[float, ...] = key(_ages, 0.0)
    failures: Mapping[str, sections.Failure] | None = key(named(record(sections.Failure)), None)
    turbine: Turbine | None = key(record(Turbine), None)
    services: Mapping[str, sections.Service] | None = key(named(record(sections.Service)), None)
    technicians: sections.Technicians | None = key(record(sections.Technicians), None)
    shift: sections.Shift | None = key(record(sections.Shift), None)
    distance_km: float = key(NOT_NEGATIVE, 0.0)
    vessels: Mapping[str, sections.Vessel] | None = key(named(record(sections.Vessel)), None)
    weather: sections.Weather | None = key(record(sections.Weather), None)
    wind_bands: sections.WindBands | None = key(record(sections.WindBands), None)
    power_curve: sections.PowerCurve | None = key(record(sections.PowerCurve), None)
    price_per_mwh: float | None = key(NOT_NEGATIVE, None)
    discount_rate: float = key(_RATE, 0.0)
    currency: str = key(records.text, "")

    @property
    def horizon(self) -> float:
        return self.years * YEAR

    @property
    def year_edges(self) -> Array:
        """In hours. The last year may be short."""
        return np.append(np.arange(max(math.ceil(self.years - 1e-9), 1)) * YEAR, self.horizon)

    @property
    def ages(self) -> Array:
        """Each turbine's at the start, in hours."""
        return np.broadcast_to(np.array(self.age) * YEAR, self.turbines)

    def travel_h(self, vessel: sections.Vessel) -> float:
        return self.distance_km / vessel.speed_kmh if vessel.speed_kmh else 0.0

    @cached_property
    def tasks(self) -> dict[str, Task]:
        """Of the failures, the tree's events and the services, in that order."""
        return {task.name: task for task in self._tasks(Problems())}

    def _tasks(self, problems: Problems) -> Iterator[Task]:
        for name, each in (self.failures or {}).items():
            yield _task(name, each, each.repair_h or 0.0, each.repair or "minimal", ("failures", name))
        if self.turbine:
            yield from _tree_tasks(self.turbine, problems)
        for name, service in (self.services or {}).items():
            yield _task(name, service, service.work_h, None, ("services", name))


def _task(name: str, needs: Needs, hours: float, repair: str | None, place: Place) -> Task:
    technicians = 1 if needs.technicians is None else needs.technicians
    return Task(name, hours, needs.cost or 0.0, technicians, needs.vessel, repair, place)


def read_farm(farm: Farm) -> Plan:
    """Raises ``ModelError`` with all of a farm's problems."""
    if not isinstance(farm, Farm):
        raise ArgumentError(
            "a farm is needed here: a model of 'kind: farm', such as offshore_farm. It may name a fault tree as its "
            "'turbine'."
        )
    problems = Problems()
    plan = records.read(Plan, (), farm.written(), problems)
    problems.raise_any()
    assert plan
    if not (plan.failures or plan.turbine or plan.services):
        problems.add((), "a farm needs 'failures', or a fault tree as its 'turbine'.")
    if isinstance(plan.age, tuple) and len(plan.age) != plan.turbines:
        problems.add(("age",), f"give one age, or one for each of the {plan.turbines} turbines, not {len(plan.age)}.")
    _check_tasks(plan, problems)
    for name, vessel in (plan.vessels or {}).items():
        if plan.distance_km and not vessel.speed_kmh and not vessel.day_and_night:
            problems.add(("vessels", name), "needs 'speed_kmh', because the farm has a 'distance_km'.")
    for name, failure in (plan.failures or {}).items():
        if failure.wind and not plan.wind_bands:
            problems.add(
                ("failures", name, "wind"), "needs the farm's 'wind_bands', as in {bands: [a, b], edges: [20]}."
            )
        elif failure.wind and plan.wind_bands:
            for band in failure.wind.keys() - set(plan.wind_bands.bands):
                problems.unknown(("failures", name, "wind", band), "band", band, plan.wind_bands.bands)
    problems.raise_any()
    return plan


def _check_tasks(plan: Plan, problems: Problems) -> None:
    vessels, seen = plan.vessels or {}, set()
    for task in plan._tasks(problems):
        if task.name in seen:
            problems.add(task.place, f"two failures, events or services are named {task.name!r}. Rename one.")
        seen.add(task.name)
        if task.vessel is not None and task.vessel not in vessels:
            problems.unknown((*task.place, "vessel"), "vessel", task.vessel, vessels)
        elif task.vessel is not None and task.technicians > (seats := vessels[task.vessel].seats):
            problems.add((*task.place, "technicians"), f"{task.vessel!r} has only {seats} seats.")
    problems.found[:] = dict.fromkeys(problems.found)  # a default of the turbine is wrong for each of its events


def _tree_tasks(turbine: Turbine, problems: Problems) -> Iterator[Task]:
    """A common cause is one job, with the hours and costs of all the members that it takes, and the greatest needs."""
    tree = turbine.model
    if reasons := tree.timeless:
        problems.add(("turbine", "model"), f"a farm needs times to failure, and {next(iter(reasons.values()))}.")
        return
    if reason := tree.why_dynamic():
        problems.add(("turbine", "model"), f"a farm repairs parts, and so takes only a static tree, but {reason}.")
        return
    if turbine.follows_wind and not getattr(tree.environment.get(turbine.follows_wind), "distribution", None):
        with_values = [name for name, each in tree.environment.items() if each.distribution]
        problems.unknown(("turbine", "follows_wind"), "factor with edges", turbine.follows_wind, with_values)
    events = {name: node for name, node in tree.nodes.items() if isinstance(node, Event) and not node.house}
    members = {name: tree.nodes[name] for group in tree.common_cause.values() for name in group.members}
    taken: dict[str, list[str]] = {}
    for member, gate in members.items():
        for cause in gate.inputs if isinstance(gate, Gate) else ():
            taken.setdefault(cause, []).append(member)
    parts = [name for name in events if name not in taken] + list(members)
    amounts = {name: tree.consequences.get(name, {}) for name in parts}
    own = {}
    for given, repair in (turbine.events or {}).items():
        if name := find_name(given, parts):
            own[name] = repair
        else:
            problems.unknown(("turbine", "events", given), "event", given, parts)
    sources = {key: getattr(turbine, f"{key}_from") for key in _USUAL}
    known = dict.fromkeys(name for each in amounts.values() for name in each)
    for key_, source in sources.items():
        if source and source not in known:
            problems.unknown(("turbine", f"{key_}_from"), "consequence", source, known)

    def part(name: str) -> Task:
        from_tree = {key: amounts[name].get(sources[key] or _USUAL[key]) for key in _USUAL}
        layers = [vars(turbine), from_tree, vars(own.get(name) or Repair())]
        given = {key: each[key] for each in layers for key in vars(Repair()) if each.get(key) is not None}
        place: Place = ("turbine", "events", name) if name in own else ("turbine",)
        hours = given.get("repair_h", 0.0 if given.get("repair") == "none" else math.nan)
        return _task(name, Repair(**given), hours, given.get("repair", "replace"), place)

    tasks = {name: part(name) for name in parts}
    if lacking := [name for name, task in tasks.items() if math.isnan(task.hours)]:
        names = first_few(lacking, 8)
        problems.add(
            ("turbine",), f"needs 'repair_h' here or under 'events': the tree has no 'downtime_h' for {names}."
        )
    for name in events:
        together = [tasks[each] for each in taken.get(name, [name])]
        hours, cost = (sum(getattr(each, key) for each in together) for key in ("hours", "cost"))
        hardest = max(together, key=lambda each: (each.repair == "none", each.vessel is not None, each.technicians))
        yield replace(hardest, name=name, hours=hours, cost=cost)
