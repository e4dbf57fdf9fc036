"""Dynamic discretization, pass by pass."""

from typing import TYPE_CHECKING

import numpy as np

from windbn.base.errors import ArgumentError
from windbn.present import numbers
from windbn.present.charts import chart, scales
from windbn.present.charts.style import COLOURS
from windbn.studies.reliability.plots.scenarios import Scenario
from windbn.studies.reliability.result import Analysis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PASSES = 8
_SHADED_DECADES = 6


def partition(result: Analysis, ax: "Axes | None" = None) -> "Axes":
    """Each iteration's breakpoints and curve error. An interval's shade is its entropy error, which draws splits."""
    from matplotlib.colors import LinearSegmentedColormap, LogNorm

    if not isinstance(result, Analysis):
        raise chart.refuse("partition", "an Analysis", result)
    if not (history := result.history):
        cause = "it was sampled" if result.curve else "its node has no time to failure"
        raise ArgumentError(f"this analysis has no partition, because {cause}.")
    passes = np.unique(np.linspace(0, len(history) - 1, _MOST_PASSES).round().astype(int))
    start, end = _range(result)
    ax = chart.start(ax)
    ax.set(xscale="log", xlim=(start, end), xlabel=f"time ({result.time_unit})")
    worst = max(each.entropy_errors.max() for each in history) or 1.0
    least = worst / 10**_SHADED_DECADES
    norm = LogNorm(least, worst)
    shades = LinearSegmentedColormap.from_list("entropy", ["#F6F6F6", COLOURS[4], COLOURS[1]])
    for row, each in enumerate(history[index] for index in passes):
        points, errors = each.breakpoints, each.entropy_errors.clip(least)
        mesh = ax.pcolormesh(points.clip(start, end), [row - 0.3, row + 0.3], [errors], norm=norm, cmap=shades)
        inside = points[(points >= start) & (points <= end)]
        ax.vlines(inside, row - 0.3, row + 0.3, color=COLOURS[-1], linewidth=0.8 if len(inside) < 100 else 0.3)
    labels = [
        f"{index + 1}: {len(history[index].entropy_errors):,} intervals\nerror {numbers.error(history[index].error)}"
        for index in passes
    ]
    ax.set_yticks(range(len(passes)), labels, fontsize="small" if len(passes) < 7 else "x-small")
    ax.set(ylim=(len(passes) - 0.5, -0.5), ylabel="iteration")
    ax.tick_params(axis="y", length=0)
    ax.figure.colorbar(mesh, ax=ax, label="entropy error of an interval", extend="min", aspect=30)
    title = chart.heading(f"breakpoints for {chart.cut(result.node)}", {"": result})
    last = history[-1].breakpoints[1:]
    if outside := int(((last < start) | (last > end)).sum()):
        title.append(f"The last pass has {outside:,} more beyond the chart")
    return chart.finish(ax, title, {}, grid="x")


def _range(analysis: Analysis) -> tuple[float, float]:
    """The breakpoints, but for those so far out in a tail that they would crowd the others together."""
    points = np.concatenate([each.breakpoints[1:] for each in analysis.history])
    start, end = points.min(), points.max()
    if (ends := Scenario("", analysis, 1.0).outline.quantiles(1e-3, 0.999)) is not None:
        start, end = max(start, ends[0] / 10), min(end, ends[1] * 10)
    return scales.decades(start, end) if end < 100 * start else (start / 1.5, end * 1.5)
