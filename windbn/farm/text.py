"""A farm, its simulation and its sweep as plain text."""

import math
import os
from collections.abc import Callable, Mapping

import networkx as nx

from windbn.farm.model.farm import Farm
from windbn.farm.model.intensities import as_written
from windbn.farm.result import Estimate, FarmPoint, FarmSweep, Simulation
from windbn.model.words import words
from windbn.present import numbers, text

CAUSE_LABELS = {
    "repair": "repair",
    "service": "service",
    "travel": "travel",
    "shift": "waiting for the shift",
    "weather": "waiting for weather",
    "vessel": "waiting for a vessel",
    "crew": "waiting for a crew",
    "unrepaired": "never repaired",
}
"""What tables and charts call each cause of downtime."""

_NAMED_SECTIONS = ("failures", "services", "vessels")
_MOST_ROWS = 40
_MOST_POINTS = 200
_LEAST_DECIMALS, _MOST_DECIMALS = 2, 10  # of a percentage

Format = Callable[[float], str]


def farm(model: Farm) -> text.Paragraphs:
    """Return a table of what the user wrote, with a row for each key, and for each failure, service and vessel."""
    rows = [["farm", ""]]
    for key, value in model.written().items():
        if key in _NAMED_SECTIONS and isinstance(value, Mapping):
            rows += [[f"{key}: {name}", _in_words(item)] for name, item in value.items()]
        elif key == "weather" and isinstance(value, str):
            rows.append([key, os.path.basename(value)])
        else:
            rows.append([key, _in_words(value)])
    return text.paragraphs(text.table(rows, names=2))


def _in_words(given: object) -> str:
    """Return any value of a farm as one line. A file is shown without its folder."""
    value = as_written(given)
    if isinstance(value, nx.DiGraph):
        return f"the fault tree {value.graph.get('name') or value.graph.get('top')}"
    if isinstance(value, os.PathLike):
        return os.path.basename(value)
    if not isinstance(value, Mapping):
        return words(value)

    description, items = "", []
    for key, item in value.items():
        item_words = f"({_in_words(item)})" if isinstance(item, Mapping) else _in_words(item)
        if key == "description":
            description = item_words
        elif key == "file":
            items.append(f"file {os.path.basename(item_words)}")
        else:
            items.append(f"{key} {item_words}")
    listed = ", ".join(items)
    return f"{description.removesuffix('.')}: {listed}" if description else listed


def simulation(result: Simulation) -> text.Paragraphs:
    """Return the report of a simulation: the whole life, its downtime, costs and failures, and then each year."""
    downtime = {CAUSE_LABELS[cause]: hours for cause, hours in result.downtime_h.items()}
    return text.paragraphs(
        [_heading(result)],
        _whole_life(result),
        _parts(result, "downtime (h a turbine-year)", downtime),
        _parts(result, _in_money("cost a year", result), result.costs),
        _failures(result),
        _years(result),
        [*_method(result), *text.checks(result.checks), *text.notes(result.notes)],
    )


def _heading(result: Simulation) -> str:
    years = "1 year" if result.years == 1 else f"{result.years:g} years"
    size = f"{text.counted(result.turbines, 'turbine')} over {years}"
    return f"{result.model}: {size}" if result.model else size


def _whole_life(result: Simulation) -> list[str]:
    life_cycle_cost = "life-cycle cost"
    if result.discount_rate:
        life_cycle_cost += f", discounted at {100 * result.discount_rate:g}%"
    amounts = {
        "failures of a turbine, in all": result.failures_per_turbine,
        "stops of a turbine, in all": result.stops_per_turbine,
        _in_money("cost a year", result): result.annual_cost,
        "lost energy a year (MWh)": result.lost_energy_mwh,
        _in_money("lost revenue a year", result): result.lost_revenue,
        _in_money(life_cycle_cost, result): result.life_cycle_cost,
        "jobs open at the end": result.open_jobs,
    }
    rows = [
        _interval_header("", result),
        ["time availability (%)", *_mean_and_interval(result.time_availability, _percent)],
        ["energy availability (%)", *_mean_and_interval(result.energy_availability, _percent)],
    ]
    rows += [[label, *_mean_and_interval(each, _amount)] for label, each in amounts.items() if _is_known(each)]
    return text.table(rows, names=1)


def _parts(result: Simulation, title: str, parts: Mapping[str, Estimate]) -> list[str]:
    """Return a table of the parts of a total, without those that are 0."""
    present = {label: part for label, part in parts.items() if part.high > 0 or part.mean > 0}
    rows = [[label, *_mean_and_interval(part, _amount)] for label, part in present.items()]
    return text.shortened(_interval_header(title, result), rows, _MOST_ROWS, names=1)


