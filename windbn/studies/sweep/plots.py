"""A node's reliability or mean life against the numbers that a sweep varied."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.arguments import argument_name
from windbn.base.arrays import Array
from windbn.base.errors import ArgumentError
from windbn.base.units import parse_time
from windbn.farm import plots as farm_plots
from windbn.farm.result import FarmSweep
from windbn.present import numbers
from windbn.present.charts import chart, scales
from windbn.present.charts.panels import MEDIUM, Panel, lay_out
from windbn.present.charts.style import BLACK, BLUE, COLOURS, GREY, literal
from windbn.studies.sweep.result import Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LINES = len(COLOURS)
_MOST_MARKS = 25
_MOST_TIMES_NAMED = 10


def sweep(
    result: Sweep | FarmSweep, ax: "Axes | None" = None, *, of: str | None = None, at: float | str | None = None
) -> "Axes":
    """Plot a sweep's answer against its first path, and mark the model's own value.

    One path gives a line for each time. Two give a line for each value of the second, or a colour map if it has more
    than seven. More paths give the median and the range over all the others. A path with a single value does not count.

    Args:
        result: What ``sweep`` returned, for a fault tree or a farm.
        ax: The matplotlib axes to draw on. By default a new figure is made.
        of: The answer: ``"reliability"`` (the default), ``"unreliability"`` or ``"mttf"``. For a farm it is one of a
            point's figures, and by default ``"time_availability"``.
        at: One of the sweep's times, to show alone. With several paths it is by default the first.

    Returns:
        The axes.

    Raises:
        ArgumentError: The result is no sweep, ``of`` is unknown, or the sweep has no such time.

    Examples:
        >>> import windbn as wb
        >>> from matplotlib.figure import Figure
        >>> result = wb.sweep(wb.load("geared_turbine"), {"wind.scale": [6, 10, 14]}, at=1000)
        >>> wb.plot.sweep(result, Figure().subplots(), of="mttf").get_ylabel()
        'mean life (h)'
    """
    if isinstance(result, FarmSweep):
        return farm_plots.farm_sweep(result, ax, of or "time_availability")
    if not isinstance(result, Sweep):
        raise chart.refuse("sweep", "a Sweep", result)
    grid = _Grid.of(result, chart.choice(of or "reliability", ("reliability", "unreliability", "mttf")), at)

    title = chart.heading(f"{grid.quantity} of {chart.cut(result.node)}", {"": result})
    fixed = {path: values[0] for path, values in result.values.items() if path not in grid.paths}
    if fixed:
        title.append("With " + "; ".join(f"{path} = {_amount(result, path, value)}" for path, value in fixed.items()))
    if len(grid.paths) == 1 and at is None and 0 < len(grid.times) < len(result.times):
        title.append(f"{len(grid.times)} of the {len(result.times):,} times")

    ax = chart.start(ax)
    key: chart.Key = {}
    ax.set(xscale=_scale(grid.settings[0]), xlabel=_path_label(result, grid.paths[0]))
    if len(grid.paths) == 2 and len(grid.settings[1]) > _MOST_LINES:
        ax.set(yscale=_scale(grid.settings[1]), ylabel=_path_label(result, grid.paths[1]))
        _draw_colour_map(ax, grid, key)
        title += _mark_own_values(ax, result, grid.paths, key)
    else:
        ax.set_ylabel(grid.label)
        if len(grid.paths) == 1:
            _draw_lines(ax, grid, grid.times, key)
        elif len(grid.paths) == 2:
            title.append(f"A line for each {grid.paths[1]}")
            _draw_lines(ax, grid, [_amount(result, grid.paths[1], each) for each in grid.settings[1]], key)
        else:
            _draw_median_and_range(ax, grid, key)
        _fit_heights(ax, grid, key)
        title += _mark_own_values(ax, result, grid.paths[:1], key)

    for word, count in (("Infinite", np.isinf(grid.answers).sum()), ("Undefined", np.isnan(grid.answers).sum())):
        if count:
            title.append(f"{word} at {count:,} of {grid.answers.size:,} points")
    return chart.finish(ax, title, key)


def figure(result: Sweep | FarmSweep) -> "Figure":
    """Draw the reliability and the mean life against the first path, or a farm's availability and cost."""
    if isinstance(result, FarmSweep):
        return lay_out(farm_plots.panels(result))
    panels: list[Panel] = []
    if len(result.times):
        is_rare = 0 < result.unreliability.max(initial=0) < chart.TINY
        panels.append(partial(sweep, result, of="unreliability" if is_rare else "reliability"))
    if not panels or not np.isnan(result.mttf).all():
        panels.append(partial(sweep, result, of="mttf"))
    return lay_out(panels, panel_width=MEDIUM)


