"""The events that matter most to a node's failure, as bars."""

from functools import partial
from typing import TYPE_CHECKING

from windbn.present.charts import bars, chart
from windbn.present.charts.panels import lay_out
from windbn.studies.explain.result import Explanation

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MEASURES = {
    "criticality": "criticality",
    "birnbaum": "Birnbaum importance",
    "fussell_vesely": "Fussell-Vesely importance",
    "raw": "risk achievement worth",
    "rrw": "risk reduction worth",
    "risk_removed": "share of the risk that a perfect part removes",
    "probability": "probability of having failed",
}
"""The fields of ``Importance`` that can be drawn, with the label of their axis."""
_RATIOS = ("raw", "rrw")


def importance_measure(
    result: Explanation, ax: "Axes | None" = None, *, of: str | None = None, most: int = bars.MOST_ROWS
) -> "Axes":
    """Draw one measure of the most important events, by default their criticality. See ``plot.importance``."""
    of = chart.choice("criticality" if of is None else of, _MEASURES)
    values = {name: getattr(each, of) for name, each in result.importance.items()}
    errors = {}
    if of == "fussell_vesely":  # the only measure that may be sampled
        errors = {name: each.fussell_vesely_error for name, each in result.importance.items()}
    what = f"importance for {chart.cut(result.node)} at {chart.when(result.time, result.time_unit)}"
    title = chart.heading(what, {"": result})
    return bars.ranking(ax, values, errors=errors, most=most, label=_MEASURES[of], title=title, is_ratio=of in _RATIOS)


def figure(result: Explanation) -> "Figure":
    """Draw the events' criticality beside their risk achievement worth."""
    return lay_out([partial(importance_measure, result, of=measure) for measure in ("criticality", "raw")])
