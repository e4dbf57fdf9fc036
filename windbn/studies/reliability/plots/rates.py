"""The density and the hazard over time."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import ArgumentError, shown
from windbn.present.charts import chart, scales
from windbn.studies.reliability.plots import time_axis
from windbn.studies.reliability.plots.scenarios import Scenario, heading, scenarios
from windbn.studies.reliability.plots.time_axis import Span
from windbn.studies.reliability.result import Analysis, Comparison

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Lives = Analysis | Mapping[str, Analysis] | Comparison


def density(result: Lives, ax: "Axes | None" = None, *, until: float | str | None = None) -> "Axes":
    """The density of the time to failure, up to ``until``. A comparison's sampled solver has none, and is left out."""
    return _rate("density", result, ax, until)


def hazard(result: Lives, ax: "Axes | None" = None, *, until: float | str | None = None) -> "Axes":
    """The density over the reliability, up to ``until``, wherever the curve is exact enough to give it."""
    return _rate("hazard", result, ax, until)


def has_rates(result: Analysis) -> bool:
    return result.curve is not None and result.sampling is None


def _rate(name: str, result: Lives, ax: "Axes | None", until: float | str | None) -> "Axes":
    given, unit = scenarios(name, result)
    lives = [each for each in given if has_rates(each.result)]
    if not lives or (len(lives) < len(given) and not isinstance(result, Comparison)):
        raise _lacking(name, next(each for each in given if not has_rates(each.result)))
    outlines = [each.outline for each in lives]
    span = time_axis.span(outlines, zoom=True) if until is None else time_axis.until(until, unit)
    ax = chart.start(ax)
    key: chart.Key = {}
    drawn, has_gaps = [], False
    for index, each in enumerate(given):  # a solver keeps the colour that it has beside the sampled one
        if not has_rates(each.result):
            continue
        times = each.times(span)
        values = each.rate(name, times)
        line = ax.plot(times, values, **chart.line(index))[0]
        exact = getattr(each.result, name) / each.factor
        seen = span.holds(each.asked) & np.isfinite(exact)
        marks = ax.plot(each.asked[seen], exact[seen], **chart.point(index), zorder=3)[0]
        drawn += [(times, values), (each.asked[seen], exact[seen])]
        gaps = np.isnan(values) & (each.curve.reliability(times / each.factor) > 0)
        has_gaps |= gaps[np.searchsorted(times, span.grid())].mean() > 0.05
        if each.label or len(given) > 1:
            chart.enter(key, each.label, (line, marks))
        elif seen.any():
            one = f"{exact[0]:.4g} at {chart.when(each.asked[0], unit)}"
            key[one if len(exact) == 1 else "asked times"] = marks
    span.apply(ax, unit)
    ax.set_ylabel(f"{name} (1/{unit})")
    times, values = np.concatenate(drawn, axis=1)
    marked = np.concatenate(drawn[1::2], axis=1)
    title = heading("failure density" if name == "density" else name, lives)
    title += _scale(ax, name, span, times[values >= 0], values[values >= 0], marked) + _jumps(lives, unit)
    if has_gaps:
        title.append("Not drawn where the curve is too inexact")
    return chart.finish(ax, title, key)


def _lacking(name: str, life: Scenario) -> ArgumentError:
    where = f" in {shown(life.label)}" if life.label else ""
    if life.result.curve is None:
        cause = f"{shown(life.result.node)} has no time to failure{where}, and so no {name}."
        return ArgumentError(f"{cause} The reliability chart shows its state at the asked times.")
    return ArgumentError(f"sampling gives no {name}{where}. Analyze with the method 'bn' or 'exact'.")


def _scale(ax: "Axes", name: str, span: Span, times: Array, values: Array, marked: Array) -> list[str]:
    """Fit the axis to the values, but for a peak that comes before the ``marked`` times and would flatten the rest."""
    if not values.any():
        ax.set_ylim(-0.02, 1)
        return []
    peak, positive = values.max(), values[values > 0]
    later = values[times >= marked[0, marked[0] > 0].min(initial=span.grid(100)[1])]
    rest = later.max(initial=0)
    if span.is_log and peak > 1000 * np.quantile(positive, 0.2):
        scales.log_heights(ax, *scales.decades(max(np.quantile(positive, 0.02), 1e-30 * peak), peak))
        return []
    # Wear-out would press the hazard of the rest of the life against the axis.
    if name == "hazard" and len(later) and 10 * np.median(later) < rest < 1e4 * later.min():
        scales.log_heights(ax, *scales.decades(later.min(), rest))
        return []
    if name == "hazard" and 1e-8 * rest < (lowest := marked[1].min(initial=rest)) < rest / 30:
        scales.log_heights(ax, *scales.decades(lowest, rest))
        return []
    is_cut = 0 < 2 * rest < peak
    top = 1.3 * rest if is_cut else 1.1 * peak
    ax.set_ylim(-0.02 * top, top)
    return ["It rises beyond the chart near time 0"] if is_cut else []


def _jumps(lives: list[Scenario], unit: str) -> list[str]:
    jumps = list(dict.fromkeys(f"{p:.3g} at {chart.when(time, unit)}" for each in lives for time, p in each.jumps()))
    if len(jumps) == 1:
        return [f"Leaves out a jump in probability of {jumps[0]}"]
    return ["Leaves out the jumps in probability"] if jumps else []
