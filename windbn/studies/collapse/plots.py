"""The four situations that end in collapse, beside their limits."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from windbn.present.charts import chart, rows, scales
from windbn.present.charts.panels import lay_out
from windbn.present.charts.style import COLOURS
from windbn.studies.collapse.model import SITUATIONS
from windbn.studies.collapse.result import Collapse

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LIMITED, _TOTAL = 2, 4  # the rows of situation 3 and of the total


def collapse(result: Collapse, ax: "Axes | None" = None) -> "Axes":
    """The yearly probability of collapse in each situation and in all, with the limits on the rows that they bound."""
    if not isinstance(result, Collapse):
        raise chart.refuse("collapse", "a Collapse", result)
    names = [f"{number}: {', '.join(each).replace('_', ' ')}" for number, each in enumerate(SITUATIONS, start=1)]
    values = np.array([*result.situations, result.probability])
    limits = {_LIMITED: result.limit} | ({} if result.total_limit is None else {_TOTAL: result.total_limit})
    ax = rows.start(ax, [*names, "total"], [f"{each:.3e}" if each else "0" for each in values])
    every = np.append(values, list(limits.values()))
    positive = every[every > 0]
    log = bool(len(positive) and positive.max() > 200 * positive.min())
    origin = scales.decades(positive.min(), positive.max())[0] if log else 0.0
    rows.fit(ax, np.append(positive, origin), log=log, origin=origin)
    bars = ax.barh(range(len(values)), (values - origin).clip(0), rows.HEIGHT, left=origin, color=COLOURS[5])
    bars[_TOTAL].set_facecolor(COLOURS[0])
    key: chart.Key = {}
    for (row, limit), dashes in zip(limits.items(), ("-", ":"), strict=False):
        place = [max(limit, origin)] * 2
        drawn = ax.plot(place, [row - 0.45, row + 0.45], dashes, color=COLOURS[-1], linewidth=2.2)[0]
        key[f"limit on {'the total' if row == _TOTAL else 'situation 3'}: {limit:.3g}"] = drawn
    for row, limit in limits.items():
        if not result.limit_met and values[row] > limit:
            bars[row].set(facecolor=COLOURS[1], edgecolor="white", linewidth=0, hatch="//")
            key["over its limit"] = bars[row]
    ax.set_xlabel("probability of collapse in a year")
    verdict = f"The limit{'s are' if len(limits) > 1 else ' is'} {'met' if result.limit_met else 'not met'}"
    return chart.finish(ax, [*chart.heading("collapse, by situation", {"": result}), verdict], key, grid="x")


def figure(result: Collapse) -> "Figure":
    """Draw the four situations, as a whole figure."""
    return lay_out([partial(collapse, result)])
