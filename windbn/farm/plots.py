"""Charts of a farm's availability, downtime and costs, and of how they change in a sweep."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.arrays import Array
from windbn.farm.model.plan import part_year
from windbn.farm.result import HEADLINES, Estimate, FarmPoint, FarmSweep, Simulation
from windbn.farm.text import CAUSE_LABELS
from windbn.present import numbers
from windbn.present.charts import chart
from windbn.present.charts.style import COLOURS, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D


@dataclass(frozen=True)
class _Quantity:
    """What an axis shows. The ``unit`` of money is what follows the currency."""

    name: str
    unit: str = ""
    is_money: bool = False


_QUANTITIES = {
    "time_availability": _Quantity("time availability", "%"),
    "energy_availability": _Quantity("energy availability", "%"),
    "failures_per_turbine": _Quantity("failures of a turbine"),
    "stops_per_turbine": _Quantity("stops of a turbine"),
    "reliability": _Quantity("turbines never stopped by a failure", "%"),
    "lost_energy_mwh": _Quantity("lost energy", "MWh a year"),
    "lost_revenue": _Quantity("lost revenue", "a year", is_money=True),
    "annual_cost": _Quantity("cost", "a year", is_money=True),
    "life_cycle_cost": _Quantity("life-cycle cost", is_money=True),
    "downtime_h": _Quantity("downtime", "h a turbine-year"),
    "stopped_h": _Quantity("downtime", "h a turbine-year"),
    "failures": _Quantity("failures of a turbine, in all years"),
    "costs": _Quantity("cost", "a year", is_money=True),
}
_YEARLY = (
    "time_availability",
    "energy_availability",
    "failures_per_turbine",
    "annual_cost",
    "reliability",
    "lost_energy_mwh",
    "lost_revenue",
    "stops_per_turbine",
)
_BREAKDOWN_TITLES = {
    "downtime_h": "downtime by cause",
    "stopped_h": "downtime by failure",
    "failures": "failures by kind",
    "costs": "costs by kind",
}
_MOST_BARS = 15
_LEAST_BAR_ROOM = 3  # so that one bar does not fill the chart
_LONGEST_BAR_LABEL = 30
_MOST_LINES = 7
_MOST_MARKED_POINTS = 40
_IN_MILLIONS_FROM = 2e6


def by_year(
    result: Simulation | Mapping[str, Simulation], ax: "Axes | None" = None, *, of: str = "time_availability"
) -> "Axes":
    """Draw one figure of a simulation against the year, with its confidence interval as a band.

    Args:
        result: A simulation, or several under their labels, which are drawn together.
        ax: The matplotlib axes to draw on. By default new ones are made.
        of: The figure: ``"time_availability"``, ``"energy_availability"``, ``"failures_per_turbine"``,
            ``"annual_cost"``, ``"reliability"``, ``"lost_energy_mwh"``, ``"lost_revenue"`` or ``"stops_per_turbine"``.

    Returns:
        The axes.

    Raises:
        ArgumentError: If ``result`` holds anything but simulations, ``of`` is unknown, or ``ax`` is not axes.

    Examples:
        >>> import windbn as wb
        >>> farm = wb.Farm(turbines=10, years=3, failures={"fault": {"intensity": 5, "repair_h": 50}})
        >>> wb.plot.by_year(wb.simulate(farm, runs=3)).get_ylabel()
        'time availability (%)'
    """
    results: dict[str, Simulation] = chart.labelled("by_year", "a Simulation, or a mapping of them", result, Simulation)
    of = chart.choice(of, _YEARLY)
    ax = chart.start(ax)
    first = next(iter(results.values()))
    series = {name: [getattr(year, of) for year in each.by_year] for name, each in results.items()}
    label, scale = _axis(of, first.currency, [each for estimates in series.values() for each in estimates])

    key: chart.Key = {}
    for index, (name, estimates) in enumerate(series.items()):
        line = _line_with_band(ax, index, range(1, len(estimates) + 1), estimates, scale)
        if name:
            chart.enter(key, name, line)
    _whole_ticks(ax)
    last_year = part_year(first.years)
    ax.set(xlabel=f"year (the last is only {last_year:g} of one)" if last_year else "year", ylabel=label)
    title = chart.heading(f"{_QUANTITIES[of].name} by year", results)
    return chart.finish(ax, [*title, _about_runs(first)], key)


def breakdown(result: Simulation, ax: "Axes | None" = None, *, of: str = "downtime_h") -> "Axes":
    """Draw the parts of a simulation's downtime, costs or failures as bars, with their confidence intervals.

    The largest part is at the top, and at most 15 are drawn.

    Args:
        result: A simulation.
        ax: The matplotlib axes to draw on. By default new ones are made.
        of: What to break down: ``"downtime_h"`` by cause, ``"costs"`` by kind, or ``"stopped_h"`` or ``"failures"`` by
            failure mode.

    Returns:
        The axes.

    Raises:
        ArgumentError: If ``result`` is not a simulation, ``of`` is unknown, or ``ax`` is not axes.

    Examples:
        >>> import windbn as wb
        >>> farm = wb.Farm(turbines=10, years=3, failures={"fault": {"intensity": 5, "repair_h": 50}})
        >>> wb.plot.breakdown(wb.simulate(farm, runs=3), of="stopped_h").get_xlabel()
        'downtime (h a turbine-year)'
    """
    if not isinstance(result, Simulation):
        raise chart.refuse("breakdown", "a Simulation", result)
    of = chart.choice(of, _BREAKDOWN_TITLES)
    ax = chart.start(ax)
    parts: Mapping[str, Estimate] = getattr(result, of)
    ranked = sorted(parts, key=lambda name: -parts[name].mean)
    above_zero = [name for name in ranked if parts[name].mean > 0]
    names = (above_zero or ranked)[:_MOST_BARS]
    estimates = [parts[name] for name in names]
    if of == "downtime_h":
        names = [CAUSE_LABELS[name] for name in names]

    label, scale = _axis(of, result.currency, estimates)
    mean, low, high = _scaled(estimates, scale)
    rows = range(len(names))
    ax.barh(rows, mean, color=COLOURS[0], height=0.65)
    ax.hlines(rows, low, high, color="black", linewidth=1.4)
    ax.set_yticks(rows, [literal(name, _LONGEST_BAR_LABEL) for name in names])
    ax.set(xlim=(0, None), ylim=(max(len(rows), _LEAST_BAR_ROOM) - 0.4, -0.6), xlabel=label)

    what = _BREAKDOWN_TITLES[of]
    if len(above_zero) > _MOST_BARS:
        what += f", the largest {_MOST_BARS}"
    return chart.finish(ax, [*chart.heading(what, {"": result}), _about_runs(result)], {}, grid="x")


def farm_sweep(result: FarmSweep, ax: "Axes | None", of: str) -> "Axes":
    """Draw one figure of a sweep against its first path, with a line for each setting of the other paths."""
    of = chart.choice(of, HEADLINES)
    ax = chart.start(ax)
    along, *others = result.points[0].parameters
    lines: dict[str, list[FarmPoint]] = {}
    for point in result.points:
        name = ", ".join(f"{chart.cut(path)} = {numbers.quantity(point.parameters[path])}" for path in others)
        lines.setdefault(name, []).append(point)
    label, scale = _axis(of, result.currency, [getattr(point, of) for point in result.points])

    key: chart.Key = {}
    for index, name in enumerate(list(lines)[:_MOST_LINES]):
        points = sorted(lines[name], key=lambda point: point.parameters[along])
        places = [point.parameters[along] for point in points]
        line = _line_with_band(ax, index, places, [getattr(point, of) for point in points], scale)
        if name:
            chart.enter(key, name, line)
    if all(point.parameters[along].is_integer() for point in result.points):
        _whole_ticks(ax)
    ax.set(xlabel=literal(along), ylabel=label)

    what = _QUANTITIES[of].name
    if len(lines) > _MOST_LINES:
        what += f", the first {_MOST_LINES} of {len(lines)} lines"
    return chart.finish(ax, [*chart.heading(what, {"": result}), _about_runs(result)], key)


def panels(result: Simulation | FarmSweep) -> list[Callable[["Axes"], "Axes"]]:
    """Return what draws each panel of a result's own picture. A farm with no costs gets no chart of them."""
    if isinstance(result, FarmSweep):
        figures = ["time_availability"]
        if any(point.life_cycle_cost.mean for point in result.points):
            figures.append("life_cycle_cost")
        return [partial(farm_sweep, result, of=figure) for figure in figures]
    return [
        partial(by_year, result, of="time_availability"),
        partial(by_year, result, of="failures_per_turbine"),
        partial(breakdown, result, of="downtime_h"),
        partial(breakdown, result, of="costs" if result.annual_cost.mean else "stopped_h"),
    ]


