"""The events that matter most, as bars."""

import math
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from windbn.present import numbers
from windbn.present.charts import chart, rows
from windbn.present.charts.panels import lay_out
from windbn.present.charts.style import COLOURS, literal
from windbn.studies.explain.result import Explanation
from windbn.studies.risk.result import Risk

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MEASURES = {
    "criticality": "criticality",
    "birnbaum": "Birnbaum importance",
    "fussell_vesely": "Fussell-Vesely importance",
    "raw": "risk achievement worth",
    "rrw": "risk reduction worth",
    "probability": "probability of having failed",
}


def importance(
    result: Explanation | Risk, ax: "Axes | None" = None, *, of: str | None = None, most: int = 12
) -> "Axes":
    """The ``most`` important events.

    For an explanation, ``of`` is ``"criticality"`` (the default), ``"birnbaum"``, ``"fussell_vesely"``, ``"raw"``,
    ``"rrw"`` or ``"probability"``. For a risk it is the metric or the quantity of one of its ``rankings``, such as
    ``"CIM"`` or ``"cost"``, and by default the one that was asked.
    """
    most = chart.count(most)
    if isinstance(result, Risk):
        return _of_risk(result, ax, of, most)
    if not isinstance(result, Explanation):
        raise chart.refuse("importance", "an Explanation or a Risk", result)
    of = chart.choice("criticality" if of is None else of, MEASURES)
    values = {name: getattr(each, of) for name, each in result.importance.items()}
    errors = {name: each.fussell_vesely_error for name, each in result.importance.items() if of == "fussell_vesely"}
    what = f"importance for {chart.cut(result.node)} at {chart.when(result.time, result.time_unit)}"
    title = chart.heading(what, {"": result})
    return _bars(ax, values, errors, most, MEASURES[of], title, is_ratio=of in ("raw", "rrw"))


def figure(result: Explanation) -> "Figure":
    """Draw the events' criticality beside their risk achievement worth."""
    return lay_out([partial(importance, result, of=measure) for measure in ("criticality", "raw")])


def _of_risk(result: Risk, ax: "Axes | None", of: str | None, most: int) -> "Axes":
    asked = next(each for each in result.rankings if (each.of, each.at_least) == (result.of, result.at_least))
    known = {name: each for each in (*reversed(result.rankings), asked) for name in (each.metric, each.of)}
    ranking = asked if of is None else known[chart.choice(of, known)]
    level = f"{chart.cut(ranking.of)} ≥ {numbers.quantity(ranking.at_least)}"
    title = chart.heading(f"importance for {level} over {chart.when(result.over, result.time_unit)}", {"": result})
    label = f"{ranking.metric}: the probability, over that with the part perfect"
    return _bars(ax, ranking.ratios, {}, most, label, title, is_ratio=True)


def _bars(
    ax: "Axes | None",
    given: Mapping[str, float],
    errors: Mapping[str, float],
    most: int,
    label: str,
    title: list[str],
    *,
    is_ratio: bool,
) -> "Axes":
    # With `not` gates an event can matter by making failure rarer, so its distance from no effect ranks it.
    origin = float(is_ratio)
    names = sorted(given, key=lambda name: (math.isnan(given[name]), -np.nan_to_num(abs(given[name] - origin))))[:most]
    values = np.array([given[name] for name in names], dtype=float)
    reach = np.nan_to_num(np.array([errors.get(name, 0.0) for name in names], dtype=float))
    figures = [
        numbers.ratio(value)
        if is_ratio and value < 10
        else numbers.quantity(value, 4) + f" ± {error:.1g}" * (error > 0)
        for value, error in zip(values.tolist(), reach.tolist(), strict=True)
    ]
    ax = rows.start(ax, names, figures)
    finite = values[np.isfinite(values)]
    log = bool(is_ratio and len(finite) and finite.min() > 0 and finite.max() > 100)
    edge = rows.fit(ax, np.append(values + reach, origin), log=log, origin=origin)
    places, endless = np.arange(len(names), dtype=float), np.isposinf(values)
    lengths = np.nan_to_num(np.where(endless, edge, values) - origin)
    bars = ax.barh(places, lengths, rows.HEIGHT, left=origin, color=COLOURS[0])
    for row in np.flatnonzero(endless):
        bars[row].set(facecolor="white", edgecolor=COLOURS[0], hatch="///")
    key: chart.Key = {}
    rows.mark_infinite(ax, edge, places[endless], key)
    if (rough := reach > 0).any():
        key["99 % interval"] = ax.errorbar(
            values[rough], places[rough], xerr=reach[rough], fmt="none", color=COLOURS[-1], capsize=3
        )
    ax.set_xlabel(literal(label))
    return chart.finish(ax, title + (rows.first(len(names), len(given)) if names else ["No events"]), key, grid="x")
