"""What the bar charts share: a row for each name, with a figure at its right, and a scale that can show infinity."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from windbn.base.arrays import Array
from windbn.present.charts import chart
from windbn.present.charts.style import COLOURS, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HEIGHT = 0.66


def size(rows: int) -> tuple[float, float]:
    """A figure's inches for so many rows."""
    return 7.2, min(max(3.0, 1.7 + 0.26 * rows), 200)


def start(ax: "Axes | None", names: Sequence[str], figures: Sequence[str]) -> "Axes":
    """Axes with the names from the top down."""
    ax = chart.start(ax, size(len(names)))
    points = min(9.0, 0.7 * ax.bbox.height * 72 / ax.figure.dpi / max(len(names), 1))
    room = ax.bbox.width
    _label(ax, names, points, 0.45 * room)
    ax.set_ylim(max(len(names), 1) - 0.4, -0.6)
    right = ax.secondary_yaxis("right")
    _label(right, figures, points, 0.28 * room)
    right.spines["right"].set_visible(False)
    return ax


def _label(ax: Any, names: Sequence[str], points: float, pixels: float) -> None:
    ax.set_yticks(range(len(names)), [literal(each) for each in names], fontsize=points)
    labels = ax.get_yticklabels()
    for each in labels:
        chart.narrow(each, pixels)
    ax.set_yticklabels([each.get_text() for each in labels])
    ax.tick_params(axis="y", length=0)


def fit(ax: "Axes", values: Array, *, log: bool = False, origin: float | None = None) -> float:
    """Set the scale, with no margin beyond an ``origin``, and return the place where an infinite value ends."""
    finite = values[np.isfinite(values)]
    finite = np.log10(finite[finite > 0]) if log else finite
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    width = high - low if high - low > 1e-12 * abs(high) else abs(high) / 10 or 1.0
    beyond = max(high, low + width) + width * (0.2 if np.isposinf(values).any() else 0.0)
    ends = np.array([low - 0.04 * width, beyond + 0.04 * width, beyond])
    left, right, edge = 10**ends if log else ends
    ax.set_xscale("log" if log else "linear")
    ax.set_xlim(origin if origin is not None and not (values < origin).any() else left, right)
    return float(edge)


def mark_infinite(ax: "Axes", edge: float, rows: Array, key: chart.Key) -> None:
    if len(rows):
        key["infinite"] = ax.plot(np.full(len(rows), edge), rows, ">", color=COLOURS[-1], markersize=8, zorder=3)[0]


def first(shown: int, total: int) -> list[str]:
    """A title's line, if rows are left out."""
    return [f"The largest {shown:,} of {total:,}"] if shown < total else []
