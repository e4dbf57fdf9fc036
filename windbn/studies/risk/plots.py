"""The chance that a total reaches each level."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from windbn.base.arrays import Array
from windbn.base.units import HOURS
from windbn.present import numbers
from windbn.present.charts import chart, scales
from windbn.present.charts.panels import lay_out
from windbn.present.charts.style import GREY, literal
from windbn.studies.explain.plots import importance
from windbn.studies.risk.result import Risk

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FLOORS = {True: 1e-6, False: 2e-3}  # of the chance of any loss, on a logarithmic axis and on a linear one
_CELLS = 2000
_TOO_WIDE = 200


def exceedance(result: Risk | Mapping[str, Risk], ax: "Axes | None" = None, *, log: bool = True) -> "Axes":
    """P(total >= x) as steps, with the asked level marked. With ``log=False`` the probability's axis is linear.

    Parts that share causes are set beside independent ones, and rounded amounts get their bounds.
    """
    from matplotlib.ticker import MaxNLocator

    risks: dict[str, Risk] = chart.labelled("exceedance", "a Risk, or a mapping from labels to risks", result, Risk)
    floor = min(_floor(each, bool(log)) for each in risks.values())
    ax = chart.start(ax)
    key: chart.Key = {}
    legend: chart.Key = {}
    ends = []
    for index, (label, risk) in enumerate(risks.items()):
        rows = _rows(risk, floor)
        style: dict[str, Any] = {**chart.line(index), "drawstyle": "steps-pre"}
        totals, chances = _closed(risk, rows, risk.exceedance)
        line = ax.plot(totals, chances, **style)[0]
        ends.append(totals[-1])
        is_seen = risk.probability_at_least > 0 or not log
        mark = ax.plot([risk.at_least] * is_seen, [risk.probability_at_least] * is_seen, **chart.point(index))[0]
        ends += [risk.at_least] * is_seen
        if label or len(risks) > 1:
            chart.enter(key, label, (line, mark))
        else:
            key |= {"with shared causes": line} if risk.dependent else {}
            level = f"P(at least {numbers.quantity(risk.at_least)}) = {risk.probability_at_least:.4g}"
            key |= {level: mark} if is_seen else {}
        if risk.dependent:
            thin: dict[str, Any] = dict(
                style, linewidth=1.0, linestyle=(0, (2, 1.5)), color=style["color"] if label else GREY
            )
            independent = ax.plot(*_closed(risk, rows, risk.exceedance_if_independent), **thin)[0]
            legend.setdefault("if the parts were independent", independent)
        if risk.rounding:
            low, high = risk.rounding.exceedance_low[rows], risk.rounding.exceedance_high[rows]
            band = ax.fill_between(risk.values[rows], low, high, step="pre", color=style["color"], alpha=0.25, lw=0)
            legend.setdefault("bounds from rounding", band)
    end, usual = max(ends) or 1.0, min(map(_usual, risks.values()))
    if end > _TOO_WIDE * usual:
        least = scales.decades(usual, usual)[0]
        ax.set_xscale("symlog", linthresh=least)
        powers = np.arange(round(np.log10(least)), np.log10(1.5 * end))
        ax.set_xticks([0, *10.0 ** powers[:: len(powers) // 7 + 1]])
    ax.set_xlim(0, end * (1.5 if end > _TOO_WIDE * usual else 1.04))
    names = {each.of for each in risks.values()}
    if names == {"count"} and ax.get_xscale() == "linear":
        ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    ax.set_ylim((floor, 1.5) if log else (-0.02, 1.02))
    ax.set(yscale="log" if log else "linear", ylabel="probability of at least this")
    ax.set_xlabel(literal(" or ".join(dict.fromkeys(_what(each.of) for each in risks.values()))))
    return chart.finish(ax, _title(risks), key | legend)


def figure(result: Risk) -> "Figure":
    """Draw the exceedance curve beside the events' importance."""
    return lay_out([partial(exceedance, result), partial(importance, result)])


def _what(of: str) -> str:
    return "number of failures" if of == "count" else f"total {chart.cut(of)}"


def _title(risks: Mapping[str, Risk]) -> list[str]:
    first, *others = risks.values()
    hours = first.over * HOURS[first.time_unit]
    is_same = all(np.isclose(each.over * HOURS[each.time_unit], hours, atol=0) for each in others)
    period = chart.when(first.over, first.time_unit) if is_same else "different periods"
    title = chart.heading(f"exceedance over {period}", risks)
    return title + ["Every failure counts, with minimal repair"] * all(each.repeat for each in risks.values())


def _floor(risk: Risk, log: bool) -> float:
    """The least probability to show."""
    any_loss = risk.exceedance[risk.values > 0].max(initial=0) or 1.0
    least = max(risk.exceedance[risk.exceedance > 0].min(initial=1) / 10, _FLOORS[log] * any_loss)
    return max(min(least, risk.probability_at_least / 10 or 1.0 if log else 1.0), 1e-300)


def _usual(risk: Risk) -> float:
    """The median of the totals above 0."""
    totals, chances = risk.values[risk.values > 0], risk.exceedance[risk.values > 0]
    return float(totals[chances >= chances[0] / 2][-1]) if len(totals) else np.inf


def _rows(risk: Risk, floor: float) -> np.ndarray:
    """The values down to the floor. Of millions, those are kept that move the line by a visible amount."""
    count = min(int((risk.exceedance >= floor).sum()) + 1, len(risk.values))
    if count <= _CELLS:
        return np.arange(count)
    totals, chances = risk.values[:count], risk.exceedance[:count].clip(floor)
    moves = np.zeros(count - 1, dtype=bool)
    for place in (totals / totals[-1], chances, np.log(chances) / np.log(floor)):
        moves |= np.diff((place * _CELLS).astype(int)) != 0
    return np.flatnonzero(np.append(True, moves) | np.append(moves, True))


def _closed(risk: Risk, rows: np.ndarray, chances: Array) -> tuple[Array, Array]:
    """The steps from a total of 0, and the last fall if there is no greater total."""
    totals, chances = risk.values[rows], chances[rows]
    if not len(rows) or totals[0] > 0:
        totals, chances = np.append(0.0, totals), np.append(1.0, chances)
    if len(rows) and rows[-1] == len(risk.values) - 1 and not risk.beyond:
        totals, chances = np.append(totals, totals[-1]), np.append(chances, 0.0)
    return totals, chances