@dataclass(frozen=True)
class _Grid:
    """The answers to draw, in order along each path.

    Attributes:
        quantity: What the answers are, in words.
        label: The same with its unit or its time, for an axis.
        paths: The paths that have several values, or else the first.
        settings: Each path's values, rising and without repeats.
        times: The times that are shown, as text. A mean life has none.
        answers: An axis for each path, and a last one for the times.
        least_range: The values that a linear scale must reach, so that the answers' error does not show as a shape.
    """

    quantity: str
    label: str
    paths: list[str]
    settings: list[Array]
    times: list[str]
    answers: Array
    least_range: Array

    @classmethod
    def of(cls, result: Sweep, of: str, at: float | str | None) -> "_Grid":
        paths = [path for path, each in result.values.items() if len(each) > 1] or list(result.values)[:1]
        if of == "mttf":
            quantity, label, times = "mean life", f"mean life ({result.time_unit})", []
            answers = result.mttf[:, None]
            error = result.mttf_errors[np.isfinite(result.mttf_errors)].max(initial=0)
        else:
            columns = _time_columns(result, at, most=_MOST_LINES if len(paths) == 1 else 1)
            times = [chart.when(result.times[column], result.time_unit) for column in columns]
            quantity, label = of, f"{of} at {times[0]}" if len(times) == 1 else of
            answers = (result.reliability if of == "reliability" else result.unreliability)[:, columns]
            error = result.error
        least_range = scales.range_above_noise(answers, error, is_probability=of != "mttf")

        answers = answers.reshape(*(len(result.values[path]) for path in paths), answers.shape[1])
        settings = []
        for axis, path in enumerate(paths):
            values, order = np.unique(result.values[path], return_index=True)
            settings.append(values)
            answers = answers.take(order, axis=axis)
        return cls(quantity, label, paths, settings, times, answers, least_range)

    @property
    def rows(self) -> Array:
        """The answers, with a row for each value of the first path."""
        return self.answers.reshape(len(self.answers), -1)

    @property
    def is_log(self) -> bool:
        """Whether the answers are best seen on a logarithmic scale."""
        return self.quantity != "reliability" and _spans_decades(self.answers)


def _time_columns(result: Sweep, at: float | str | None, most: int) -> list[int]:
    """Return the index of the time ``at``, or else those of at most so many times that are evenly spread."""
    if not len(result.times):
        raise ArgumentError("this sweep has no times, so only its 'mttf' can be drawn.")
    if at is None:
        spread = np.linspace(0, len(result.times) - 1, most)
        return sorted({round(each) for each in spread.tolist()})
    found = np.flatnonzero(np.isclose(result.times, parse_time(at, result.time_unit), rtol=1e-9, atol=0))
    if not len(found):
        known = [chart.when(each, result.time_unit) for each in result.times[:_MOST_TIMES_NAMED]]
        if len(result.times) > _MOST_TIMES_NAMED:
            known.append("...")
        raise ArgumentError(f"{argument_name('at')} must be one of the sweep's times: {', '.join(known)}.")
    return [int(found[0])]


def _path_label(result: Sweep, path: str) -> str:
    name, unit = literal(path, 44), result.units.get(path)
    return f"{name} ({literal(unit, 12)})" if unit else name


def _amount(result: Sweep, path: str, value: float) -> str:
    return f"{numbers.quantity(value)} {result.units.get(path, '')}".rstrip()


def _spans_decades(values: Array) -> bool:
    values = values[np.isfinite(values)]
    return bool(len(values) and values.min() > 0 and values.max() >= 100 * values.min())


def _scale(values: Array) -> str:
    """Return the scale for a path's rising values. Even steps that merely start near 0 stay linear."""
    steps = np.diff(values)
    is_even = len(steps) >= 2 and steps.max() <= 1.5 * steps.min()
    return "log" if _spans_decades(values) and not is_even else "linear"


def _with_gaps(values: Array) -> Array:
    """Return the values with NaN for infinity, since matplotlib leaves a gap for that."""
    return np.where(np.isfinite(values), values, np.nan)


def _draw_lines(ax: "Axes", grid: _Grid, names: Sequence[str], key: chart.Key) -> None:
    """Draw a line for each column of the answers. The legend names them if there are several."""
    along = grid.settings[0]
    for index, column in enumerate(grid.rows.T):
        style = chart.line(index)
        if len(along) <= _MOST_MARKS:
            style |= {"marker": chart.point(index)["marker"], "markersize": 4}
        line = ax.plot(along, _with_gaps(column), **style)[0]
        if len(names) > 1:
            chart.enter(key, names[index], line)


