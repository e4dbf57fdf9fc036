"""Charts of a sensitivity: the tornado of parameters and factors, and the reliability with its credible band."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.arguments import check_count
from windbn.base.arrays import Array
from windbn.present import numbers
from windbn.present.charts import bars, chart, scales
from windbn.present.charts.panels import Panel, lay_out
from windbn.present.charts.style import BLACK, BLUE, GREEN, ORANGE, VERMILION
from windbn.studies.reliability.plots.curves import Outline
from windbn.studies.reliability.plots.reliability import View
from windbn.studies.sensitivity.result import Influence, Sensitivity

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SIDES: dict[str, list[tuple[str, chart.Style]]] = {
    "parameter": [("lower value", {"facecolor": BLUE}), ("higher value", {"facecolor": ORANGE, "hatch": "///"})],
    "factor": [
        ("best band", {"facecolor": GREEN, "hatch": ".."}),
        ("worst band", {"facecolor": VERMILION, "hatch": "xx"}),
    ],
}
"""For each kind of influence, the legend's words and the bar's style at each of its two settings."""
_ROUNDING = 1e-14  # a smaller unreliability, taken as 1 less the reliability, is mostly rounding error


def sensitivity(
    result: Sensitivity, ax: "Axes | None" = None, *, of: str = "reliability", most: int = bars.MOST_ROWS
) -> "Axes":
    """Plot a tornado chart, which shows how far each parameter and factor moves the answer.

    Each row has two bars, which go from the model's own value to the values at the row's two settings. The row with
    the largest swing is at the top.

    Args:
        result: What ``sensitivity`` returned.
        ax: The matplotlib axes to draw on. By default a new figure is made.
        of: The answer: ``"reliability"`` or ``"mttf"``. A reliability that is all but 1 is shown as the unreliability.
        most: The most parameters and factors to show.

    Returns:
        The axes.

    Raises:
        ArgumentError: The result is no ``Sensitivity``, ``of`` is unknown, or ``most`` is below 1.

    Examples:
        >>> import windbn as wb
        >>> from matplotlib.figure import Figure
        >>> result = wb.sensitivity(wb.load("geared_turbine"), at=1000, vary="gearbox.scale", uncertainty=False)
        >>> wb.plot.sensitivity(result, Figure().subplots()).get_xlabel()
        'reliability at 1000 h'
    """
    if not isinstance(result, Sensitivity):
        raise chart.refuse("sensitivity", "a Sensitivity", result)
    of, most = chart.choice(of, ("reliability", "mttf")), check_count("most", most)
    swings = [each.mttf_swing if of == "mttf" else each.reliability_swing for each in result.ranking]
    order = np.argsort(-np.array(swings, dtype=float), kind="stable")
    shown = [result.ranking[index] for index in order[:most]]

    if of == "reliability" and result.unreliability < chart.TINY:
        of = "unreliability"
    own_value = getattr(result, of)
    values = np.array([getattr(each, of) for each in shown], dtype=float).reshape(-1, 2)
    ax = bars.start(ax, [each.name for each in shown], [_settings(each) for each in shown])
    error = result.mttf_error if of == "mttf" else result.error
    reached = np.append(values, own_value)
    least_range = scales.range_above_noise(reached, error, is_probability=of != "mttf")
    infinity = bars.fit_scale(ax, np.append(reached, least_range))
    key = _draw_swings(ax, shown, np.minimum(values, infinity), min(own_value, infinity))
    bars.mark_infinite(ax, infinity, np.flatnonzero(np.isposinf(values).any(axis=1)).astype(float), key)

    what = "mean life" if of == "mttf" else of
    title = chart.heading(f"what moves the {what} of {chart.cut(result.node)}", {"": result})
    if math.isfinite(own_value):
        key[f"the model: {numbers.quantity(own_value, 5)}"] = ax.axvline(own_value, color=BLACK, linewidth=1)
    else:
        title.append(f"The model's own {what} is {numbers.quantity(own_value)}")
    title += bars.rows_left_out(len(shown), len(result.ranking)) if shown else ["There is nothing to vary"]

    if not np.isfinite(reached).any():
        ax.set_xticks([])
    unit = result.time_unit
    ax.set_xlabel(f"mean life ({unit})" if of == "mttf" else f"{of} at {chart.when(result.time, unit)}")
    return chart.finish(ax, title, key, grid="x")


def _settings(influence: Influence) -> str:
    return " / ".join(each if isinstance(each, str) else numbers.quantity(each, 4) for each in influence.settings)


def _draw_swings(ax: "Axes", influences: Sequence[Influence], ends: Array, origin: float) -> chart.Key:
    """Draw each influence's two bars from the origin to its row of ``ends``, and return their legend."""
    key: chart.Key = {}
    for row, influence in enumerate(influences):
        lengths = ends[row] - origin
        if np.prod(np.sign(lengths)) > 0:  # on the same side one bar would hide the other, so they share the row
            height = bars.HEIGHT / 2
            places = [row - 0.5 * height, row + 0.5 * height]
        else:
            height, places = bars.HEIGHT, [row, row]
        for place, length, (words, style) in zip(places, lengths, _SIDES[influence.kind], strict=True):
            if np.isfinite(length):
                drawn = ax.barh(place, length, height, left=origin, edgecolor="white", linewidth=0, **style)
                key.setdefault(words, drawn[0])
    return key


def credible_band(
    result: Sensitivity, ax: "Axes | None" = None, *, until: float | str | None = None, log: bool | None = None
) -> "Axes":
    """Draw the reliability over time, with its credible band if there is one. See ``plot.reliability``."""
    band, asked = result.band, np.array([result.time])
    times, failed = (band.times, 1 - band.reliability) if band else (np.empty(0), np.empty(0))
    view = View.of([Outline(times, failed, asked, np.array([result.unreliability]))], result.time_unit, until, log)
    last_known = max(times.max(initial=0), 1.02 * result.time)
    if until is None and view.span.start < last_known < view.span.end:
        view = replace(view, span=replace(view.span, end=last_known))

    def height(working: Array) -> Array:
        return np.where(1 - working > _ROUNDING, 1 - working, np.nan) if view.is_log else working

    ax = chart.start(ax)
    key: chart.Key = {}
    title = chart.heading(f"{view.quantity} of {chart.cut(result.node)}", {"": result})
    if band:
        key[view.quantity] = ax.plot(times, height(band.reliability), **chart.line(0))[0]
        key[f"{100 * band.level:.6g} % credible band"] = ax.fill_between(
            times, height(band.low), height(band.high), color=BLUE, alpha=0.25, linewidth=0
        )
    else:
        title.append("There is no credible band")
    value = result.unreliability if view.is_log else result.reliability
    if view.span.holds(asked).all() and (value or not view.is_log):
        label = view.point_label(result.time, result.reliability, result.unreliability)
        key[label] = ax.plot(asked, [value], **chart.point(0), clip_on=False, zorder=3)[0]
    return view.finish(ax, title, key)


def figure(result: Sensitivity) -> "Figure":
    """Draw a tornado chart for the reliability and one for the mean life, and the credible band if there is one."""
    panels: list[Panel] = [partial(sensitivity, result, of="reliability")]
    if not math.isnan(result.mttf):
        panels.append(partial(sensitivity, result, of="mttf"))
    if result.band:
        panels.append(partial(credible_band, result))
    return lay_out(panels)
