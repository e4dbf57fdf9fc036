"""A tornado chart: how far each parameter and factor moves the answer."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from windbn.present import numbers
from windbn.present.charts import chart, rows
from windbn.present.charts.panels import Panel, lay_out
from windbn.present.charts.style import COLOURS
from windbn.studies.reliability.plots.reliability import reliability
from windbn.studies.sensitivity.result import Influence, Sensitivity

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WORDS = {"parameter": ("lower value", "higher value"), "factor": ("best band", "worst band")}
_STYLES = {
    "parameter": ({"facecolor": COLOURS[0]}, {"facecolor": COLOURS[4], "hatch": "///"}),
    "factor": ({"facecolor": COLOURS[2], "hatch": ".."}, {"facecolor": COLOURS[1], "hatch": "xx"}),
}


def sensitivity(result: Sensitivity, ax: "Axes | None" = None, *, of: str = "reliability", most: int = 12) -> "Axes":
    """The ``most`` influential parameters and factors for ``of``, which is ``"reliability"`` or ``"mttf"``.

    A reliability that is all but 1 is shown as the unreliability.
    """
    if not isinstance(result, Sensitivity):
        raise chart.refuse("sensitivity", "a Sensitivity", result)
    of, most = chart.choice(of, ("reliability", "mttf")), chart.count(most)
    swings = np.array([getattr(each, f"{of}_swing") for each in result.ranking], dtype=float)
    shown = [result.ranking[index] for index in np.argsort(-swings, kind="stable")[:most]]
    if of == "reliability" and result.unreliability < chart.TINY:
        of = "unreliability"
    base = getattr(result, of)
    values = np.array([getattr(each, of) for each in shown], dtype=float).reshape(-1, 2)
    ax = rows.start(ax, [each.name for each in shown], [_settings(each) for each in shown])
    edge = rows.fit(ax, np.append(values, base))
    ends, origin = np.minimum(values, edge), min(base, edge)
    key: chart.Key = {}
    for row, each in enumerate(shown):
        is_one_sided = np.prod(np.sign(ends[row] - origin)) > 0  # then one bar would hide the other
        height = rows.HEIGHT / (2 if is_one_sided else 1)
        for side in np.flatnonzero(np.isfinite(ends[row] - origin)):
            place = row + (side - 0.5) * height * is_one_sided
            style = {"edgecolor": "white", "linewidth": 0, **_STYLES[each.kind][side]}
            bars = ax.barh(place, ends[row, side] - origin, height, left=origin, **style)  # type: ignore[arg-type]
            key.setdefault(_WORDS[each.kind][side], bars[0])
    rows.mark_infinite(ax, edge, np.flatnonzero(np.isposinf(values).any(axis=1)).astype(float), key)
    what = "mean life" if of == "mttf" else of
    title = chart.heading(f"what moves the {what} of {chart.cut(result.node)}", {"": result})
    if math.isfinite(base):
        key[f"the model: {numbers.quantity(base, 5)}"] = ax.axvline(base, color=COLOURS[-1], linewidth=1)
    else:
        title.append(f"The model's own {what} is {numbers.quantity(base)}")
    if not np.isfinite(np.append(values, base)).any():
        ax.set_xticks([])
    unit = result.time_unit
    ax.set_xlabel(f"mean life ({unit})" if of == "mttf" else f"{of} at {chart.when(result.time, unit)}")
    title += rows.first(len(shown), len(result.ranking)) if shown else ["There is nothing to vary"]
    return chart.finish(ax, title, key, grid="x")


def figure(result: Sensitivity) -> "Figure":
    """Draw a tornado chart for the reliability and one for the mean life, and the credible band if there is one."""
    panels: list[Panel] = [partial(sensitivity, result, of="reliability")]
    if not math.isnan(result.mttf):
        panels.append(partial(sensitivity, result, of="mttf"))
    if result.band:
        panels.append(partial(reliability, result))
    return lay_out(panels)


def _settings(influence: Influence) -> str:
    return " / ".join(each if isinstance(each, str) else numbers.quantity(each, 4) for each in influence.settings)
