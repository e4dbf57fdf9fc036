"""A wind record beside the distribution that was fitted to it."""

from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.arrays import Array
from windbn.fitting.wind.result import WindFit
from windbn.fitting.wind.text import at_height
from windbn.present.charts import chart
from windbn.present.charts.style import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 400  # on a curve
_EDGE_DIGITS = 6  # to which the edges of neighbouring bins agree
_FEWEST_BARS, _MOST_BARS = 5, 36


def wind_fit(result: WindFit, ax: "Axes | None" = None, *, of: str = "density") -> "Axes":
    """Draw a record of wind speeds beside the Weibull distribution that was fitted to it.

    Args:
        result: What ``fit_wind`` returned.
        ax: The matplotlib axes to draw on. By default they are those of a new figure.
        of: ``"density"`` draws the histogram and the fitted density. Calms are not drawn, so the area of each is the
            share of time that is not calm. ``"tail"`` draws the share of time above each speed on a logarithmic
            scale, with the confidence interval at each edge. That shows how well the high winds are fitted.

    Returns:
        The axes that were drawn on.

    Raises:
        ArgumentError: ``result`` is not a ``WindFit``, ``ax`` is not axes, or ``of`` is neither choice.

    Examples:
        >>> import windbn as wb
        >>> from matplotlib.figure import Figure
        >>> fit = wb.fit_wind([3.1, 7.4, 0, 5.2, 9.9, 6.0, 12.3, 4.4])
        >>> wb.plot.wind_fit(fit, Figure().subplots(), of="tail").get_yscale()
        'log'
    """
    if not isinstance(result, WindFit):
        raise chart.refuse("wind_fit", "a WindFit", result)
    of = chart.choice(of, ("density", "tail"))
    ax = chart.start(ax)
    name = chart.cut(PurePath(result.data).name)
    if of == "tail":
        key = _draw_tail(result, ax)
        title = [f"{name}: share of time above each speed"]
    else:
        key = _draw_density(result, ax)
        counted = f"{len(result.bins)} bins of" if result.bins else f"{result.rows_used:,}"
        title = [f"{name}: {counted} wind speeds"]
        if result.calm_share:
            calms = f"{100 * result.calm_share:.3g}%" if result.bins else f"{result.calms:,}"
            title.append(f"Calms, which are not drawn: {calms}")
    ax.set_xlabel(f"wind speed{at_height(result)} (m/s)")
    return chart.finish(ax, title, key)


def panels(result: WindFit) -> list[Callable[["Axes"], "Axes"]]:
    """Return the charts that make up a fit's whole figure."""
    return [partial(wind_fit, result), partial(wind_fit, result, of="tail")]


def _fit_label(result: WindFit) -> str:
    return f"Weibull, scale {result.scale:.4g} m/s, shape {result.shape:.3g}"


def _fitted_share_above(result: WindFit, speeds: Array) -> Array:
    with np.errstate(over="ignore"):
        return (1 - result.calm_share) * np.exp(-((speeds / result.scale) ** result.shape))


def _bin_edges(result: WindFit) -> Array:
    """Return the histogram's edges. A bar spans a whole number of the record's steps, or rounding would make a comb."""
    values = result.values
    wanted_width = values[-1] / np.clip(np.sqrt(result.rows_used), _FEWEST_BARS, _MOST_BARS)
    step = np.diff(values).min()
    if result.rows_used < 2 * len(values):  # few speeds repeat, so their spacing is chance and not rounding
        step = min(step, wanted_width)
    width = step * max(round(wanted_width / step), 1)
    start = (values[0] - step / 2) % width  # the edges lie halfway between the speeds that can occur
    if start > values[0] - step:
        start -= width
    return np.unique(np.arange(start, values[-1] + width, width).clip(0))


