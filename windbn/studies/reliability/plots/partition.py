"""The partition of time that dynamic discretization made, pass by pass."""

from typing import TYPE_CHECKING

import numpy as np

from windbn.base.errors import ArgumentError
from windbn.present import numbers
from windbn.present.charts import chart, scales
from windbn.present.charts.style import BLACK, ORANGE, VERMILION
from windbn.studies.reliability.plots.curves import Scenario
from windbn.studies.reliability.result import Analysis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PASSES = 8
_SHADED_DECADES = 6
_HALF_ROW = 0.3


def partition(result: Analysis, ax: "Axes | None" = None) -> "Axes":
    """Plot the breakpoints of time after each pass of dynamic discretization, with the curve's error at that pass.

    Each row is one pass, and at most eight are shown. An interval's shade is its entropy error. The curve's
    own error decides which intervals the next pass splits, and the darker ones among those get more pieces.

    Args:
        result: What ``analyze`` returned.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        ArgumentError: The result is no ``Analysis``, it was sampled, or its node has no time to failure.

    Examples:
        >>> import windbn as wb
        >>> from matplotlib.figure import Figure
        >>> result = wb.analyze(wb.load("geared_turbine"))
        >>> wb.plot.partition(result, Figure().subplots()).get_ylabel()
        'iteration'
    """
    from matplotlib.colors import LinearSegmentedColormap, LogNorm

    if not isinstance(result, Analysis):
        raise chart.refuse("partition", "an Analysis", result)
    history = result.history
    if not history:
        raise ArgumentError(f"this analysis has no partition, because {_why_no_partition(result)}.")
    passes = np.unique(np.linspace(0, len(history) - 1, _MOST_PASSES).round().astype(int))
    start, end = _time_range(result)
    ax = chart.start(ax)
    ax.set(xscale="log", xlim=(start, end), xlabel=f"time ({result.time_unit})")

    darkest = max(each.entropy_errors.max() for each in history) or 1.0
    lightest = darkest / 10**_SHADED_DECADES
    norm = LogNorm(lightest, darkest)
    shades = LinearSegmentedColormap.from_list("entropy", ["#F6F6F6", ORANGE, VERMILION])
    labels = []
    for row, index in enumerate(passes):
        points, errors = history[index].breakpoints, history[index].entropy_errors.clip(lightest)
        top, bottom = row - _HALF_ROW, row + _HALF_ROW
        mesh = ax.pcolormesh(points.clip(start, end), [top, bottom], [errors], norm=norm, cmap=shades)
        inside = points[(points >= start) & (points <= end)]
        ax.vlines(inside, top, bottom, color=BLACK, linewidth=0.8 if len(inside) < 100 else 0.3)
        labels.append(f"{index + 1}: {len(errors):,} intervals\nerror {numbers.error(history[index].error)}")

    ax.set_yticks(range(len(passes)), labels, fontsize="small" if len(passes) < 7 else "x-small")
    ax.set(ylim=(len(passes) - 0.5, -0.5), ylabel="iteration")
    ax.tick_params(axis="y", length=0)
    ax.figure.colorbar(mesh, ax=ax, label="entropy error of an interval", extend="min", aspect=30)

    title = chart.heading(f"breakpoints for {chart.cut(result.node)}", {"": result})
    last_points = history[-1].breakpoints[1:]
    outside = int(((last_points < start) | (last_points > end)).sum())
    if outside:
        title.append(f"The last pass has {outside:,} more beyond the chart")
    return chart.finish(ax, title, {}, grid="x")


def _why_no_partition(result: Analysis) -> str:
    if result.curve is None:
        return "its node has no time to failure"
    return "it was sampled" if result.sampling else "its method does not discretize time"


def _time_range(result: Analysis) -> tuple[float, float]:
    """Return the range of the breakpoints, but for those so far out in a tail that they would crowd the others."""
    points = np.concatenate([each.breakpoints[1:] for each in result.history])  # the first is 0
    start, end = points.min(), points.max()
    fall = Scenario(result).outline.quantiles(1e-3, 0.999)
    if fall is not None:
        start, end = max(start, fall[0] / 10), min(end, fall[1] * 10)
    if end < 100 * start:  # a short logarithmic axis needs whole decades to get any ticks
        return scales.decades(start, end)
    return start / 1.5, end * 1.5
