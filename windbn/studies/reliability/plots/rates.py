"""The density and the hazard over time."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import ArgumentError, shown
from windbn.present.charts import chart, scales
from windbn.studies.reliability.plots.curves import Rate, Scenario, Span, heading, read_scenarios
from windbn.studies.reliability.result import Analysis, Comparison

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Lives = Analysis | Mapping[str, Analysis] | Comparison

_NOTICEABLE_GAP = 0.05  # of the time axis


def density(result: Lives, ax: "Axes | None" = None, *, until: float | str | None = None) -> "Axes":
    """Plot the density f(t) = -dR/dt of the time to failure, and mark the asked times.

    The line is left out wherever the curve is too inexact to give its slope. A jump in the probability of failure has
    no density, so the title names it.

    Args:
        result: An analysis, several under their labels, or a comparison, whose sampled solver is left out.
        ax: The matplotlib axes to draw on. By default a new figure is made.
        until: The last time, in the first result's unit or as text such as ``"5y"``. By default the chart shows the
            whole fall of the reliability.

    Returns:
        The axes.

    Raises:
        ArgumentError: The result is of another type, it was sampled, or its node has no time to failure.

    Examples:
        >>> import windbn as wb
        >>> from matplotlib.figure import Figure
        >>> result = wb.analyze(wb.load("geared_turbine"))
        >>> wb.plot.density(result, Figure().subplots()).get_ylabel()
        'density (1/h)'
    """
    return _draw_rate("density", result, ax, until)


def hazard(result: Lives, ax: "Axes | None" = None, *, until: float | str | None = None) -> "Axes":
    """Plot the hazard h(t) = f(t) / R(t), the failure rate of a node that still works, and mark the asked times.

    The line is left out wherever the curve is too inexact to give the hazard, as it is far out in the tail.

    Args:
        result: An analysis, several under their labels, or a comparison, whose sampled solver is left out.
        ax: The matplotlib axes to draw on. By default a new figure is made.
        until: The last time, in the first result's unit or as text such as ``"5y"``. By default the chart shows the
            whole fall of the reliability.

    Returns:
        The axes.

    Raises:
        ArgumentError: The result is of another type, it was sampled, or its node has no time to failure.

    Examples:
        >>> import windbn as wb
        >>> from matplotlib.figure import Figure
        >>> result = wb.analyze(wb.load("geared_turbine"))
        >>> wb.plot.hazard(result, Figure().subplots(), until="2y").get_ylabel()
        'hazard (1/h)'
    """
    return _draw_rate("hazard", result, ax, until)


def has_rates(result: Analysis) -> bool:
    """Return whether an analysis has a density and a hazard."""
    return result.curve is not None and result.sampling is None


def _draw_rate(name: Rate, result: Lives, ax: "Axes | None", until: float | str | None) -> "Axes":
    given, unit = read_scenarios(name, result)
    scenarios = [each for each in given if has_rates(each.result)]
    lacking = [each for each in given if not has_rates(each.result)]
    if not scenarios or (lacking and not isinstance(result, Comparison)):
        raise _no_rate_error(name, lacking[0])
    outlines = [each.outline for each in scenarios]
    span = Span.around(outlines, zoom=True) if until is None else Span.until(until, unit)
    ax = chart.start(ax)

    # A solver keeps the index, and so the colour, that it has beside the sampled one.
    drawn = {index: each for index, each in enumerate(given) if has_rates(each.result)}
    lines = {index: each.rate(name, span) for index, each in drawn.items()}
    marks = {index: _marks(name, each, span) for index, each in drawn.items()}
    all_marks = np.concatenate(list(marks.values()), axis=1)
    precise = np.concatenate([(line.times, line.precise) for line in lines.values()], axis=1)
    title = heading("failure density" if name == "density" else name, scenarios)
    title += _fit_heights(ax, name, span, np.concatenate([precise, all_marks], axis=1), all_marks)

    key: chart.Key = {}
    has_gaps = False
    for index, each in drawn.items():
        times = lines[index].times
        values = lines[index].precise if ax.get_yscale() == "log" else lines[index].on_linear_axis
        line = ax.plot(times, values, **chart.line(index))[0]
        is_gap = np.isnan(values) & (each.reliability(times) > 0)
        has_gaps |= is_gap[np.searchsorted(times, span.grid())].mean() > _NOTICEABLE_GAP

        marked_times, marked_values = marks[index]
        points = ax.plot(marked_times, marked_values, **chart.point(index), zorder=3)[0]
        if each.label or len(given) > 1:
            chart.enter(key, each.label, (line, points))
        elif len(each.asked) == len(marked_times) == 1:
            key[f"{marked_values[0]:.4g} at {chart.when(marked_times[0], unit)}"] = points
        elif len(marked_times):
            key["asked times"] = points

    span.apply(ax, unit)
    ax.set_ylabel(f"{name} (1/{unit})")
    title += _jumps(scenarios, unit)
    if has_gaps:
        title.append("Not drawn where the curve is too inexact")
    return chart.finish(ax, title, key)


def _marks(name: Rate, scenario: Scenario, span: Span) -> Array:
    """Return a row of the asked times that are on the axis, and a row of the exact values at those times."""
    result = scenario.result
    exact = (result.density if name == "density" else result.hazard) / scenario.factor
    is_marked = span.holds(scenario.asked) & np.isfinite(exact)
    return np.array([scenario.asked[is_marked], exact[is_marked]])


def _no_rate_error(name: Rate, scenario: Scenario) -> ArgumentError:
    where = f" in {shown(scenario.label)}" if scenario.label else ""
    if scenario.result.curve is None:
        cause = f"{shown(scenario.result.node)} has no time to failure{where}, and so no {name}."
        return ArgumentError(f"{cause} The reliability chart shows its state at the asked times.")
    return ArgumentError(f"sampling gives no {name}{where}. Analyze with the method 'bn' or 'exact'.")


def _fit_heights(ax: "Axes", name: Rate, span: Span, drawn: Array, marked: Array) -> list[str]:
    """Fit the vertical axis to the values, and return a line for the title if that cuts off a peak.

    A rate may be infinite at time 0. A peak before the first mark is therefore cut off if it would flatten the rest.
    ``drawn`` and ``marked`` each have a row of times and a row of values.
    """
    times, values = drawn[:, drawn[1] >= 0]  # this drops the gaps, which are NaN
    if not values.any():
        ax.set_ylim(-0.02, 1)
        return []
    marked_times, marked_values = marked
    peak, positive = values.max(), values[values > 0]
    later = values[times >= marked_times[marked_times > 0].min(initial=span.grid(100)[1])]
    later_peak = later.max(initial=0)
    lowest_mark = marked_values.min(initial=later_peak)

    if span.is_log and peak > 1000 * np.quantile(positive, 0.2):
        log_range = max(np.quantile(positive, 0.02), 1e-30 * peak), peak
    elif name == "hazard" and len(later) and 10 * np.median(later) < later_peak < 1e4 * later.min():
        log_range = later.min(), later_peak  # wear-out would press the rest of the life against the axis
    elif name == "hazard" and 1e-8 * later_peak < lowest_mark < later_peak / 30:
        log_range = lowest_mark, later_peak  # a mark would look like 0
    else:
        is_cut = 0 < 2 * later_peak < peak
        top = 1.3 * later_peak if is_cut else 1.1 * peak
        ax.set_ylim(-0.02 * top, top)
        return ["It rises beyond the chart near time 0"] if is_cut else []
    scales.log_heights(ax, *scales.decades(*log_range))
    return []


def _jumps(scenarios: Sequence[Scenario], unit: str) -> list[str]:
    """Return a line for the title if any probability of failure jumps."""
    jumps = {f"{mass:.3g} at {chart.when(time, unit)}" for each in scenarios for time, mass in each.jumps()}
    if len(jumps) == 1:
        return [f"Leaves out a jump in probability of {jumps.pop()}"]
    return ["Leaves out the jumps in probability"] if jumps else []
