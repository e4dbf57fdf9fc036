"""A node's reliability or mean life against the numbers that were varied."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import ArgumentError
from windbn.base.units import parse_time
from windbn.farm.plots import farm_sweep
from windbn.farm.plots import panels as farm_panels
from windbn.farm.result import FarmSweep
from windbn.present import numbers
from windbn.present.charts import chart, scales
from windbn.present.charts.panels import MEDIUM, Panel, lay_out
from windbn.present.charts.style import COLOURS, GREY, literal
from windbn.studies.sweep.result import Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LINES = len(COLOURS)
_MOST_MARKS = 25


def sweep(
    result: Sweep | FarmSweep, ax: "Axes | None" = None, *, of: str | None = None, at: float | str | None = None
) -> "Axes":
    """``of``, which is ``"reliability"``, ``"unreliability"`` or ``"mttf"``, against the first path.

    One path gives a line for each time. Two give a line for each value of the second, or a colour map if it has many.
    More give the median and the range over all the others. ``at`` picks one of the sweep's times; with several paths
    it is by default the first. A path with a single value does not count.

    For a farm, ``of`` is one of a point's figures, by default ``"time_availability"``.
    """
    if isinstance(result, FarmSweep):
        return farm_sweep(result, ax, of or "time_availability")
    if not isinstance(result, Sweep):
        raise chart.refuse("sweep", "a Sweep", result)
    of = chart.choice(of or "reliability", ("reliability", "unreliability", "mttf"))
    paths = [path for path, each in result.values.items() if len(each) > 1] or list(result.values)[:1]
    columns = [0] if of == "mttf" else _columns(result, at, len(paths))
    table = (result.mttf[:, None] if of == "mttf" else getattr(result, of))[:, columns]
    table = table.reshape(*(len(result.values[path]) for path in paths), len(columns))
    settings = []
    for axis, path in enumerate(paths):
        values, order = np.unique(result.values[path], return_index=True)
        settings.append(values)
        table = table.take(order, axis=axis)
    unit, what = result.time_unit, "mean life" if of == "mttf" else of
    times = [] if of == "mttf" else [chart.when(result.times[column], unit) for column in columns]
    label = f"mean life ({unit})" if of == "mttf" else f"{of} at {times[0]}" if len(times) == 1 else of
    title = chart.heading(f"{what} of {chart.cut(result.node)}", {"": result})
    fixed = [f"{path} = {_amount(result, path, each[0])}" for path, each in result.values.items() if path not in paths]
    title += ["With " + "; ".join(fixed)] if fixed else []
    if len(paths) == 1 and at is None and 0 < len(times) < len(result.times):
        title.append(f"{len(times)} of the {len(result.times):,} times")
    ax = chart.start(ax)
    key: chart.Key = {}
    ax.set(xscale=_scale(settings[0]), xlabel=_label(result, paths[0]))
    if len(paths) == 2 and len(settings[1]) > _MOST_LINES:
        ax.set(yscale=_scale(settings[1]), ylabel=_label(result, paths[1]))
        _map(ax, settings, table[..., 0], label, of != "reliability" and _spans_decades(table), key)
        title += _own(ax, result, paths, key)
    else:
        ax.set_ylabel(label)
        if len(paths) > 2:
            _spread(ax, settings[0], table.reshape(len(table), -1), len(paths) - 1, key)
        else:
            names = [_amount(result, paths[1], each) for each in settings[1]] if len(paths) == 2 else times
            title += [f"A line for each {path}" for path in paths[1:]]
            _lines(ax, settings[0], table.reshape(len(table), -1), names if len(names) > 1 else [], key)
        _heights(ax, settings[0], table.reshape(len(table), -1), of, key)
        title += _own(ax, result, paths[:1], key)
    for word, count in (("Infinite", np.isinf(table).sum()), ("Undefined", np.isnan(table).sum())):
        title += [f"{word} at {count:,} of {table.size:,} points"] if count else []
    return chart.finish(ax, title, key)


def figure(result: Sweep | FarmSweep) -> "Figure":
    """Draw the reliability and the mean life against the first path, or a farm's availability and cost."""
    if isinstance(result, FarmSweep):
        return lay_out(farm_panels(result))
    panels: list[Panel] = []
    if len(result.times):
        is_rare = 0 < result.unreliability.max(initial=0) < chart.TINY
        panels.append(partial(sweep, result, of="unreliability" if is_rare else "reliability"))
    if not panels or not np.isnan(result.mttf).all():
        panels.append(partial(sweep, result, of="mttf"))
    return lay_out(panels, panel_width=MEDIUM)


def _columns(result: Sweep, at: float | str | None, paths: int) -> list[int]:
    if not len(result.times):
        raise ArgumentError("this sweep has no times, so only its 'mttf' can be drawn.")
    if at is None:
        spread = np.linspace(0, len(result.times) - 1, _MOST_LINES if paths == 1 else 1)
        return sorted({round(each) for each in spread.tolist()})
    found = np.flatnonzero(np.isclose(result.times, parse_time(at, result.time_unit), rtol=1e-9, atol=0))
    if not len(found):
        known = ", ".join(chart.when(each, result.time_unit) for each in result.times[:10])
        raise ArgumentError(f"at must be one of the sweep's times: {known}{', ...' * (len(result.times) > 10)}.")
    return [int(found[0])]


