"""Charts of a risk: the chance that the total reaches each level, and the events that matter most to it."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.arrays import Array
from windbn.base.units import HOURS
from windbn.present import numbers
from windbn.present.charts import bars, chart, scales
from windbn.present.charts.panels import lay_out
from windbn.present.charts.style import GREY, literal
from windbn.studies.risk.result import Risk
from windbn.studies.risk.text import asked_ranking

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The least probability that is shown, as a share of the chance of any loss.
_LOG_FLOOR, _LINEAR_FLOOR = 1e-6, 2e-3
_HIGHEST_FLOOR = 0.1
_RESOLUTION = 2000  # the steps along an axis that the eye can tell apart
_WIDEST_LINEAR = 200  # in median totals


def exceedance(result: Risk | Mapping[str, Risk], ax: "Axes | None" = None, *, log: bool = True) -> "Axes":
    """Plot the exceedance curve P(total >= x) as steps, and mark the asked level.

    If parts share causes, a thin line shows what independent parts would give. If amounts were rounded, a band shows
    the bounds that this leaves.

    Args:
        result: What ``risk`` returned, or several such results under their labels.
        ax: The matplotlib axes to draw on. By default a new figure is made.
        log: False makes the probability's axis linear.

    Returns:
        The axes.

    Raises:
        ArgumentError: ``result`` holds anything but risks.

    Examples:
        >>> import windbn as wb
        >>> from matplotlib.figure import Figure
        >>> result = wb.risk(wb.load("lwk_subassemblies"))
        >>> wb.plot.exceedance(result, Figure().subplots()).get_xlabel()
        'number of failures'
    """
    risks = chart.labelled("exceedance", "a Risk, or a mapping from labels to risks", result, Risk)
    floor = min(_least_probability(each, log) for each in risks.values())
    ax = chart.start(ax)

    key: chart.Key = {}
    explanations: chart.Key = {}  # they follow the results' own entries in the legend
    largest_totals = []
    for index, (label, risk) in enumerate(risks.items()):
        rows = _visible_rows(risk, max(floor, _noise_floor(risk)))
        style: chart.Style = chart.line(index) | {"drawstyle": "steps-pre"}
        totals, chances = _steps(risk, rows, risk.exceedance)
        line = ax.plot(totals, chances, **style)[0]
        largest_totals.append(totals[-1])

        is_marked = risk.probability_at_least > risk.noise_floor or not log  # a logarithmic axis has no place for 0
        levels, marked = ([risk.at_least], [risk.probability_at_least]) if is_marked else ([], [])
        mark = ax.plot(levels, marked, **chart.point(index))[0]
        largest_totals += levels

        if label or len(risks) > 1:
            chart.enter(key, label, (line, mark))
        else:
            if risk.dependent:
                key["with shared causes"] = line
            if is_marked:
                key[f"P(at least {numbers.quantity(risk.at_least)}) = {risk.probability_at_least:.4g}"] = mark

        if risk.dependent:
            colour = style["color"] if label else GREY
            thin: chart.Style = style | {"linewidth": 1.0, "linestyle": (0, (2, 1.5)), "color": colour}
            independent = ax.plot(*_steps(risk, rows, risk.exceedance_if_independent), **thin)[0]
            explanations.setdefault("if the parts were independent", independent)
        if risk.rounding:
            low, high = risk.rounding.exceedance_low[rows], risk.rounding.exceedance_high[rows]
            band = ax.fill_between(risk.values[rows], low, high, step="pre", color=style["color"], alpha=0.25, lw=0)
            explanations.setdefault("bounds from rounding", band)

    _set_totals_axis(ax, list(risks.values()), max(largest_totals) or 1.0)
    ax.set_ylim((floor, 1.5) if log else (-0.02, 1.02))
    ax.set(yscale="log" if log else "linear", ylabel="probability of at least this")
    return chart.finish(ax, _title(risks), key | explanations)


def importance_ratios(
    result: Risk, ax: "Axes | None" = None, *, of: str | None = None, most: int = bars.MOST_ROWS
) -> "Axes":
    """Draw the ratios of one of a risk's rankings, by default the asked one. See ``plot.importance``."""
    ranking = asked_ranking(result)
    if of is not None:
        # Of the rankings that share a metric or a quantity, the asked one wins, and then the first.
        by_name = {name: each for each in (*reversed(result.rankings), ranking) for name in (each.metric, each.of)}
        ranking = by_name[chart.choice(of, by_name)]
    level = f"{chart.cut(ranking.of)} ≥ {numbers.quantity(ranking.at_least)}"
    title = chart.heading(f"importance for {level} over {chart.when(result.over, result.time_unit)}", {"": result})
    label = f"{ranking.metric}: the probability, over that with the part perfect"
    return bars.ranking(ax, ranking.ratios, errors={}, most=most, label=label, title=title, is_ratio=True)


