"""A farm's life, simulated many times."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import repeat
from typing import TYPE_CHECKING, Any

from windbn.base.arguments import check_count
from windbn.base.arrays import read_only
from windbn.base.cross_check import verdict
from windbn.base.notes import note_texts
from windbn.base.parallel import check_workers, spread
from windbn.farm.checks import farm_checks
from windbn.farm.model.farm import Farm
from windbn.farm.model.plan import Plan, read_farm
from windbn.farm.notes import LIMITS_OF_CHECKS, notes_of
from windbn.farm.options import SimulationOptions, WeatherSource
from windbn.farm.result import Simulation, Year
from windbn.farm.simulator.setting import Outcome, Setting
from windbn.farm.summary import LEVEL, Summary
from windbn.farm.weather_file import load_weather
from windbn.tables.options import TableOptions
from windbn.tables.roles import Chosen

if TYPE_CHECKING:
    import pandas as pd

METHOD = "discrete-event simulation"


def simulate(
    model: Farm,
    *,
    runs: int | None = None,
    seed: int = 0,
    weather: "WeatherSource | None" = None,
    repair: bool = True,
    log: bool = False,
    check: bool = False,
    jobs: int = 1,
    scheduler: Any = None,
    column: Chosen = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> Simulation:
    """Simulate a farm's failures, repairs and services over its life, and estimate its availability and costs.

    Each run is one life of the farm, followed event by event. Failures are drawn by inverting their cumulative
    intensities. A stopped turbine does not fail, but it ages. Each job waits for its technicians, its vessel, the shift
    and the weather. Every figure is a mean over the runs, with a 95% confidence interval.

    Args:
        model: The farm.
        runs: How many lives of the farm to simulate. By default 30.
        seed: The seed of the random numbers. One seed gives one result.
        weather: A file or data frame of hourly wind and waves, to use in place of the farm's own weather. The word
            ``"none"`` lifts the vessels' limits, and the farm's own wind still drives its energy and failures.
        repair: If false, nothing is repaired or serviced.
        log: Whether to keep every event of every run, as the data frame ``log`` of the result.
        check: Whether to compare the counts of failures with their intensities' integrals, and the first stops of a
            fault tree with its analysis.
        jobs: The number of processes to use, or -1 for one on each core. The result does not depend on it.
        scheduler: The address of a Dask scheduler to use instead, or a Dask client.
        column: The weather file's columns for the roles ``wind``, ``waves`` and ``time``, if their headings do not
            show them: a mapping from role to name, or texts such as ``"waves=Hs"``.
        sheet: The sheet to read, if the weather file is a workbook.
        encoding: The weather file's encoding. By default it is detected.
        decimal: Its decimal mark, ``"."`` or ``","``. By default it is detected.
        date_order: The order of its dates: ``"dmy"``, ``"mdy"`` or ``"ymd"``. By default it is detected.

    Returns:
        The estimates for the whole life, and for each year.

    Raises:
        ArgumentError: If the model is not a farm, or an argument cannot be used.
        ModelError: If the farm is not valid, or follows a wind that the weather does not have.
        FileError: If the weather file cannot be read.
        DataError: If its table cannot serve as hourly weather.
        LimitError: If there would be too many runs, or too many jobs or parts in one run.

    Examples:
        A turbine that fails 10 times in a year of running, for 0.01 years each time, is available 1 / 1.1 of the time.

        >>> farm = Farm(turbines=100, years=10, failures={"fault": {"intensity": 10, "repair_h": 87.6}})
        >>> round(simulate(farm, runs=3).time_availability.mean, 2)
        0.91

    References:
        The NOWIcob poster, for failures as a non-homogeneous Poisson process. Dinwoodie, Endrerud, Hofmann, Martin and
        Sperstad (2015), for the reference farm that is bundled as ``offshore_farm``.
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
    plan = read_farm(model)
    runs = options.run_count()
    check_workers(jobs, scheduler)
    record = load_weather(plan.weather, options)
    seed = check_count("seed", seed, 0)
    setting = Setting(plan if repair else _without_repairs(plan), record, options.has_weather_limits, seed)

    outcomes = spread(partial(setting.simulate, log=bool(log)), range(runs), jobs, scheduler)
    summary = Summary(setting, [outcome.totals for outcome in outcomes])
    checks = farm_checks(model, plan, seed) if check else ()
    notes = notes_of(setting, summary)
    if checks:
        notes.append(LIMITS_OF_CHECKS)
    return Simulation(
        **vars(summary.period()),
        life_cycle_cost=summary.life_cycle_cost(),
        open_jobs=summary.open_jobs(),
        by_year=tuple(_year(summary, number) for number in range(1, len(plan.year_edges))),
        model=plan.name,
        turbines=plan.turbines,
        years=plan.years,
        currency=plan.currency,
        discount_rate=plan.discount_rate,
        weather=setting.describe_weather(),
        method=METHOD,
        runs=runs,
        seed=seed,
        level=LEVEL,
        checks=checks,
        agree=verdict(checks),
        notes=note_texts(notes),
        samples={name: read_only(samples) for name, samples in summary.headlines.items()},
        log=_log_frame(outcomes) if log else None,
    )


def _without_repairs(plan: Plan) -> Plan:
    """Return the plan with every failed part left failed, no services, and a note that says so."""
    failures = {name: replace(failure, repair="none") for name, failure in (plan.failures or {}).items()}
    turbine = replace(plan.turbine, repair="none", events=None) if plan.turbine else None
    return replace(plan, failures=failures, turbine=turbine, services=None, notes=(*plan.notes, "Nothing is repaired."))


def _year(summary: Summary, number: int) -> Year:
    return Year(year=number, **vars(summary.period(slice(number - 1, number))))


def _log_frame(outcomes: Sequence[Outcome]) -> "pd.DataFrame":
    import pandas as pd

    rows: list[tuple[object, ...]] = []
    for run, outcome in enumerate(outcomes, start=1):
        log = outcome.log
        rows += zip(repeat(run), log.time_h, log.turbine, log.event, log.task, log.vessel)
    frame = pd.DataFrame(rows, columns=["run", "time_h", "turbine", "event", "task", "vessel"])
    return frame.astype({"turbine": "Int64"})  # whole numbers that may be missing, as they are for a vessel's events
