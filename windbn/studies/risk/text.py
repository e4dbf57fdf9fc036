"""A risk calculation as plain text."""

from itertools import combinations

import numpy as np

from windbn.present import numbers
from windbn.present.text import Paragraphs, checks, left_out, paragraphs, table
from windbn.studies.risk.result import Ranking, Risk

_MOST_EVENTS = 12
_MOST_VALUES = 13
_LEVELS = np.array([0.9, 0.5, 0.1, 1e-2, 1e-3, 1e-4, 1e-6])
_METHODS = {"recursion": "closed-form recursion", "enumeration": "enumeration, with the ratios by recursion"}


def risk(result: Risk) -> Paragraphs:
    """A short summary, with method and error."""
    what = "number of failures" if result.of == "count" else f"total {result.of}"
    counted = "every failure, with minimal repair" if result.repeat else "each part's first failure"
    heading = f"{what} over {numbers.quantity(result.over, 10)} {result.time_unit} ({counted})"
    return paragraphs(
        [f"{result.model}: {heading}" if result.model else heading, *(f"Given: {each}" for each in result.evidence)],
        _summary(result),
        _exceedance(result),
        _importance(result),
        _kendall(result),
        _method(result),
        checks(result.checks),
    )


def _value(value: float) -> str:
    return numbers.quantity(value, digits=12)


def _range(low: float, high: float) -> str:
    return f"{numbers.probability(low)} to {numbers.probability(high)}"


def _summary(result: Risk) -> list[str]:
    chance, independent = result.probability_at_least, result.probability_at_least_if_independent
    lines = [f"P({result.of} at least {_value(result.at_least)}) = {numbers.probability(chance)}"]
    low, high = result.probability_at_least_bounds
    if low < high:
        lines.append(f"  guaranteed bounds: {_range(low, high)}")
    if result.dependent:
        factor = f" (shared causes multiply it by {chance / independent:.4g})" if independent else ""
        lines.append(f"  if the parts were independent: {numbers.probability(independent)}{factor}")
    lines.append(f"  if their correlation were unknown: {_range(*result.unknown_correlation)}")
    if result.unknown_correlation == (result.any_failure.low, result.any_failure.high) and len(result.rankings) == 1:
        bounds = _range(result.any_failure.low, result.any_failure.high_if_positive)
        lines.append(f"  if it were known only to be positive: {bounds}")
    lines.append(f"Mean: {numbers.quantity(result.mean, 7)}")
    quantiles = {level: _value(value) for level, value in result.quantiles.items()}
    if result.rounding:
        quantiles = {
            level: " to ".join(dict.fromkeys(map(_value, ends))) for level, ends in result.rounding.quantiles.items()
        }
    return [*lines, "Quantiles: " + "; ".join(f"{float(level) * 100:g} %: {text}" for level, text in quantiles.items())]


def _exceedance(result: Risk) -> list[str]:
    """Every likely value if they are few, and otherwise those at round probabilities."""
    rows = np.flatnonzero(result.exceedance >= _LEVELS[-1])
    is_whole = len(rows) <= _MOST_VALUES
    if not is_whole:
        rows = np.unique(np.searchsorted(-result.exceedance, -_LEVELS).clip(max=len(result.values) - 1))
    columns = {"P(exactly)": result.probabilities} if is_whole and not result.rounding else {}
    columns["P(at least)"] = result.exceedance
    if result.rounding:
        columns |= {"lower bound": result.rounding.exceedance_low, "upper bound": result.rounding.exceedance_high}
    if result.dependent:
        columns["if independent"] = result.exceedance_if_independent
    body = [
        [_value(result.values[row]), *(numbers.probability(each[row]) for each in columns.values())] for row in rows
    ]
    return table([[result.of, *columns], *body])


def _label(ranking: Ranking) -> str:
    return ranking.metric if ranking.metric == "CIM" else f"{ranking.metric} ({ranking.of} {_value(ranking.at_least)})"


def _importance(result: Risk) -> list[str]:
    asked = next(each for each in result.rankings if (each.of, each.at_least) == (result.of, result.at_least))
    events = sorted(asked.ranks, key=asked.ranks.__getitem__)
    rows = [
        [
            event,
            *(cell for each in result.rankings for cell in (numbers.ratio(each.ratios[event]), str(each.ranks[event]))),
        ]
        for event in events[:_MOST_EVENTS]
    ]
    header = ["event", *(cell for each in result.rankings for cell in (_label(each), "rank"))]
    more = [left_out(f"... and {len(events) - _MOST_EVENTS:,} more")] if len(events) > _MOST_EVENTS else []
    return [
        "Importance: the probability, divided by what it would be if the event never failed",
        *table([header, *rows], 1),
        *more,
    ]


def _kendall(result: Risk) -> list[str]:
    return [
        f"Kendall's tau, {_label(first)} with {_label(second)}: {numbers.quantity(result.kendall[row][column], 3)}"
        for (row, first), (column, second) in combinations(enumerate(result.rankings), 2)
    ]


def _method(result: Risk) -> list[str]:
    sums = "exact sums"
    if result.rounding:
        grids = ", ".join(f"{_value(step)} from {_value(start)}" for start, step in result.rounding.grids)
        sums = f"{'exact sums and then ' if result.rounding.grids[0][0] else ''}amounts rounded to steps of {grids}"
    return [
        f"Method: {_METHODS[result.method]}, with {sums}",
        f"Error: at most {numbers.error(result.error)} in any probability",
        *(f"Note: {note}" for note in result.notes),
    ]