def figure(result: Risk) -> "Figure":
    """Draw the exceedance curve beside the events' importance."""
    return lay_out([partial(exceedance, result), partial(importance_ratios, result)])


def _set_totals_axis(ax: "Axes", risks: Sequence[Risk], end: float) -> None:
    """Set the horizontal axis from 0 to ``end``. It is logarithmic, but for its start, if the tail is very long."""
    from matplotlib.ticker import MaxNLocator

    median = min(map(_median_total, risks))
    if end > _WIDEST_LINEAR * median:
        linear_until, _ = scales.decades(median, median)
        ax.set_xscale("symlog", linthresh=linear_until)
        powers = np.arange(round(np.log10(linear_until)), np.log10(1.5 * end))
        stride = len(powers) // 7 + 1
        ax.set_xticks([0, *10.0 ** powers[::stride]])
        ax.set_xlim(0, end * 1.5)
    else:
        ax.set_xlim(0, end * 1.04)
    if all(each.of == "count" for each in risks) and ax.get_xscale() == "linear":
        ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    ax.set_xlabel(literal(" or ".join(dict.fromkeys(map(_quantity, risks)))))


def _quantity(risk: Risk) -> str:
    return "number of failures" if risk.of == "count" else f"total {chart.cut(risk.of)}"


def _title(risks: Mapping[str, Risk]) -> list[str]:
    first, *others = risks.values()
    hours = first.over * HOURS[first.time_unit]
    is_same = all(np.isclose(each.over * HOURS[each.time_unit], hours, atol=0) for each in others)
    period = chart.when(first.over, first.time_unit) if is_same else "different periods"
    title = chart.heading(f"exceedance over {period}", risks)
    if all(each.repeat for each in risks.values()):
        title.append("Every failure counts, with minimal repair")
    return title


def _least_probability(risk: Risk, log: bool) -> float:
    """Return the least probability to show. A logarithmic axis reaches below the asked level's, if that has digits."""
    any_loss = risk.exceedance[risk.values > 0].max(initial=0) or 1.0
    smallest = risk.exceedance[risk.exceedance > 0].min(initial=1)
    least = max(smallest / 10, (_LOG_FLOOR if log else _LINEAR_FLOOR) * any_loss)
    if log and risk.probability_at_least > risk.noise_floor:
        least = min(least, risk.probability_at_least / 10)
    return max(least, _noise_floor(risk), 1e-300)


def _noise_floor(risk: Risk) -> float:
    """Return the probability below which nothing is drawn. Even a very rough result keeps a chart."""
    return min(risk.noise_floor, _HIGHEST_FLOOR)


def _median_total(risk: Risk) -> float:
    """Return the median of the totals above 0, or infinity if there are none."""
    totals, chances = risk.values[risk.values > 0], risk.exceedance[risk.values > 0]
    return float(totals[chances >= chances[0] / 2][-1]) if len(totals) else np.inf


def _visible_rows(risk: Risk, floor: float) -> np.ndarray:
    """Return the indices of the totals to draw: those down to the floor, and the first beyond it.

    A risk may have millions of totals. Then only those are kept between which the line visibly moves.
    """
    count = min(int((risk.exceedance >= floor).sum()) + 1, len(risk.values))
    if count <= _RESOLUTION:
        return np.arange(count)
    totals, chances = risk.values[:count], risk.exceedance[:count].clip(floor)
    moves = np.zeros(count - 1, dtype=bool)
    # The share of the chart's width, of a linear chart's height, and of a logarithmic chart's height.
    for share in (totals / totals[-1], chances, np.log(chances) / np.log(floor)):
        moves |= np.diff((share * _RESOLUTION).astype(int)) != 0
    return np.flatnonzero(np.append(True, moves) | np.append(moves, True))


def _steps(risk: Risk, rows: np.ndarray, chances: Array) -> tuple[Array, Array]:
    """Return the corners of the steps. They start at a total of 0, and fall to 0 if there is no greater total."""
    totals, chances = risk.values[rows], chances[rows]
    if not len(rows) or totals[0] > 0:
        totals, chances = np.append(0.0, totals), np.append(1.0, chances)
    if len(rows) and rows[-1] == len(risk.values) - 1 and not risk.beyond:
        totals, chances = np.append(totals, totals[-1]), np.append(chances, 0.0)
    return totals, chances
