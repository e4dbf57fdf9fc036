"""A farm, its simulation and its sweep as plain text."""

import math
import os
from collections.abc import Callable, Mapping
from typing import Any

import networkx as nx

from windbn.farm.model.farm import Farm
from windbn.farm.model.intensities import as_written
from windbn.farm.result import Estimate, FarmSweep, Simulation
from windbn.present import numbers, text
from windbn.studies.draw import text as model_text

CAUSES = {
    "repair": "repair",
    "service": "service",
    "travel": "travel",
    "shift": "waiting for the shift",
    "weather": "waiting for weather",
    "vessel": "waiting for a vessel",
    "crew": "waiting for a crew",
    "unrepaired": "never repaired",
}
_MOST_ROWS = 40

Format = Callable[[float], str]


def _percent(value: float) -> str:
    """With enough decimals that a share near 1 does not print as 100."""
    gap = min(abs(value), abs(1 - value)) or 1
    return f"{100 * value:.{min(max(2, -math.floor(math.log10(gap)) - 1), 10)}f}"


def _amount(value: float) -> str:
    return f"{float(f'{value:.5g}'):,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def _cells(estimate: Estimate, form: Format = _amount) -> list[str]:
    if math.isnan(estimate.mean):
        return ["unknown", ""]
    return [
        form(estimate.mean),
        f"{form(estimate.low)} to {form(estimate.high)}" if estimate.low < estimate.high else "",
    ]


def _with_margin(estimate: Estimate, form: Format = _amount, sign: str = "") -> str:
    margin = max(estimate.high - estimate.mean, estimate.mean - estimate.low)
    margin = float(numbers.error(margin)) if 0 < margin < math.inf else 0
    if math.isnan(estimate.mean):
        return "unknown"
    return sign * (estimate.mean > 0) + form(estimate.mean) + (f" ± {form(margin)}" if margin > 0 else "")


def _table(title: str, rows: Mapping[str, Estimate], level: str) -> list[str]:
    cells = [[label, *_cells(each)] for label, each in rows.items() if each.high > 0 or each.mean > 0]
    return text.shortened([title, "mean", level], cells, _MOST_ROWS, names=1)


def farm(model: Farm) -> text.Paragraphs:
    """What its user wrote, with a row for each failure, service and vessel."""

    def words(value: Any) -> str:
        value = as_written(value)
        if isinstance(value, nx.DiGraph):
            return f"the fault tree {value.graph.get('name') or value.graph.get('top')}"
        if not isinstance(value, Mapping):
            return os.path.basename(value) if isinstance(value, os.PathLike) else model_text.words(value)
        nested = {key: f"({words(each)})" if isinstance(each, Mapping) else words(each) for key, each in value.items()}
        about = nested.pop("description", "")
        rest = ", ".join(f"{key} {os.path.basename(each) if key == 'file' else each}" for key, each in nested.items())
        return f"{about.removesuffix('.')}: {rest}" if about else rest

    rows = [["farm", ""]]
    for key, value in model.written().items():
        if key in ("failures", "services", "vessels") and isinstance(value, Mapping):
            rows += [[f"{key}: {name}", words(each)] for name, each in value.items()]
        else:
            rows.append([key, os.path.basename(value) if key == "weather" and isinstance(value, str) else words(value)])
    return text.paragraphs(text.table(rows, names=2))


def simulation(result: Simulation) -> text.Paragraphs:
    """The whole life, its downtime, costs and failures, and then each year."""
    level, money = f"{100 * result.level:g}% interval", f" ({result.currency})" * bool(result.currency)
    discount = f", discounted at {100 * result.discount_rate:g}%" * bool(result.discount_rate)
    figures = {
        "failures of a turbine, in all": result.failures_per_turbine,
        f"cost a year{money}": result.annual_cost,
        "lost energy a year (MWh)": result.lost_energy_mwh,
        f"lost revenue a year{money}": result.lost_revenue,
        f"life-cycle cost{discount}{money}": result.life_cycle_cost,
        "jobs open at the end": result.open_jobs,
    }
    overall = [
        ["", "mean", level],
        ["time availability (%)", *_cells(result.time_availability, _percent)],
        ["energy availability (%)", *_cells(result.energy_availability, _percent)],
        *([label, *_cells(each)] for label, each in figures.items() if not math.isnan(each.mean)),
    ]
    ranked = sorted(result.failures, key=lambda name: -result.stopped_h[name].mean)
    failures = [[name, _with_margin(result.failures[name]), _with_margin(result.stopped_h[name])] for name in ranked]
    years = [
        [
            str(year.year),
            *(_with_margin(each, _percent) for each in (year.time_availability, year.energy_availability)),
            *map(_with_margin, (year.failures_per_turbine, year.annual_cost)),
        ]
        for year in result.by_year
    ]
    size = f"{text.counted(result.turbines, 'turbine')} over {result.years:g} year{'s' * (result.years != 1)}"
    header = [
        "year",
        "time availability (%)",
        "energy availability (%)",
        "failures of a turbine",
        f"cost a year{money}",
    ]
    return text.paragraphs(
        [f"{result.model}: {size}" if result.model else size],
        text.table(overall, names=1),
        _table("downtime (h a turbine-year)", {CAUSES[key]: each for key, each in result.downtime_h.items()}, level),
        _table(f"cost a year{money}", result.costs, level),
        text.shortened(["failure", "count for a turbine", "stopped (h a turbine-year)"], failures, _MOST_ROWS, names=1),
        text.shortened(header, years, _MOST_ROWS, names=0),
        [*_method(result), *text.checks(result.checks), *text.notes(result.notes)],
    )


def _method(result: Simulation | FarmSweep) -> list[str]:
    return [
        f"Method: {result.method} ({text.counted(result.runs, 'run')}; seed {result.seed}; weather: {result.weather})",
        *[f"Error: each interval and ± is that of the mean over the runs, at {100 * result.level:g}% confidence"]
        * (result.runs > 1),
    ]


def farm_sweep(result: FarmSweep) -> text.Paragraphs:
    """Each point, and its change from the first."""
    money = f" ({result.currency})" * bool(result.currency)
    header = [*result.points[0].parameters, "time availability (%)", "change", f"cost a year{money}", "change"]
    rows = []
    for point in result.points:
        row = [numbers.quantity(value) for value in point.parameters.values()]
        for name, form in (("time_availability", _percent), ("annual_cost", _amount), ("life_cycle_cost", _amount)):
            change = "" if point is result.points[0] else _with_margin(point.change[name], form, "+")
            row += [_with_margin(getattr(point, name), form), change]
        rows.append(row)
    return text.paragraphs(
        [result.model or "Farm"],
        text.shortened([*header, f"life-cycle cost{money}", "change"], rows, 200, names=0),
        [*_method(result), "A change is from the first row, run by run.", *text.notes(result.notes)],
    )