def _label(result: Sweep, path: str) -> str:
    unit = result.units.get(path)
    return literal(path, 44) + (f" ({literal(unit, 12)})" if unit else "")


def _amount(result: Sweep, path: str, value: float) -> str:
    return f"{numbers.quantity(value)} {result.units.get(path, '')}".rstrip()


def _spans_decades(values: Array) -> bool:
    values = values[np.isfinite(values)]
    return bool(len(values) and values.min() > 0 and values.max() >= 100 * values.min())


def _scale(values: Array) -> str:
    """Even steps that merely start near 0 stay linear."""
    steps = np.diff(values)
    return "log" if _spans_decades(values) and (len(steps) < 2 or steps.max() > 1.5 * steps.min()) else "linear"


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)


def _lines(ax: "Axes", values: Array, table: Array, names: list[str], key: chart.Key) -> None:
    for index, column in enumerate(table.T):
        marks = {"marker": chart.point(index)["marker"], "markersize": 4} if len(values) <= _MOST_MARKS else {}
        line = ax.plot(values, _finite(column), **chart.line(index), **marks)[0]
        if names:
            chart.enter(key, names[index], line)


def _spread(ax: "Axes", values: Array, table: Array, others: int, key: chart.Key) -> None:
    middle = np.sort(table, axis=1)[:, (table.shape[1] - 1) // 2]
    key[f"median over the other {others} paths"] = ax.plot(values, _finite(middle), **chart.line(0), marker=".")[0]
    low, high = np.fmin.reduce(_finite(table), axis=1), np.fmax.reduce(_finite(table), axis=1)
    key["their range"] = ax.fill_between(values, low, high, color=COLOURS[0], alpha=0.25, linewidth=0)


def _heights(ax: "Axes", values: Array, table: Array, of: str, key: chart.Key) -> None:
    """The vertical scale, with infinite values along its top."""
    if of != "reliability" and _spans_decades(table):
        ax.set_yscale("log")
    ax.update_datalim(np.column_stack([values, np.ones(len(values))]), updatey=False)
    if (endless := np.isinf(table).any(axis=1)).any():
        ax.margins(y=0.15)
        top = np.full(endless.sum(), 0.97)
        style: dict[str, Any] = {"color": COLOURS[-1], "transform": ax.get_xaxis_transform()}
        key["infinite"] = ax.plot(values[endless], top, "^", **style)[0]
    ax.autoscale_view()
    if not np.isfinite(table).any():
        ax.set_yticks([])


def _map(ax: "Axes", settings: list[Array], table: Array, label: str, log: bool, key: chart.Key) -> None:
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Patch

    edges = [
        _edges(each, scale == "log") for each, scale in zip(settings, (ax.get_xscale(), ax.get_yscale()), strict=True)
    ]
    if np.isfinite(table).any():
        norm = "log" if log else "linear"
        mesh = ax.pcolormesh(*edges, _finite(table).T, cmap="cividis", norm=norm, rasterized=True)
        scales.plain_ticks(ax.figure.colorbar(mesh, ax=ax, label=label, aspect=30).ax.yaxis)
    if np.isinf(table).any():
        style: dict[str, Any] = {"facecolor": "white", "edgecolor": GREY, "hatch": "///", "linewidth": 0}
        cells = [
            [(edges[0][column + right], edges[1][row + up]) for right, up in ((0, 0), (1, 0), (1, 1), (0, 1))]
            for column, row in np.argwhere(np.isinf(table))
        ]
        ax.add_collection(PolyCollection(cells, **style))
        key["infinite"] = Patch(**style)
    ax.set(xlim=edges[0][[0, -1]], ylim=edges[1][[0, -1]])


def _edges(values: Array, log: bool) -> Array:
    """The sides of the cells around the values."""
    places = np.log(values) if log else values
    halves = np.diff(places) / 2 if len(places) > 1 else np.array([abs(places[0]) / 10 or 1.0])
    edges = np.concatenate([places[:1] - halves[0], places[:-1] + halves, places[-1:] + halves[-1]])
    return np.exp(edges) if log else edges


def _own(ax: "Axes", result: Sweep, paths: list[str], key: chart.Key) -> list[str]:
    """Mark the model's own values, or return a line for the title if they are off the chart."""
    own = [result.base.get(path, math.nan) for path in paths]
    if not np.isfinite(own).all():
        return []
    words = f"the model's own: {', '.join(map(numbers.quantity, own))}"
    if not all(low <= each <= high for each, (low, high) in zip(own, (ax.get_xlim(), ax.get_ylim()), strict=False)):
        return [f"Beyond the chart is {words}"]
    if len(own) == 1:
        key[words] = ax.axvline(own[0], color=GREY, linewidth=1, linestyle=(0, (2, 2)))
    else:
        key[words] = ax.plot(*own, "*", markersize=13, markerfacecolor="white", markeredgecolor=COLOURS[-1])[0]
    return []