def _failures(result: Simulation) -> list[str]:
    """Return a table of the failure modes, with the one that stops turbines longest first."""
    ranked = sorted(result.failures, key=lambda name: -result.stopped_h[name].mean)
    rows = [
        [name, _with_margin(result.failures[name], _amount), _with_margin(result.stopped_h[name], _amount)]
        for name in ranked
    ]
    return text.shortened(["failure", "count for a turbine", "stopped (h a turbine-year)"], rows, _MOST_ROWS, names=1)


def _years(result: Simulation) -> list[str]:
    header = [
        "year",
        "time availability (%)",
        "energy availability (%)",
        "failures of a turbine",
        _in_money("cost a year", result),
    ]
    rows = [
        [
            str(year.year),
            _with_margin(year.time_availability, _percent),
            _with_margin(year.energy_availability, _percent),
            _with_margin(year.failures_per_turbine, _amount),
            _with_margin(year.annual_cost, _amount),
        ]
        for year in result.by_year
    ]
    return text.shortened(header, rows, _MOST_ROWS, names=0)


def _method(result: Simulation | FarmSweep) -> list[str]:
    runs = text.counted(result.runs, "run")
    lines = [f"Method: {result.method} ({runs}; seed {result.seed}; weather: {result.weather})"]
    if result.runs > 1:
        confidence = f"{100 * result.level:g}% confidence"
        lines.append(f"Error: each interval and ± is that of the mean over the runs, at {confidence}")
    return lines


def farm_sweep(result: FarmSweep) -> text.Paragraphs:
    """Return the report of a sweep: a row for each point, with its change from the first."""
    first = result.points[0]
    header = list(first.parameters)
    for title in ("time availability (%)", _in_money("cost a year", result), _in_money("life-cycle cost", result)):
        header += [title, "change"]
    rows = [_point_row(point, is_first=point is first) for point in result.points]
    return text.paragraphs(
        [result.model or "Farm"],
        text.shortened(header, rows, _MOST_POINTS, names=0),
        [*_method(result), "A change is from the first row, run by run.", *text.notes(result.notes)],
    )


def _point_row(point: FarmPoint, is_first: bool) -> list[str]:
    def cells(figure: Estimate, change: Estimate, form: Format) -> list[str]:
        sign = "+" if change.mean > 0 else ""
        return [_with_margin(figure, form), "" if is_first else sign + _with_margin(change, form)]

    return [
        *(numbers.quantity(value) for value in point.parameters.values()),
        *cells(point.time_availability, point.change["time_availability"], _percent),
        *cells(point.annual_cost, point.change["annual_cost"], _amount),
        *cells(point.life_cycle_cost, point.change["life_cycle_cost"], _amount),
    ]


# Labels and cells


def _in_money(label: str, result: Simulation | FarmSweep) -> str:
    return f"{label} ({result.currency})" if result.currency else label


def _interval_header(title: str, result: Simulation) -> list[str]:
    return [title, "mean", f"{100 * result.level:g}% interval"]


def _percent(share: float) -> str:
    """Return a share in percent, with enough decimals that one near 1 does not print as 100, nor one near 0 as 0."""
    gap = min(abs(share), abs(1 - share)) or 1
    decimals = -math.floor(math.log10(gap)) - 1
    return f"{100 * share:.{min(max(decimals, _LEAST_DECIMALS), _MOST_DECIMALS)}f}"


def _amount(value: float) -> str:
    """Return a number to four digits, or from a thousand up to five digits, with commas."""
    if 1000 <= abs(value) < 1e15:
        rounded = float(f"{value:.5g}")
        return f"{rounded:,.0f}"
    return f"{value:.4g}"


def _is_known(estimate: Estimate) -> bool:
    return not math.isnan(estimate.mean)


def _mean_and_interval(estimate: Estimate, form: Format) -> list[str]:
    if not _is_known(estimate):
        return ["unknown", ""]
    interval = f"{form(estimate.low)} to {form(estimate.high)}" if estimate.low < estimate.high else ""
    return [form(estimate.mean), interval]


def _with_margin(estimate: Estimate, form: Format) -> str:
    """Return the mean, and the wider side of its interval if it has one."""
    if not _is_known(estimate):
        return "unknown"
    margin = max(estimate.high - estimate.mean, estimate.mean - estimate.low)
    if 0 < margin < math.inf:
        return f"{form(estimate.mean)} ± {form(float(numbers.error(margin)))}"
    return form(estimate.mean)
