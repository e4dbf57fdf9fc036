"""A risk calculation as plain text."""

from itertools import combinations

import numpy as np

from windbn.present import numbers, text
from windbn.studies.risk.result import Ranking, Risk

_MOST_EVENTS = 12
_MOST_VALUES = 13
_ALL_BUT_CERTAIN = 0.99
_ROUND_PROBABILITIES = np.array([0.9, 0.5, 0.1, 1e-2, 1e-3, 1e-4, 1e-6])
_METHODS = {"recursion": "closed-form recursion", "enumeration": "enumeration, with the ratios by recursion"}


def risk(result: Risk) -> text.Paragraphs:
    """Return a summary of the total's distribution, the most important events, the method and the error."""
    return text.paragraphs(
        _heading(result),
        _summary(result),
        _exceedance(result),
        _importance(result),
        _kendall(result),
        _method(result),
        text.checks(result.checks),
    )


def asked_ranking(result: Risk) -> Ranking:
    """Return the ranking for the quantity and the level that the user asked about."""
    return next(each for each in result.rankings if (each.of, each.at_least) == (result.of, result.at_least))


def _total(value: float) -> str:
    return numbers.quantity(value, digits=12)


def _range(low: float, high: float) -> str:
    return f"{numbers.probability(low)} to {numbers.probability(high)}"


def _heading(result: Risk) -> list[str]:
    what = "number of failures" if result.of == "count" else f"total {result.of}"
    counted = "every failure, with minimal repair" if result.repeat else "each part's first failure"
    heading = f"{what} over {numbers.quantity(result.over, 10)} {result.time_unit} ({counted})"
    if result.model:
        heading = f"{result.model}: {heading}"
    return [heading, *(f"Given: {each}" for each in result.evidence)]


def _summary(result: Risk) -> list[str]:
    """Return the chance of the asked level under several assumptions, and the mean and the quantiles.

    A level that only asks for any loss at all says little if it is all but certain. The mean then comes first.
    """
    centre = [f"Mean: {numbers.quantity(result.mean, 7)}", _quantiles(result)]
    any_loss = result.exceedance[result.values > 0].max(initial=0)
    is_any_loss = result.probability_at_least >= any_loss - result.error
    if is_any_loss and result.probability_at_least >= _ALL_BUT_CERTAIN:
        return [*centre, *_chance_of_level(result)]
    return [*_chance_of_level(result), *centre]


def _chance_of_level(result: Risk) -> list[str]:
    chance, independent = result.probability_at_least, result.probability_at_least_if_independent
    lines = [f"P({result.of} at least {_total(result.at_least)}) = {numbers.probability(chance)}"]
    low, high = result.probability_at_least_bounds
    if low < high:
        lines.append(f"  guaranteed bounds: {_range(low, high)}")
    if result.dependent:
        factor = f" (shared causes multiply it by {chance / independent:.4g})" if independent else ""
        lines.append(f"  if the parts were independent: {numbers.probability(independent)}{factor}")
    lines.append(f"  if their correlation were unknown: {_range(*result.unknown_correlation)}")

    # The bound for a positive correlation is known only for the question whether anything fails.
    any_failure = result.any_failure
    if result.unknown_correlation == (any_failure.low, any_failure.high) and len(result.rankings) == 1:
        lines.append(f"  if it were known only to be positive: {_range(any_failure.low, any_failure.high_if_positive)}")
    return lines


def _quantiles(result: Risk) -> str:
    """Return the line of quantiles. If amounts were rounded, each is a range, unless its ends print alike."""
    if result.rounding:
        quantiles = {}
        for level, ends in result.rounding.quantiles.items():
            low, high = map(_total, ends)
            quantiles[level] = low if low == high else f"{low} to {high}"
    else:
        quantiles = {level: _total(value) for level, value in result.quantiles.items()}
    return "Quantiles: " + "; ".join(f"{float(level) * 100:g} %: {value}" for level, value in quantiles.items())


def _exceedance(result: Risk) -> list[str]:
    """Return a table of every likely total if they are few, and otherwise of those at round probabilities."""
    rows = np.flatnonzero(result.exceedance >= _ROUND_PROBABILITIES[-1])
    is_whole = len(rows) <= _MOST_VALUES
    if not is_whole:
        first_below = np.searchsorted(-result.exceedance, -_ROUND_PROBABILITIES)
        rows = np.unique(first_below.clip(max=len(result.values) - 1))

    columns = {}
    if is_whole and not result.rounding:
        columns["P(exactly)"] = result.probabilities
    columns["P(at least)"] = result.exceedance
    if result.rounding:
        columns |= {"lower bound": result.rounding.exceedance_low, "upper bound": result.rounding.exceedance_high}
    if result.dependent:
        columns["if independent"] = result.exceedance_if_independent

    table = [[result.of, *columns]]
    for row in rows:
        table.append([_total(result.values[row]), *(numbers.probability(each[row]) for each in columns.values())])
    return text.table(table)


def _label(ranking: Ranking) -> str:
    return ranking.metric if ranking.metric == "CIM" else f"{ranking.metric} ({ranking.of} {_total(ranking.at_least)})"


def _importance(result: Risk) -> list[str]:
    """Return a table of the first events of the asked ranking, with their ratio and rank in every ranking."""
    ranks = asked_ranking(result).ranks
    events = sorted(ranks, key=lambda event: ranks[event])
    header, rows = ["event"], {event: [event] for event in events[:_MOST_EVENTS]}
    for ranking in result.rankings:
        header += [_label(ranking), "rank"]
        for event, row in rows.items():
            row += [numbers.ratio(ranking.ratios[event]), str(ranking.ranks[event])]

    lines = ["Importance: the probability, divided by what it would be if the event never failed"]
    lines += text.table([header, *rows.values()], names=1)
    if len(events) > _MOST_EVENTS:
        lines.append(text.left_out(f"... and {len(events) - _MOST_EVENTS:,} more"))
    return lines


def _kendall(result: Risk) -> list[str]:
    """Return a line for each pair of rankings, which says how alike they are."""
    return [
        f"Kendall's tau, {_label(first)} with {_label(second)}: {numbers.quantity(result.kendall[row][column], 3)}"
        for (row, first), (column, second) in combinations(enumerate(result.rankings), 2)
    ]


def _method(result: Risk) -> list[str]:
    sums = "exact sums"
    if result.rounding:
        grids = ", ".join(f"{_total(step)} from {_total(start)}" for start, step in result.rounding.grids)
        sums = f"amounts rounded to steps of {grids}"
        first_rounded_total, _ = result.rounding.grids[0]
        if first_rounded_total:
            sums = f"exact sums and then {sums}"
    return [
        f"Method: {_METHODS[result.method]}, with {sums}",
        f"Error: at most {numbers.error(result.error)} in any probability",
        *text.notes(result.notes),
    ]
