"""The reliability over time, or the unreliability on a logarithmic axis where that is tiny."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from windbn.present import numbers
from windbn.present.charts import chart, scales
from windbn.studies.reliability.plots.curves import Outline, Scenario, Span, heading, is_asked_early, read_scenarios
from windbn.studies.reliability.result import Analysis, Comparison

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

_DEEPEST = 1e-12  # of the least value that must be seen


@dataclass(frozen=True)
class View:
    """The axes of a chart of the reliability. ``of`` chooses them.

    Attributes:
        outlines: The curves that the chart must show.
        unit: The unit of time.
        span: The time axis.
        is_log: Whether the chart shows the unreliability on a logarithmic axis, in place of the reliability.
    """

    outlines: Sequence[Outline]
    unit: str
    span: Span
    is_log: bool

    @classmethod
    def of(cls, outlines: Sequence[Outline], unit: str, until: float | str | None, log: bool | None) -> "View":
        """Choose the axes for these curves, as far as the user's ``until`` and ``log`` leave them open."""
        is_early = until is None and log is not False and is_asked_early(outlines)
        span = Span.around(outlines, log=is_early) if until is None else Span.until(until, unit)
        view = cls(outlines, unit, span, bool(log))
        if log is None and (is_early or 0 < view._largest_unreliability() < chart.TINY):
            return replace(view, is_log=True)
        return view

    @property
    def quantity(self) -> str:
        """The name of what the chart shows."""
        return "unreliability" if self.is_log else "reliability"

    def point_label(self, time: float, working: float, failed: float) -> str:
        """Return the legend's words for the mark at one time, which give its value."""
        if self.is_log:
            value = numbers.quantity(failed, 4)
        elif 0 < failed < 1e-4:
            value = f"1 − {failed:.3g}"
        else:
            value = numbers.quantity(working, 4)
        return f"{value} at {chart.when(time, self.unit)}"

    def finish(self, ax: "Axes", title: list[str], key: chart.Key) -> "Axes":
        """Set both axes once the curves are drawn, and add the title and the legend."""
        self.span.apply(ax, self.unit)
        if self.is_log:
            scales.log_heights(ax, *self._log_range(ax))
            ax.set_ylabel("unreliability, P(failed)")
            if not self._largest_unreliability():
                title = [*title, "It is 0 throughout"]
        else:
            ax.set(ylim=(-0.02, 1.02), ylabel="reliability, P(working)")
        return chart.finish(ax, title, key)

    def _largest_unreliability(self) -> float:
        at_the_end = [np.interp(self.span.end, each.times, each.failed) for each in self.outlines if len(each.times)]
        when_asked = [each.failed_when_asked[self.span.holds(each.asked)].max(initial=0) for each in self.outlines]
        return max(*at_the_end, *when_asked, 0)

    def _log_range(self, ax: "Axes") -> tuple[float, float]:
        """Return limits that hold what is drawn, but for the plunge towards time 0."""
        span = self.span
        times, values = np.concatenate([np.empty((0, 2)), *(np.asarray(each.get_xydata()) for each in ax.lines)]).T
        after_plunge = span.grid(50)[0 if span.is_log else 1]
        values = values[(values > 0) & (times >= after_plunge) & (times <= span.end)]
        asked = np.concatenate([each.failed_when_asked[span.holds(each.asked)] for each in self.outlines])

        highest = max(self._largest_unreliability(), values.max(initial=0)) or 1.0
        must_show = asked[asked > 0].min(initial=highest)
        lowest = min(must_show, max(values.min(initial=highest), must_show * _DEEPEST))
        bottom, top = scales.decades(lowest, highest)
        return bottom, min(top, 1.5)


def reliability_curves(
    result: Analysis | Mapping[str, Analysis] | Comparison,
    ax: "Axes | None" = None,
    *,
    until: float | str | None = None,
    log: bool | None = None,
) -> "Axes":
    """Draw the reliability of one analysis or of several, and mark the asked times. See ``plot.reliability``."""
    scenarios, unit = read_scenarios("reliability", result)
    view = View.of([each.outline for each in scenarios], unit, until, log)
    ax = chart.start(ax)

    key: chart.Key = {}
    explanations: chart.Key = {}  # they follow the results' own entries in the legend
    for index, each in enumerate(scenarios):
        lines = [] if each.result.curve is None else [_draw_curve(ax, each, index, view, explanations)]
        marks = _mark_asked_times(ax, each, index, view, explanations)
        if each.label or len(scenarios) > 1:
            chart.enter(key, each.label, (*lines, marks))
        elif np.size(marks.get_xdata()):
            key[_marks_label(each.result, view)] = marks

    title = heading(view.quantity, scenarios)
    if any(each.result.curve is None for each in scenarios):
        title.append("With no time to failure, only the state at the asked times is known")
    return view.finish(ax, title, key | explanations)


def _draw_curve(ax: "Axes", scenario: Scenario, index: int, view: View, explanations: chart.Key) -> "Line2D":
    """Draw a curve. Where a tiny unreliability is too inexact between the inferred points, draw only those."""
    times, style = scenario.times(view.span), chart.line(index)
    if not view.is_log:
        return ax.plot(times, scenario.reliability(times), **style)[0]

    line = ax.plot(times, scenario.unreliability(times), **style)[0]
    known, cdf_sf = scenario.inferred
    is_in_gap = np.isnan(scenario.unreliability(known)) & (cdf_sf.cdf > 0)
    if not scenario.result.sampling and (is_in_gap & view.span.holds(known)).any():
        # One more point at each side of a gap joins the dots to the curve.
        is_dotted = np.convolve(is_in_gap, [1, 1, 1], "same").astype(bool) & (cdf_sf.cdf > 0)
        values = np.where(is_dotted, cdf_sf.cdf, np.nan)
        dots = ax.plot(known, values, color=style["color"], linewidth=0.6, marker=".", markersize=4)[0]
        explanations.setdefault("exact at the dots only", dots)
    return line


def _mark_asked_times(ax: "Axes", scenario: Scenario, index: int, view: View, explanations: chart.Key) -> "Line2D":
    """Mark the values at the asked times, with their confidence intervals if they were sampled."""
    result, style = scenario.result, chart.point(index)
    inside = view.span.holds(scenario.asked)
    times = scenario.asked[inside]
    values = (result.unreliability if view.is_log else result.reliability)[inside]
    has_place = values > 0 if view.is_log else np.ones(len(values), dtype=bool)

    sampling = result.sampling
    if sampling and len(times):
        low, high = (sampling.unreliability if view.is_log else sampling.reliability)[inside].T
        level = f"{100 * sampling.level:.6g} %"
        if has_place.any():
            reach = np.abs([values - low, high - values])[:, has_place]
            bars = ax.errorbar(times[has_place], values[has_place], reach, fmt="none", color=style["color"], capsize=4)
            explanations.setdefault(f"{level} interval", bars)
        if not has_place.all():
            bounds = ax.plot(times[~has_place], high[~has_place], "v", color=style["color"])[0]
            explanations.setdefault(f"none failed: {level} upper bound", bounds)
    # A mark on the chart's edge is drawn whole. An empty line must be clipped, or it would upset the layout.
    return ax.plot(times[has_place], values[has_place], **style, clip_on=not has_place.any(), zorder=3)[0]


def _marks_label(result: Analysis, view: View) -> str:
    """Return the legend's words for the marks. A single mark gives its value, unless sampling found only a bound."""
    working, failed = result.reliability[0], result.unreliability[0]
    if len(result.times) > 1 or (result.sampling and not min(working, failed)):
        return "asked times"
    return view.point_label(result.times[0], working, failed)
