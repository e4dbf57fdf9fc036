"""A farm's life, simulated many times."""

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from windbn.base.arguments import check_count
from windbn.base.arrays import frozen
from windbn.base.cross_check import verdict
from windbn.base.errors import ArgumentError, shown
from windbn.base.parallel import check_workers, spread
from windbn.farm.checks import farm_checks
from windbn.farm.model.farm import Farm
from windbn.farm.model.plan import Plan, read_farm
from windbn.farm.options import DEFAULT_RUNS as DEFAULT_RUNS
from windbn.farm.options import SimulationOptions
from windbn.farm.result import Simulation, Year
from windbn.farm.simulator.accounts import Totals
from windbn.farm.simulator.setting import Setting
from windbn.farm.simulator.weather import Record
from windbn.farm.summary import HEADLINES, LEVEL, Summary
from windbn.farm.weather_file import read_weather
from windbn.tables.options import TableOptions
from windbn.tables.reading import read_table

FOR_A_FARM = ("runs", "weather", "column", "sheet", "encoding", "decimal", "date_order")
"""The arguments of ``sweep`` and ``report`` that only a farm takes."""
METHOD = "discrete-event simulation"

_LOG_COLUMNS = ["run", "time_h", "turbine", "event", "task", "vessel"]
_FEW_FAILURES = 30


def simulate(
    model: Farm,
    *,
    runs: int | None = None,
    seed: int = 0,
    weather: Any = None,
    repair: bool = True,
    log: bool = False,
    check: bool = False,
    jobs: int = 1,
    scheduler: Any = None,
    column: Any = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> Simulation:
    """Simulate failures, repairs and services over a farm's life, and give availability and cost with intervals.

    Args:
        runs: How many lives of the farm to simulate. By default 30.
        weather: An hourly file or data frame to use instead of the farm's own, or ``"none"`` for no limits on vessels.
            ``column`` and the arguments after it say how to read the file.
        repair: If false, nothing is repaired or serviced.
        log: Keep every event of every run, as the data frame ``log`` of the result.
        check: Compare the failures with theory, and a fault tree's with its analysis.
        jobs: The processes to use, or -1 for one on each core. The result does not depend on it.
        scheduler: The address of a Dask scheduler to use instead, or a Dask client.

    >>> farm = Farm(turbines=100, years=10, failures={"fault": {"intensity": 10, "repair_h": 87.6}})
    >>> round(simulate(farm, runs=3).time_availability.mean, 2)  # 1 / (1 + 0.1)
    0.91
    """
    options = SimulationOptions(runs, weather, TableOptions(sheet, encoding, decimal, date_order, column))
    return simulation_of(model, options, seed=seed, repair=repair, log=log, check=check, jobs=jobs, scheduler=scheduler)


def simulation_of(
    model: Farm,
    options: SimulationOptions,
    *,
    seed: int,
    repair: bool = True,
    log: bool = False,
    check: bool = False,
    jobs: int = 1,
    scheduler: Any = None,
) -> Simulation:
    """Simulate a farm. This is ``simulate`` for a caller that already holds the options as one value."""
    plan, runs = read_farm(model), options.run_count()
    check_workers(jobs, scheduler)
    record = load_weather(plan, options)
    setting = Setting(
        plan if repair else _unrepaired(plan), record, options.has_weather_limits, check_count("seed", seed, 0)
    )
    made = spread(partial(setting.simulate, log=bool(log)), range(runs), jobs, scheduler)
    summary = summarise(setting, [totals for totals, _ in made])
    tree = model.turbine.get("model") if isinstance(model.turbine, Mapping) else model.turbine
    checks = farm_checks(plan, tree, setting.seed) if check else ()
    samples = summary.samples()
    return Simulation(
        **summary.period(),
        by_year=tuple(Year(year=at + 1, **summary.period(slice(at, at + 1))) for at in range(len(plan.year_edges) - 1)),
        model=plan.name,
        turbines=plan.turbines,
        years=plan.years,
        currency=plan.currency,
        discount_rate=plan.discount_rate,
        weather=setting.describe(),
        method=METHOD,
        runs=runs,
        seed=setting.seed,
        level=LEVEL,
        checks=checks,
        agree=verdict(checks),
        notes=(*setting.notes(), *cautions(summary)),
        samples={name: frozen(samples[name]) for name in HEADLINES},
        log=_frame([events for _, events in made]) if log else None,
    )


def check_arguments(function: Callable[..., Any], model: object, given: Mapping[str, Any]) -> None:
    """For a function that takes a farm or another model: refuse what has no meaning for this one."""
    is_farm = isinstance(model, Farm)
    for name, parameter in inspect.signature(function).parameters.items():
        value, usual = given.get(name), parameter.default
        is_given = value is not None and not (isinstance(value, str | int | list) and value in (usual, []))
        if is_given and name != "seed" and (name in FOR_A_FARM) != is_farm:
            raise ArgumentError(f"{name} has no meaning for a farm." if is_farm else f"{name} is only for a farm.")


def farm_arguments(arguments: dict[str, Any]) -> dict[str, Any]:
    return {key: arguments[key] for key in FOR_A_FARM}


def load_weather(plan: Plan, options: SimulationOptions) -> Record | None:
    """The record that was given, or else the farm's own, if it has one."""
    given, column, reading = options.weather, options.table.column, replace(options.table, column=None)
    if given is not None and options.has_weather_limits:
        if not isinstance(given, str | os.PathLike) and not hasattr(given, "columns"):
            raise ArgumentError(f"weather must be a file, a data frame or 'none', not {shown(given)}.")
        return read_weather(read_table(given, reading), column)
    if not (own := plan.weather) or not own.file:
        if column or reading != TableOptions():
            raise ArgumentError("--column and the other flags for reading are for a weather file, and there is none.")
        return None
    given_or_own = {key: value or getattr(own, key) for key, value in vars(reading).items() if key != "column"}
    merged = TableOptions(**given_or_own)
    return read_weather(read_table(own.file, merged), column or own.columns)


def summarise(setting: Setting, runs: list[Totals]) -> Summary:
    return Summary(setting.plan, runs, setting.has("wind") and setting.plan.power_curve is not None)


def cautions(summary: Summary) -> list[str]:
    runs, failures = len(summary.totals["failures"]), round(summary.totals["failures"].sum())
    notes = ["One run gives no confidence interval."] * (runs == 1)
    if runs > 1 and failures < _FEW_FAILURES:
        notes.append(f"All the runs together had {failures} failures, so the intervals are rough. Ask for more runs.")
    return notes


def _unrepaired(plan: Plan) -> Plan:
    failures = {name: replace(each, repair="none") for name, each in (plan.failures or {}).items()}
    turbine = plan.turbine and replace(plan.turbine, repair="none", events=None)
    return replace(plan, failures=failures, turbine=turbine, services=None, notes=(*plan.notes, "Nothing is repaired."))


def _frame(logs: list[list]) -> Any:
    import pandas as pd

    rows = [(run, *row) for run, events in enumerate(logs, start=1) for row in events]
    return pd.DataFrame(rows, columns=_LOG_COLUMNS).astype({"turbine": "Int64"})
