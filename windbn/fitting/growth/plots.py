"""A fitted power-law process, beside the failures that it was fitted to."""

from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.units import HOURS
from windbn.fitting.growth.result import GrowthFit
from windbn.present.charts import chart
from windbn.present.charts.style import COLOURS, GREY

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def growth_fit(result: GrowthFit, ax: "Axes | None" = None, *, of: str = "rate") -> "Axes":
    """One system's failure rate with its interval and forecast, or with ``of="count"`` its cumulative failures."""
    if not isinstance(result, GrowthFit):
        raise chart.refuse("growth_fit", "a GrowthFit", result)
    draw = _rate if chart.choice(of, ("rate", "count")) == "rate" else _count
    unit, scale = result.time_unit, 1.0
    if unit and result.end * HOURS[unit] >= HOURS["year"]:
        unit, scale = "year", HOURS[unit] / HOURS["year"]
    ax = chart.start(ax)
    what, key = draw(result, ax, unit, scale)
    ax.set_xlabel(f"time since {result.since or 'the records began'}" + f" ({unit})" * bool(unit))
    subject = ", ".join(chart.cut(each) for each in (PurePath(result.data).name, result.component) if each)
    fitted = f"beta = {result.beta:.3g}" + " (at its limit)" * result.beta_at_limit
    if result.past_age or result.past_age_fitted:
        fitted += f", past age {result.past_age * scale:.3g} {unit or ''}".rstrip()
        fitted += " (not fixed by the data)" * (result.past_age_identified is False)
    return chart.finish(ax, [f"{subject}: {what}", fitted], key)


def panels(result: GrowthFit) -> list[Callable[["Axes"], "Axes"]]:
    return [partial(growth_fit, result, of=each) for each in ("rate", "count")]


def _rate(result: GrowthFit, ax: "Axes", unit: str | None, scale: float) -> tuple[str, chart.Key]:
    curves = result.curves
    times, is_past = curves.times * scale, curves.times <= result.end * (1 + 1e-9)
    rate, low, high, seen = (each / scale for each in (curves.rate, curves.low, curves.high, curves.observed_rate))
    # The rate may be unbounded at the age 0, and a forecast's interval far ahead. Neither may flatten the data.
    usual = max(seen.max(), result.rate / scale)
    top = 1.1 * max(usual, min(high[curves.times >= result.end / 5].max(), 3 * usual))
    middles, halves = (curves.starts + curves.ends) / 2 * scale, (curves.ends - curves.starts) / 2 * scale
    ax.hlines(seen, middles - halves, middles + halves, color=COLOURS[1], linewidth=0.8)
    key: chart.Key = {}
    label = "observed, in equal periods" if curves.is_exact else "observed"
    key[label] = ax.plot(middles, seen, "o", color=COLOURS[1], markersize=3.5, clip_on=False)[0]
    key["fitted"] = ax.plot(times[is_past], rate[is_past].clip(max=10 * top), **chart.line(0))[0]
    if not is_past.all():
        ahead = slice(int(is_past.sum()) - 1, None)
        key["forecast"] = ax.plot(times[ahead], rate[ahead].clip(max=10 * top), "--", color=COLOURS[0], lw=1.8)[0]
        ax.axvline(result.end * scale, color=GREY, linewidth=0.6)
    band = ax.fill_between(times, *np.clip([low, high], 0, 2 * top), color=COLOURS[0], alpha=0.2, linewidth=0)
    key[f"{100 * result.level:g}% interval"] = band
    ax.set(xlim=(curves.starts[0] * scale, times[-1]), ylim=(0, top))
    ax.set_ylabel(f"failures per system and {unit or 'unit of time'}")
    return "failure rate", key


def _count(result: GrowthFit, ax: "Axes", unit: str | None, scale: float) -> tuple[str, chart.Key]:
    curves = result.curves
    times = curves.count_times * scale
    if curves.is_exact:
        seen = ax.step(times, curves.observed_count, where="post", color=COLOURS[1], linewidth=1.2)[0]
    else:
        seen = ax.plot(times[1:], curves.observed_count[1:], "o", color=COLOURS[1], markersize=3.5, clip_on=False)[0]
    fitted = ax.plot(curves.fitted_times * scale, curves.fitted_count, **chart.line(0))[0]
    ax.set_xlim(times[0], times[-1])
    ax.set_ylim(bottom=0)
    ax.set_ylabel("failures per system, while watched")
    return "cumulative failures", {"observed": seen, "fitted": fitted}
