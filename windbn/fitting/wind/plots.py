"""A wind record beside the law that was fitted to it."""

from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING

import numpy as np

from windbn.fitting.wind.result import WindFit
from windbn.fitting.wind.text import place
from windbn.present.charts import chart
from windbn.present.charts.style import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 400


def wind_fit(result: WindFit, ax: "Axes | None" = None, *, of: str = "density") -> "Axes":
    """The histogram and the fitted density. With ``of="tail"``, the share of time above each speed."""
    if not isinstance(result, WindFit):
        raise chart.refuse("wind_fit", "a WindFit", result)
    draw = _tail if chart.choice(of, ("density", "tail")) == "tail" else _density
    ax = chart.start(ax)
    key = draw(result, ax)
    ax.set_xlabel(f"wind speed{place(result)} (m/s)")
    what = "share of time above each speed" if of == "tail" else f"{result.rows_used:,} wind speeds"
    calms = [f"Calms, which are not drawn: {result.calms:,}"] * (result.calms > 0 and of == "density")
    return chart.finish(ax, [f"{chart.cut(PurePath(result.data).name)}: {what}", *calms], key)


def panels(result: WindFit) -> list[Callable[["Axes"], "Axes"]]:
    return [partial(wind_fit, result), partial(wind_fit, result, of="tail")]


def _label(result: WindFit) -> str:
    return f"Weibull, scale {result.scale:.4g} m/s, shape {result.shape:.3g}"


def _above(result: WindFit, speeds: np.ndarray) -> np.ndarray:
    with np.errstate(over="ignore"):
        return (1 - result.calms / result.rows_used) * np.exp(-((speeds / result.scale) ** result.shape))


def _density(result: WindFit, ax: "Axes") -> chart.Key:
    """A bar spans a whole number of the record's steps, or rounded speeds would make a comb."""
    values = result.values
    step, wanted = np.diff(values).min(), values[-1] / np.clip(np.sqrt(result.rows_used), 5, 36)
    step = min(step, wanted) if result.rows_used < 2 * len(values) else step
    width = step * max(round(wanted / step), 1)
    start = (values[0] - step / 2) % width
    bins = np.arange(start - width * (start > values[0] - step), values[-1] + width, width).clip(0)
    bins = np.unique(bins)
    heights = np.histogram(values, bins, weights=result.counts)[0] / result.rows_used / np.diff(bins)
    bars = ax.fill_between(bins, np.append(heights, 0), step="post", color=COLOURS[0], alpha=0.35, lw=0)
    speeds = np.linspace(0, bins[-1], _POINTS)
    density = -np.diff(_above(result, speeds)) / np.diff(speeds)
    line = ax.plot((speeds[1:] + speeds[:-1]) / 2, density, color=COLOURS[1], linewidth=1.8)[0]
    ax.set(xlim=(0, bins[-1]), ylim=(0, 1.3 * max(heights.max(), density[_POINTS // 20 :].max())))
    ax.set_ylabel("share of time per m/s")
    return {"observed": bars, _label(result): line}


def _tail(result: WindFit, ax: "Axes") -> chart.Key:
    reached = result.counts[::-1].cumsum()[::-1] / result.rows_used
    rows = np.unique(np.append(len(reached) - np.geomspace(1, len(reached), 2 * _POINTS).round().astype(int), 0))
    speeds, floor = np.append(0, result.values[rows]), reached[-1] / 3
    steps = ax.plot(speeds, np.append(reached[0], reached[rows]), drawstyle="steps-pre", **chart.line(0))[0]
    grid = np.linspace(0, 1.08 * speeds[-1], _POINTS)
    key: chart.Key = {"observed": steps, _label(result): ax.plot(grid, _above(result, grid), **chart.line(1))[0]}
    if seen := [each for each in result.shares if each.rows]:
        for each in seen:
            ax.plot([each.edge] * 2, [max(each.low, floor), each.high], color="black", linewidth=1, marker="_")
        marks = ax.plot([each.edge for each in seen], [each.observed for each in seen], "ko", markersize=3.5)[0]
        key[f"at an edge, with its {100 * result.level:g}% interval"] = marks
    ax.set(xlim=(0, grid[-1]), yscale="log", ylim=(floor, 1.5), ylabel="share of time above")
    return key
