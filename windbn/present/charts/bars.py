"""Charts of horizontal bars: a row for each name, with a number at its right, on a scale that can show infinity."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.arrays import Array
from windbn.present import numbers
from windbn.present.charts import chart
from windbn.present.charts.style import BLACK, BLUE, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axes._base import _AxesBase

HEIGHT = 0.66
"""A bar's share of its row."""
MOST_ROWS = 12
"""How many rows a chart has, unless the user asks for another number."""

_MARGIN = 0.04  # of the values' range, at each end of the scale
_ROOM_FOR_INFINITY = 0.2  # of that range
_LARGEST_LINEAR_RATIO = 100


def start(ax: "Axes | None", names: Sequence[str], figures: Sequence[str]) -> "Axes":
    """Return axes with a row for each name, from the top down, and each row's figure at its right."""
    inches_high = min(max(3.0, 1.7 + 0.26 * len(names)), 200)
    ax = chart.start(ax, (7.2, inches_high))
    rows = max(len(names), 1)
    font_size = min(9.0, 0.7 * ax.bbox.height * 72 / ax.figure.dpi / rows)
    width = ax.bbox.width

    _label_rows(ax, names, font_size, 0.45 * width)
    ax.set_ylim(rows - 0.4, -0.6)
    right = ax.secondary_yaxis("right")
    _label_rows(right, figures, font_size, 0.28 * width)
    right.spines["right"].set_visible(False)
    return ax


def _label_rows(ax: "_AxesBase", texts: Sequence[str], font_size: float, pixels: float) -> None:
    """Label the rows on one side, with texts that are cut to a width of so many pixels."""
    ax.set_yticks(range(len(texts)), [literal(each) for each in texts], fontsize=font_size)
    labels = ax.get_yticklabels()
    for each in labels:
        chart.narrow(each, pixels)
    ax.set_yticklabels([each.get_text() for each in labels])  # or the next drawing would restore the whole texts
    ax.tick_params(axis="y", length=0)


def fit_scale(ax: "Axes", values: Array, *, log: bool = False, origin: float | None = None) -> float:
    """Fit the horizontal scale to the values, and return the place at which an infinite value's bar ends.

    If the bars start at an ``origin`` and none goes below it, the scale starts there with no margin.
    """
    places = values[np.isfinite(values)]
    if log:
        places = np.log10(places[places > 0])
    low, high = (places.min(), places.max()) if len(places) else (0.0, 0.0)
    width = high - low
    if width <= 1e-12 * abs(high):  # the values are all alike
        width = abs(high) / 10 or 1.0
    farthest = max(high, low + width)
    if np.isposinf(values).any():
        farthest += width * _ROOM_FOR_INFINITY

    ends = np.array([low - _MARGIN * width, farthest + _MARGIN * width, farthest])
    left, right, infinity = 10**ends if log else ends
    if origin is not None and not (values < origin).any():
        left = origin
    ax.set_xscale("log" if log else "linear")
    ax.set_xlim(left, right)
    return float(infinity)


def mark_infinite(ax: "Axes", place: float, rows: Array, key: chart.Key) -> None:
    """Put an arrowhead at the end of the bars in these rows, and explain it in the legend."""
    if len(rows):
        key["infinite"] = ax.plot(np.full(len(rows), place), rows, ">", color=BLACK, markersize=8, zorder=3)[0]


def rows_left_out(shown: int, total: int) -> list[str]:
    """Return a line for the title if some rows are not shown, and otherwise none."""
    return [f"The largest {shown:,} of {total:,}"] if shown < total else []


def ranking(
    ax: "Axes | None",
    values: Mapping[str, float],
    *,
    errors: Mapping[str, float],
    most: int,
    label: str,
    title: Sequence[str],
    is_ratio: bool,
) -> "Axes":
    """Draw a whole chart of the events that have the largest effect.

    Args:
        ax: The user's axes, if any.
        values: Each event's effect.
        errors: How far the 99 % interval reaches to each side, for the values that were sampled.
        most: The most events to show.
        label: What the values are.
        title: The title's lines.
        is_ratio: Whether a value of 1, and not 0, means no effect. The bars start there.
    """
    origin = 1.0 if is_ratio else 0.0

    def rank(name: str) -> tuple[bool, float]:
        # With `not` gates an event can matter by making failure rarer, so its distance from no effect ranks it.
        return math.isnan(values[name]), -np.nan_to_num(abs(values[name] - origin))

    names = sorted(values, key=rank)[:most]
    shown = np.array([values[name] for name in names], dtype=float)
    reach = np.nan_to_num(np.array([errors.get(name, 0.0) for name in names], dtype=float))
    figures = [_figure(value, error, is_ratio) for value, error in zip(shown.tolist(), reach.tolist(), strict=True)]
    ax = start(ax, names, figures)

    finite = shown[np.isfinite(shown)]
    log = bool(is_ratio and len(finite) and finite.min() > 0 and finite.max() > _LARGEST_LINEAR_RATIO)
    infinity = fit_scale(ax, np.append(shown + reach, origin), log=log, origin=origin)
    rows, is_infinite = np.arange(len(names), dtype=float), np.isposinf(shown)
    lengths = np.nan_to_num(np.where(is_infinite, infinity, shown) - origin)
    drawn = ax.barh(rows, lengths, HEIGHT, left=origin, color=BLUE)
    for row in np.flatnonzero(is_infinite):
        drawn[row].set(facecolor="white", edgecolor=BLUE, hatch="///")

    key: chart.Key = {}
    mark_infinite(ax, infinity, rows[is_infinite], key)
    is_sampled = reach > 0
    if is_sampled.any():
        key["99 % interval"] = ax.errorbar(
            shown[is_sampled], rows[is_sampled], xerr=reach[is_sampled], fmt="none", color=BLACK, capsize=3
        )
    ax.set_xlabel(literal(label))
    last_lines = rows_left_out(len(names), len(values)) if names else ["No events"]
    return chart.finish(ax, [*title, *last_lines], key, grid="x")


def _figure(value: float, error: float, is_ratio: bool) -> str:
    """Return the number at the right of a row."""
    if is_ratio and value < 10:
        return numbers.ratio(value)
    text = numbers.quantity(value, 4)
    return f"{text} ± {error:.1g}" if error > 0 else text