def _axis(of: str, currency: str, estimates: Sequence[Estimate]) -> tuple[str, float]:
    """Return the label of a figure's axis, and what its values are multiplied by."""
    quantity = _QUANTITIES[of]
    scale = 100.0 if quantity.unit == "%" else 1.0
    unit_words = [quantity.unit]
    if quantity.is_money:
        unit_words.insert(0, chart.cut(currency))
        if max((each.mean for each in estimates), default=0) >= _IN_MILLIONS_FROM:
            unit_words.insert(0, "million")
            scale = 1e-6
    unit = " ".join(word for word in unit_words if word)
    return literal(f"{quantity.name} ({unit})" if unit else quantity.name), scale


def _scaled(estimates: Sequence[Estimate], scale: float) -> tuple[Array, Array, Array]:
    """Return the means, and the lower and upper ends of the intervals."""
    return (
        scale * np.array([each.mean for each in estimates]),
        scale * np.array([each.low for each in estimates]),
        scale * np.array([each.high for each in estimates]),
    )


def _line_with_band(
    ax: "Axes", index: int, places: Sequence[float], estimates: Sequence[Estimate], scale: float
) -> "Line2D":
    """Draw the means as a line, and their intervals as a band about it."""
    mean, low, high = _scaled(estimates, scale)
    style = chart.point(index) | chart.line(index)
    style["markersize"] = 5 if len(places) <= _MOST_MARKED_POINTS else 0
    if len(places) == 1:  # a band would have no width
        ax.vlines(places, low, high, color=style["color"])
    ax.fill_between(places, low, high, color=style["color"], alpha=0.18, linewidth=0)
    return ax.plot(places, mean, **style)[0]


def _whole_ticks(ax: "Axes") -> None:
    from matplotlib.ticker import MaxNLocator

    ax.xaxis.set_major_locator(MaxNLocator(10, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def _about_runs(result: Simulation | FarmSweep) -> str:
    """Return the last line of a title, which says what the bands are."""
    if result.runs == 1:
        return "one run"
    return f"with {100 * result.level:g}% intervals from {result.runs:,} runs"
