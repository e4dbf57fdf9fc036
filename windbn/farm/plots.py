"""A farm's availability, downtime and costs, and how they change in a sweep."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from windbn.farm.result import Estimate, FarmSweep, Simulation
from windbn.farm.summary import HEADLINES
from windbn.farm.text import CAUSES
from windbn.present import numbers
from windbn.present.charts import chart
from windbn.present.charts.style import COLOURS, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_YEARLY = (*HEADLINES[:-1], "reliability", "lost_energy_mwh", "lost_revenue")
_LABELS = {
    "time_availability": "time availability (%)",
    "energy_availability": "energy availability (%)",
    "failures_per_turbine": "failures of a turbine",
    "reliability": "turbines never stopped by a failure (%)",
    "lost_energy_mwh": "lost energy (MWh a year)",
    "lost_revenue": "lost revenue ({} a year)",
    "annual_cost": "cost ({} a year)",
    "life_cycle_cost": "life-cycle cost ({})",
    "downtime_h": "downtime (h a turbine-year)",
    "stopped_h": "downtime (h a turbine-year)",
    "failures": "failures of a turbine, in all years",
    "costs": "cost ({} a year)",
}
_BREAKDOWNS = {
    "downtime_h": "downtime by cause",
    "stopped_h": "downtime by failure",
    "failures": "failures by kind",
    "costs": "costs by kind",
}
_MOST_BARS, _MOST_LINES = 15, 7


def _measured(of: str, currency: str, estimates: Sequence[Estimate]) -> tuple[str, float]:
    """The axis' label, and what the values are multiplied by."""
    if "{}" not in (label := _LABELS[of]):
        return label, 100 if "%" in label else 1
    is_large = max((each.mean for each in estimates), default=0) >= 2e6
    unit = " ".join(filter(None, ["million" * is_large, chart.cut(currency)]))
    return literal(label.format(unit).replace("( ", "(").replace(" ()", "")), 1e-6 if is_large else 1


def _line(ax: "Axes", index: int, places: Sequence[float], estimates: Sequence[Estimate], scale: float) -> Any:
    mean, low, high = (scale * np.array([getattr(each, key) for each in estimates]) for key in ("mean", "low", "high"))
    style: dict[str, Any] = chart.point(index) | chart.line(index) | {"markersize": 5 * (len(places) <= 40)}
    if len(places) == 1:
        ax.vlines(places, low, high, color=style["color"])
    ax.fill_between(places, low, high, color=style["color"], alpha=0.18, linewidth=0)
    return ax.plot(places, mean, **style)[0]


def _whole_ticks(ax: "Axes") -> None:
    from matplotlib.ticker import MaxNLocator

    ax.xaxis.set_major_locator(MaxNLocator(10, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def _bands(runs: int, level: float) -> list[str]:
    return [f"with {100 * level:g}% intervals from {runs:,} runs" if runs > 1 else "one run"]


def by_year(
    result: Simulation | Mapping[str, Simulation], ax: "Axes | None" = None, *, of: str = "time_availability"
) -> "Axes":
    """One of a simulation's yearly figures, with its interval. Several simulations are drawn together."""
    results: dict[str, Simulation] = chart.labelled("by_year", "a Simulation, or a mapping of them", result, Simulation)
    of, ax, first = chart.choice(of, _YEARLY), chart.start(ax), next(iter(results.values()))
    series = {label: [getattr(year, of) for year in each.by_year] for label, each in results.items()}
    label, scale = _measured(of, first.currency, [each for estimates in series.values() for each in estimates])
    key: chart.Key = {}
    for index, (name, estimates) in enumerate(series.items()):
        line = _line(ax, index, range(1, len(estimates) + 1), estimates, scale)
        if name:
            chart.enter(key, name, line)
    _whole_ticks(ax)
    rest = round(first.years % 1, 6) % 1
    ax.set(xlabel=f"year (the last is only {rest:g} of one)" if rest else "year", ylabel=label)
    what = f"{label.partition(' (')[0]} by year"
    return chart.finish(ax, [*chart.heading(what, results), *_bands(first.runs, first.level)], key)


def breakdown(result: Simulation, ax: "Axes | None" = None, *, of: str = "downtime_h") -> "Axes":
    """Bars of ``"downtime_h"`` by cause, ``"costs"`` by kind, or ``"stopped_h"`` or ``"failures"`` by failure."""
    if not isinstance(result, Simulation):
        raise chart.refuse("breakdown", "a Simulation", result)
    of, ax = chart.choice(of, _BREAKDOWNS), chart.start(ax)
    parts = sorted(getattr(result, of).items(), key=lambda item: -item[1].mean)
    shown = [item for item in parts if item[1].mean > 0][:_MOST_BARS] or parts[:_MOST_BARS]
    label, scale = _measured(of, result.currency, [each for _, each in shown])
    mean, low, high = (scale * np.array([getattr(each, key) for _, each in shown]) for key in ("mean", "low", "high"))
    ax.barh(range(len(shown)), mean, color=COLOURS[0], height=0.65)
    ax.hlines(range(len(shown)), low, high, color="black", linewidth=1.4)
    ax.set_yticks(range(len(shown)), [literal(CAUSES[name] if of == "downtime_h" else name, 30) for name, _ in shown])
    ax.set(xlim=(0, None), ylim=(max(len(shown), 3) - 0.4, -0.6), xlabel=label)
    more = f", the largest {_MOST_BARS}" * (sum(each.mean > 0 for _, each in parts) > _MOST_BARS)
    title = chart.heading(_BREAKDOWNS[of] + more, {"": result})
    return chart.finish(ax, [*title, *_bands(result.runs, result.level)], {}, grid="x")


def farm_sweep(result: FarmSweep, ax: "Axes | None", of: str) -> "Axes":
    """Against the first path, with a line for each setting of the others."""
    of, ax = chart.choice(of, HEADLINES), chart.start(ax)
    along, *others = result.points[0].parameters
    lines: dict[str, list[tuple[float, Estimate]]] = {}
    for point in result.points:
        name = ", ".join(f"{chart.cut(path)} = {numbers.quantity(point.parameters[path])}" for path in others)
        lines.setdefault(name, []).append((point.parameters[along], getattr(point, of)))
    label, scale = _measured(of, result.currency, [getattr(point, of) for point in result.points])
    key: chart.Key = {}
    for index, (name, points) in enumerate(list(lines.items())[:_MOST_LINES]):
        places, estimates = zip(*sorted(points, key=lambda each: each[0]), strict=True)
        line = _line(ax, index, places, estimates, scale)
        if name:
            chart.enter(key, name, line)
    if all(point.parameters[along].is_integer() for point in result.points):
        _whole_ticks(ax)
    ax.set(xlabel=literal(along), ylabel=label)
    more = f", the first {_MOST_LINES} of {len(lines)} lines" * (len(lines) > _MOST_LINES)
    title = chart.heading(label.partition(" (")[0] + more, {"": result})
    return chart.finish(ax, [*title, *_bands(result.runs, result.level)], key)


def panels(result: Simulation | FarmSweep) -> list[Callable[["Axes"], "Axes"]]:
    if isinstance(result, FarmSweep):
        has_costs = any(point.life_cycle_cost.mean for point in result.points)
        return [partial(farm_sweep, result, of=of) for of in ("time_availability", "life_cycle_cost")[: 1 + has_costs]]
    last = "costs" if result.annual_cost.mean else "stopped_h"
    yearly = [partial(by_year, result, of=of) for of in ("time_availability", "failures_per_turbine")]
    return [*yearly, *(partial(breakdown, result, of=of) for of in ("downtime_h", last))]
