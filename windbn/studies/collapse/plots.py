"""The four situations that end in collapse, beside their limits."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from windbn.present.charts import bars, chart, scales
from windbn.present.charts.panels import lay_out
from windbn.present.charts.style import BLACK, BLUE, SKY_BLUE, VERMILION
from windbn.studies.collapse.model import SITUATIONS
from windbn.studies.collapse.result import Collapse

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The rows that can have a limit, with their names and the dashes of the limit's line.
_SITUATION_3, _TOTAL = 2, 4
_LIMIT_LOOKS = {_SITUATION_3: ("situation 3", "-"), _TOTAL: ("the total", ":")}
_WIDEST_LINEAR = 200  # the largest value over the smallest


def collapse(result: Collapse, ax: "Axes | None" = None) -> "Axes":
    """Plot the yearly probability of collapse in each of the four situations, and in all, as bars.

    A line across a bar shows its limit, and a bar that is over its limit is hatched.

    Args:
        result: What ``collapse`` returned.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        ArgumentError: The result is no ``Collapse``.

    Examples:
        >>> import windbn as wb
        >>> from matplotlib.figure import Figure
        >>> result = wb.collapse(wb.load("safety_system"))
        >>> wb.plot.collapse(result, Figure().subplots()).get_xlabel()
        'probability of collapse in a year'
    """
    if not isinstance(result, Collapse):
        raise chart.refuse("collapse", "a Collapse", result)
    names = [f"{number}: {', '.join(each).replace('_', ' ')}" for number, each in enumerate(SITUATIONS, start=1)]
    values = np.array([*result.situations, result.probability])
    limits = {_SITUATION_3: result.limit}
    if result.total_limit is not None:
        limits[_TOTAL] = result.total_limit
    ax = bars.start(ax, [*names, "total"], [f"{each:.3e}" if each else "0" for each in values])

    origin = _fit_scale(ax, np.append(values, list(limits.values())))
    drawn = ax.barh(range(len(values)), (values - origin).clip(0), bars.HEIGHT, left=origin, color=SKY_BLUE)
    drawn[_TOTAL].set_facecolor(BLUE)

    key: chart.Key = {}
    for row, limit in limits.items():
        name, dashes = _LIMIT_LOOKS[row]
        place = max(limit, origin)
        line = ax.plot([place, place], [row - 0.45, row + 0.45], dashes, color=BLACK, linewidth=2.2)[0]
        key[f"limit on {name}: {limit:.3g}"] = line
    for row, limit in limits.items():
        if not result.limit_met and values[row] > limit:
            drawn[row].set(facecolor=VERMILION, edgecolor="white", linewidth=0, hatch="//")
            key["over its limit"] = drawn[row]

    ax.set_xlabel("probability of collapse in a year")
    subject = "The limits are" if len(limits) > 1 else "The limit is"
    verdict = f"{subject} met" if result.limit_met else f"{subject} not met"
    return chart.finish(ax, [*chart.heading("collapse, by situation", {"": result}), verdict], key, grid="x")


def figure(result: Collapse) -> "Figure":
    """Draw the four situations, as a whole figure."""
    return lay_out([partial(collapse, result)])


def _fit_scale(ax: "Axes", values: np.ndarray) -> float:
    """Fit the scale to the values, and return where the bars start. It is logarithmic if they differ widely."""
    positive = values[values > 0]
    log = bool(len(positive) and positive.max() > _WIDEST_LINEAR * positive.min())
    origin = scales.decades(positive.min(), positive.max())[0] if log else 0.0
    bars.fit_scale(ax, np.append(positive, origin), log=log, origin=origin)
    return origin
