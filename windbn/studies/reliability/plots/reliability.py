"""The reliability over time, or the unreliability where that is tiny."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import ArgumentError, shown
from windbn.present import numbers
from windbn.present.charts import chart, scales
from windbn.present.charts.style import COLOURS
from windbn.studies.reliability.plots import time_axis
from windbn.studies.reliability.plots.scenarios import Scenario, heading, scenarios
from windbn.studies.reliability.plots.time_axis import Outline, Span
from windbn.studies.reliability.result import Analysis, Comparison
from windbn.studies.sensitivity.result import Sensitivity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ACCEPTED = "an Analysis, a mapping from labels to analyses, a Comparison or a Sensitivity"
_DEEPEST = 1e-12  # of the least value that must be seen


def reliability(
    result: Analysis | Mapping[str, Analysis] | Comparison | Sensitivity,
    ax: "Axes | None" = None,
    *,
    until: float | str | None = None,
    log: bool | None = None,
) -> "Axes":
    """R(t), with the asked times marked: for one analysis, for several, or with a sensitivity's credible band.

    Args:
        until: The last time, in the first result's unit or as text such as ``"5y"``. By default the whole fall.
        log: Show the unreliability on a logarithmic axis. By default that is done where it is tiny.
    """
    if log is not None and not isinstance(log, bool | np.bool_):
        raise ArgumentError(f"log must be True, False or None, not {shown(log)}.")
    if isinstance(result, Sensitivity):
        return _credible(result, ax, until, log)
    lives, unit = scenarios("reliability", result, _ACCEPTED)
    outlines = [each.outline for each in lives]
    span, log = _view(outlines, unit, until, log)
    ax = chart.start(ax)
    key: chart.Key = {}
    legend: chart.Key = {}
    for index, each in enumerate(lives):
        drawn = [] if each.result.curve is None else [_curve(ax, each, index, span, log, legend)]
        marks = _asked(ax, each, index, span, log, legend)
        if each.label or len(lives) > 1:
            chart.enter(key, each.label, (*drawn, marks))
        elif len(marks.get_xdata()):
            key[_asked_label(each, log)] = marks
    title = heading("unreliability" if log else "reliability", lives)
    if any(each.result.curve is None for each in lives):
        title.append("With no time to failure, only the state at the asked times is known")
    return _finish(ax, title, key | legend, span, unit, log, outlines)


def _view(outlines: Sequence[Outline], unit: str, until: float | str | None, log: bool | None) -> tuple[Span, bool]:
    is_early = until is None and log is not False and time_axis.is_early(outlines)
    span = time_axis.span(outlines, log=is_early) if until is None else time_axis.until(until, unit)
    return span, bool(is_early or 0 < _largest(outlines, span) < chart.TINY if log is None else log)


def _largest(outlines: Sequence[Outline], span: Span) -> float:
    ends = [np.interp(span.end, each.times, each.failed) for each in outlines if len(each.times)]
    return max(*ends, *(each.failed_when_asked[span.holds(each.asked)].max(initial=0) for each in outlines), 0)


def _curve(ax: "Axes", life: Scenario, index: int, span: Span, log: bool, legend: chart.Key) -> Any:
    times, style = life.times(span), chart.line(index)
    if not log:
        return ax.plot(times, life.curve.reliability(times / life.factor), **style)[0]
    failed = life.unreliability(times)
    drawn = ax.plot(times, failed, **style)[0]
    known, cdf_sf = life.inferred
    rough = np.isnan(life.unreliability(known)) & (cdf_sf.cdf > 0)
    if not life.result.sampling and (rough & span.holds(known)).any():
        near = np.convolve(rough, [1, 1, 1], "same").astype(bool) & (cdf_sf.cdf > 0)
        guide = {"color": style["color"], "linewidth": 0.6, "marker": ".", "markersize": 4}
        legend.setdefault("exact at the dots only", ax.plot(known, np.where(near, cdf_sf.cdf, np.nan), **guide)[0])
    return drawn


def _asked(ax: "Axes", life: Scenario, index: int, span: Span, log: bool, legend: chart.Key) -> Any:
    name, style = "unreliability" if log else "reliability", chart.point(index)
    inside = span.holds(life.asked)
    times, values = life.asked[inside], getattr(life.result, name)[inside]
    seen = values > 0 if log else np.ones(len(values), dtype=bool)
    if (sampling := life.result.sampling) and len(times):
        low, high = getattr(sampling, name)[inside].T
        level = f"{100 * sampling.level:.6g} %"
        if seen.any():
            reach = np.abs([values - low, high - values])[:, seen]
            bars = ax.errorbar(times[seen], values[seen], reach, fmt="none", color=style["color"], capsize=4)
            legend.setdefault(f"{level} interval", bars)
        if not seen.all():
            bounds = ax.plot(times[~seen], high[~seen], "v", color=style["color"])[0]
            legend.setdefault(f"none failed: {level} upper bound", bounds)
    return ax.plot(times[seen], values[seen], **style, clip_on=not seen.any(), zorder=3)[0]


def _asked_label(life: Scenario, log: bool) -> str:
    result = life.result
    if len(result.times) > 1 or (result.sampling and not min(result.reliability[0], result.unreliability[0])):
        return "asked times"
    return _value(result.reliability[0], result.unreliability[0], log, chart.when(result.times[0], result.time_unit))


def _value(working: float, failed: float, log: bool, when: str) -> str:
    value = f"1 − {failed:.3g}" if 0 < failed < 1e-4 and not log else numbers.quantity(failed if log else working, 4)
    return f"{value} at {when}"


def _credible(result: Sensitivity, ax: "Axes | None", until: float | str | None, log: bool | None) -> "Axes":
    band, asked = result.band, np.array([result.time])
    times, failed = (band.times, 1 - band.reliability) if band else (np.empty(0), np.empty(0))
    outlines = [Outline(times, failed, asked, np.array([result.unreliability]))]
    span, log = _view(outlines, result.time_unit, until, log)
    if until is None and span.start < (last := max(times.max(initial=0), 1.02 * result.time)) < span.end:
        span = Span(span.start, last, span.is_log)

    def height(working: Array) -> Array:
        return np.where(working < 1, 1 - working, np.nan) if log else working

    ax = chart.start(ax)
    key: chart.Key = {}
    what = "unreliability" if log else "reliability"
    title = chart.heading(f"{what} of {chart.cut(result.node)}", {"": result})
    if band:
        key[what] = ax.plot(times, height(band.reliability), **chart.line(0))[0]
        key[f"{100 * band.level:.6g} % credible band"] = ax.fill_between(
            times, height(band.low), height(band.high), color=COLOURS[0], alpha=0.25, linewidth=0
        )
    else:
        title.append("There is no credible band")
    value = result.unreliability if log else result.reliability
    if span.holds(asked).all() and (value or not log):
        label = _value(result.reliability, result.unreliability, log, chart.when(result.time, result.time_unit))
        key[label] = ax.plot(asked, [value], **chart.point(0), clip_on=False, zorder=3)[0]
    return _finish(ax, title, key, span, result.time_unit, log, outlines)


def _finish(
    ax: "Axes", title: list[str], key: chart.Key, span: Span, unit: str, log: bool, outlines: Sequence[Outline]
) -> "Axes":
    span.apply(ax, unit)
    if log:
        scales.log_heights(ax, *_log_range(ax, span, outlines))
        ax.set_ylabel("unreliability, P(failed)")
        title = title if _largest(outlines, span) else [*title, "It is 0 throughout"]
    else:
        ax.set(ylim=(-0.02, 1.02), ylabel="reliability, P(working)")
    return chart.finish(ax, title, key)


def _log_range(ax: "Axes", span: Span, outlines: Sequence[Outline]) -> tuple[float, float]:
    """What is drawn, but for the plunge towards time 0."""
    times, values = np.concatenate([np.empty((0, 2)), *(np.asarray(each.get_xydata()) for each in ax.lines)]).T
    values = values[(values > 0) & (times >= span.grid(50)[0 if span.is_log else 1]) & (times <= span.end)]
    asked = np.concatenate([each.failed_when_asked[span.holds(each.asked)] for each in outlines])
    top = max(_largest(outlines, span), values.max(initial=0)) or 1.0
    needed = asked[asked > 0].min(initial=top)
    low, high = scales.decades(min(needed, max(values.min(initial=top), needed * _DEEPEST)), top)
    return low, min(high, 1.5)