def _histogram(result: WindFit) -> tuple[Array, Array]:
    """Return the edges of the bars, and the share of time in each. A frequency table has its own."""
    if not result.bins:
        edges = _bin_edges(result)
        rows, _ = np.histogram(result.values, edges, weights=result.counts)
        return edges, rows / result.rows_used
    lows, highs, shares = np.array([each for each in result.bins if each[2]]).T
    if np.isinf(highs[-1]):  # an open bin is drawn so wide that its mean speed is in its middle
        highs[-1] = 2 * result.values[-1] - lows[-1]
    edges = np.unique(np.concatenate([lows, highs]).round(_EDGE_DIGITS))
    if len(edges) > 2 * _MOST_BARS:  # weighted speeds have narrow bins, which would make a comb
        edges = np.linspace(0, highs[-1], _MOST_BARS + 1)
    below = np.interp(edges, np.column_stack([lows, highs]).ravel(), np.repeat(np.append(0, shares.cumsum()), 2)[1:-1])
    return edges, np.diff(below)


def _draw_density(result: WindFit, ax: "Axes") -> chart.Key:
    edges, shares = _histogram(result)
    heights = shares / np.diff(edges)
    bars = ax.fill_between(edges, np.append(heights, 0), step="post", color=COLOURS[0], alpha=0.35, lw=0)

    # With a shape below 1 the density is infinite at 0. So it is drawn from differences, and its start sets no limit.
    speeds = np.linspace(0, edges[-1], _POINTS)
    density = -np.diff(_fitted_share_above(result, speeds)) / np.diff(speeds)
    (curve,) = ax.plot((speeds[1:] + speeds[:-1]) / 2, density, color=COLOURS[1], linewidth=1.8)
    highest = max(heights.max(), density[_POINTS // 20 :].max())
    ax.set(xlim=(0, edges[-1]), ylim=(0, 1.3 * highest))
    ax.set_ylabel("share of time per m/s")
    return {"observed": bars, _fit_label(result): curve}


def _observed_tail(result: WindFit) -> tuple[Array, Array]:
    """Return some speeds, and the share of time that reaches each. A frequency table knows it at its edges only."""
    if result.bins:
        lows, _, shares = np.array([each for each in result.bins if each[2]]).T
        return lows, shares[::-1].cumsum()[::-1]
    share_reaching = result.counts[::-1].cumsum()[::-1] / result.rows_used
    # Of a long record, every one of the highest speeds is drawn, and ever fewer of the lower ones.
    ranks_from_top = np.geomspace(1, len(share_reaching), 2 * _POINTS).round().astype(int)
    drawn = np.unique(np.append(len(share_reaching) - ranks_from_top, 0))
    return np.append(0, result.values[drawn]), np.append(share_reaching[0], share_reaching[drawn])


def _draw_tail(result: WindFit, ax: "Axes") -> chart.Key:
    speeds, shares = _observed_tail(result)
    if result.bins:
        (steps,) = ax.plot(speeds, shares, "o", color=COLOURS[0], markersize=4, zorder=3)
    else:
        (steps,) = ax.plot(speeds, shares, drawstyle="steps-pre", **chart.line(0))
    grid = np.linspace(0, 1.08 * speeds[-1], _POINTS)
    (curve,) = ax.plot(grid, _fitted_share_above(result, grid), **chart.line(1))
    key: chart.Key = {"observed": steps, _fit_label(result): curve}

    floor = shares[-1] / 3
    # A share of 0 has no place on a logarithmic scale, and a table of shares has no rows and no intervals.
    reached = [share for share in result.shares if share.rows]
    for share in reached:
        ax.plot([share.edge] * 2, [max(share.low, floor), share.high], color="black", linewidth=1, marker="_")
    if reached:
        edges, observed = [share.edge for share in reached], [share.observed for share in reached]
        (marks,) = ax.plot(edges, observed, "ko", markersize=3.5, zorder=4)
        key[f"at an edge, with its {100 * result.level:g}% interval"] = marks
    ax.set(xlim=(0, grid[-1]), yscale="log", ylim=(floor, 1.5), ylabel="share of time above")
    return key