def _draw_median_and_range(ax: "Axes", grid: _Grid, key: chart.Key) -> None:
    along, rows = grid.settings[0], grid.rows
    median = np.sort(rows, axis=1)[:, (rows.shape[1] - 1) // 2]  # the lower one, since the upper may be infinite
    line = ax.plot(along, _with_gaps(median), **chart.line(0), marker=".")[0]
    key[f"median over the other {len(grid.paths) - 1} paths"] = line
    low, high = np.fmin.reduce(_with_gaps(rows), axis=1), np.fmax.reduce(_with_gaps(rows), axis=1)
    key["their range"] = ax.fill_between(along, low, high, color=BLUE, alpha=0.25, linewidth=0)


def _fit_heights(ax: "Axes", grid: _Grid, key: chart.Key) -> None:
    """Set the vertical scale, and mark infinite values along its top."""
    along = grid.settings[0]
    if grid.is_log:
        ax.set_yscale("log")
    elif len(grid.least_range):
        ax.update_datalim([(along[0], height) for height in grid.least_range], updatex=False)
    # The horizontal axis must also reach the settings at which nothing is drawn.
    ax.update_datalim(np.column_stack([along, np.ones(len(along))]), updatey=False)
    is_infinite = np.isinf(grid.rows).any(axis=1)
    if is_infinite.any():
        ax.margins(y=0.15)
        top = np.full(is_infinite.sum(), 0.97)  # of the axes' height
        key["infinite"] = ax.plot(along[is_infinite], top, "^", color=BLACK, transform=ax.get_xaxis_transform())[0]
    ax.autoscale_view()
    if not np.isfinite(grid.answers).any():
        ax.set_yticks([])


def _draw_colour_map(ax: "Axes", grid: _Grid, key: chart.Key) -> None:
    """Draw a coloured cell for each pair of settings. An infinite answer's cell is hatched."""
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Patch

    answers = grid.answers[..., 0]
    x = _cell_edges(grid.settings[0], ax.get_xscale() == "log")
    y = _cell_edges(grid.settings[1], ax.get_yscale() == "log")
    if np.isfinite(answers).any():
        norm = "log" if grid.is_log else "linear"
        mesh = ax.pcolormesh(x, y, _with_gaps(answers).T, cmap="cividis", norm=norm, rasterized=True)
        if not grid.is_log:
            reached = np.append(answers[np.isfinite(answers)], grid.least_range)
            mesh.set_clim(reached.min(), reached.max())
        colour_bar = ax.figure.colorbar(mesh, ax=ax, label=grid.label, aspect=30)
        scales.plain_ticks(colour_bar.ax.yaxis)
    if np.isinf(answers).any():
        style: chart.Style = {"facecolor": "white", "edgecolor": GREY, "hatch": "///", "linewidth": 0}
        cells = [
            [(x[column], y[row]), (x[column + 1], y[row]), (x[column + 1], y[row + 1]), (x[column], y[row + 1])]
            for column, row in np.argwhere(np.isinf(answers))
        ]
        ax.add_collection(PolyCollection(cells, **style))
        key["infinite"] = Patch(**style)
    ax.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))


def _cell_edges(values: Array, log: bool) -> Array:
    """Return the sides of the cells around rising values: halfway between them, as the axis shows them."""
    places = np.log(values) if log else values
    halves = np.diff(places) / 2 if len(places) > 1 else np.array([abs(places[0]) / 10 or 1.0])
    edges = np.concatenate([places[:1] - halves[0], places[:-1] + halves, places[-1:] + halves[-1]])
    return np.exp(edges) if log else edges


def _mark_own_values(ax: "Axes", result: Sweep, paths: Sequence[str], key: chart.Key) -> list[str]:
    """Mark the model's own values of one or two paths, or return a line for the title if they are off the chart."""
    own = [result.base.get(path, math.nan) for path in paths]
    if not np.isfinite(own).all():
        return []
    words = f"the model's own: {', '.join(map(numbers.quantity, own))}"
    for value, (low, high) in zip(own, (ax.get_xlim(), ax.get_ylim()), strict=False):
        if not low <= value <= high:
            return [f"Beyond the chart is {words}"]
    if len(own) == 1:
        key[words] = ax.axvline(own[0], color=GREY, linewidth=1, linestyle=(0, (2, 2)))
    else:
        key[words] = ax.plot(*own, "*", markersize=13, markerfacecolor="white", markeredgecolor=BLACK)[0]
    return []
