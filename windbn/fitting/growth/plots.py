"""A fitted power-law process, beside the failures that it was fitted to."""

from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from windbn.base.units import HOURS
from windbn.fitting.growth.result import GrowthFit
from windbn.present.charts import chart
from windbn.present.charts.style import COLOURS, GREY

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CHARTS = ("rate", "count")
_FITTED, _OBSERVED = COLOURS[0], COLOURS[1]


class _TimeAxis(NamedTuple):
    """The unit in which a chart shows times, if it is known, and the factor that takes the fit's times to it."""

    unit: str | None
    scale: float


def growth_fit(result: GrowthFit, ax: "Axes | None" = None, *, of: str = "rate") -> "Axes":
    """Plot a growth fit beside its data, for one system.

    Data that span a year or more are shown in years.

    Args:
        result: What ``fit_growth`` returned.
        ax: The matplotlib axes to draw on. By default a new figure is made.
        of: ``"rate"`` for the failure rate, with its confidence band and its forecast, or ``"count"`` for the
            cumulative number of failures.

    Returns:
        The axes.

    Raises:
        ArgumentError: The result is no ``GrowthFit``, or ``of`` names no chart.

    Examples:
        >>> import windbn as wb
        >>> from matplotlib.figure import Figure
        >>> fit = wb.fit_growth([12, 30, 95, 160, 410, 720], until=1000, time_unit="day")
        >>> wb.plot.growth_fit(fit, Figure().subplots()).get_ylabel()
        'failures per system and year'
    """
    if not isinstance(result, GrowthFit):
        raise chart.refuse("growth_fit", "a GrowthFit", result)
    of = chart.choice(of, _CHARTS)
    axis = _time_axis(result)
    ax = chart.start(ax)
    if of == "rate":
        what, key = "failure rate", _draw_rate(ax, result, axis)
    else:
        what, key = "cumulative failures", _draw_count(ax, result, axis)
    label = f"time since {result.since or 'the records began'}"
    ax.set_xlabel(f"{label} ({axis.unit})" if axis.unit else label)
    subject = ", ".join(chart.cut(name) for name in (PurePath(result.data).name, result.component) if name)
    return chart.finish(ax, [f"{subject}: {what}", _parameters(result, axis)], key)


def panels(result: GrowthFit) -> list[Callable[["Axes"], "Axes"]]:
    """Return the panels of the result's figure: the rate, and the cumulative count."""
    return [partial(growth_fit, result, of=name) for name in _CHARTS]


def _time_axis(result: GrowthFit) -> _TimeAxis:
    unit = result.time_unit
    if unit and result.end * HOURS[unit] >= HOURS["year"]:
        return _TimeAxis("year", HOURS[unit] / HOURS["year"])
    return _TimeAxis(unit, 1.0)


def _parameters(result: GrowthFit, axis: _TimeAxis) -> str:
    """Return the title's line on beta and the past age."""
    line = f"beta = {result.beta:.3g}"
    if result.beta_at_limit:
        line += " (at its limit)"
    if result.past_age or result.past_age_fitted:
        line += f", past age {result.past_age * axis.scale:.3g}"
        if axis.unit:
            line += f" {axis.unit}"
        if result.past_age_identified is False:
            line += " (not fixed by the data)"
    return line


def _highest_rate_shown(result: GrowthFit, scale: float) -> float:
    """Return the top of the rate's axis.

    The rate may be unbounded at the age 0, and so may a forecast's interval far ahead. Neither may flatten the data.
    """
    curves = result.curves
    usual = max(curves.observed_rate.max(), result.rate) / scale
    highest_band = curves.high[curves.times >= result.end / 5].max() / scale
    return 1.1 * max(usual, min(highest_band, 3 * usual))


def _draw_rate(ax: "Axes", result: GrowthFit, axis: _TimeAxis) -> chart.Key:
    curves, scale = result.curves, axis.scale
    top = _highest_rate_shown(result, scale)
    key: chart.Key = {}

    observed = curves.observed_rate / scale
    middles, half_widths = (curves.starts + curves.ends) / 2 * scale, (curves.ends - curves.starts) / 2 * scale
    ax.hlines(observed, middles - half_widths, middles + half_widths, color=_OBSERVED, linewidth=0.8)
    label = "observed, in equal periods" if curves.is_exact else "observed"
    key[label] = ax.plot(middles, observed, "o", color=_OBSERVED, markersize=3.5, clip_on=False)[0]

    times, rate = curves.times * scale, (curves.rate / scale).clip(max=10 * top)
    is_past = curves.times <= result.end * (1 + 1e-9)
    key["fitted"] = ax.plot(times[is_past], rate[is_past], **chart.line(0))[0]
    if not is_past.all():
        ahead = slice(int(is_past.sum()) - 1, None)  # from the last fitted point, so that the lines join
        key["forecast"] = ax.plot(times[ahead], rate[ahead], "--", color=_FITTED, lw=1.8)[0]
        ax.axvline(result.end * scale, color=GREY, linewidth=0.6)
    low, high = np.clip([curves.low / scale, curves.high / scale], 0, 2 * top)
    key[f"{100 * result.level:g}% interval"] = ax.fill_between(times, low, high, color=_FITTED, alpha=0.2, linewidth=0)

    ax.set(xlim=(curves.starts[0] * scale, times[-1]), ylim=(0, top))
    ax.set_ylabel(f"failures per system and {axis.unit or 'unit of time'}")
    return key


def _draw_count(ax: "Axes", result: GrowthFit, axis: _TimeAxis) -> chart.Key:
    curves = result.curves
    times, counts = curves.count_times * axis.scale, curves.observed_count
    if curves.is_exact:
        observed = ax.step(times, counts, where="post", color=_OBSERVED, linewidth=1.2)[0]
    else:
        observed = ax.plot(times[1:], counts[1:], "o", color=_OBSERVED, markersize=3.5, clip_on=False)[0]
    fitted = ax.plot(curves.fitted_times * axis.scale, curves.fitted_count, **chart.line(0))[0]
    ax.set_xlim(times[0], times[-1])
    ax.set_ylim(bottom=0)
    ax.set_ylabel("failures per system, while watched")
    return {"observed": observed, "fitted": fitted}
