"""Windstats tables, as Guo and others (2009) print them: a column for each period, a row for each part."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from windbn.base.errors import ArgumentError, DataError, choices, shown
from windbn.base.units import HOURS
from windbn.fitting.growth.process import History
from windbn.fitting.growth.records.history import Records, Selection
from windbn.fitting.growth.records.windstats_cells import Cells, Period, find_periods
from windbn.tables.dropped import Dropped
from windbn.tables.records.log import HOUR, as_date, folded
from windbn.tables.records.times import time_unit_of

_MONTH = 730.0
_MOST_LISTED = 12


def read_windstats(
    cells: Cells, name: str, population: str | None, selection: Selection, decimal: str | None
) -> Records:
    """A period's failures are its stated total, as in the paper. ``population`` chooses among the rows of turbines."""
    if selection.turbines is not None:
        raise ArgumentError(f"{name}: the table gives its own fleet, so leave out --turbines.")
    periods = _one_population(find_periods(cells, name, decimal), name, population)
    notes: list[str] = []
    periods, starts, origin = _in_time(periods, name, notes)
    ends = starts + [each.hours for each in periods]
    if (selection.since is not None or selection.until is not None) and origin is None:
        raise ArgumentError(f"{name}: the periods have no months and years, so --since and --until cannot be used.")
    kept = np.flatnonzero([_is_within(each, selection) for each in periods])
    if not len(kept):
        raise ArgumentError(f"{name}: no period lies wholly within --since and --until.")
    outside = (Dropped("periods not wholly within the window", len(periods) - len(kept), ()),)
    periods = [periods[index] for index in kept]
    first, unit = starts[kept[0]], time_unit_of(selection.time_unit) or "h"
    fleet, counts = np.array([each.turbines for each in periods]), _counts(periods, name, selection.component)
    return Records(
        history=History((starts[kept] - first) / HOURS[unit], (ends[kept] - first) / HOURS[unit], fleet, counts),
        data=name,
        layout="Windstats",
        time_unit=unit,
        rows_used=len(periods),
        since=None if origin is None else str(_span(periods[0])[0]),
        until=None if origin is None else str(_span(periods[-1])[1]),
        dropped=outside if outside[0].rows else (),
        warnings=_differences(periods, selection.component),
        notes=tuple(notes),
    )


def _one_population(periods: list[Period], name: str, wanted: str | None) -> list[Period]:
    labels = list({folded(each.population).replace(".", ""): each.population for each in periods}.values())
    fitting = [label for label in labels if wanted is None or f" {folded(wanted)} " in f" {folded(label)} "]
    if len(fitting) != 1:
        raise DataError(
            f"{name}: choose the tables of one fleet, by giving --column a word of their row of turbines. "
            f"The rows are {', '.join(map(repr, labels))}."
        )
    return [each for each in periods if folded(each.population).replace(".", "") == folded(fitting[0]).replace(".", "")]


def _span(period: Period) -> tuple[np.datetime64, np.datetime64]:
    """Its first day, and the day after its last."""
    end = np.datetime64("0000-01") + np.timedelta64((period.month or 0) + 1, "M")
    months = next((each for each in (1, 2, 3, 6) if period.hours < 1.1 * each * _MONTH), 12)
    return (end - np.timedelta64(months, "M")).astype("datetime64[D]"), end.astype("datetime64[D]")


def _in_time(
    periods: list[Period], name: str, notes: list[str]
) -> tuple[list[Period], np.ndarray, np.datetime64 | None]:
    """The periods in order, the hour at which each starts, and the first one's date."""
    gaps, origin = np.zeros(len(periods)), None
    if any(each.month is None for each in periods):
        notes.append("Not every period has a month and a year, so they are taken in the file's order, with no gaps.")
    else:
        periods = sorted(periods, key=lambda each: each.month or 0)
        origin = _span(periods[0])[0]
        for index, (before, period) in enumerate(pairwise(periods), 1):
            gaps[index] = (_span(period)[0] - _span(before)[1]) / HOUR
            if gaps[index] < 0:
                line, column = period.place
                raise DataError(f"{name}, line {line}, column {column}: {period.name} overlaps {before.name}.")
        if missing := [each.name for each, gap in zip(periods, gaps, strict=True) if gap]:
            notes.append(f"Periods are missing before {_listed(missing)}. Nothing is assumed of those times.")
    return periods, np.cumsum(gaps + np.append(0, [each.hours for each in periods[:-1]])), origin


def _is_within(period: Period, selection: Selection) -> bool:
    start, end = _span(period)
    if selection.since is not None and start < as_date("--since", selection.since, selection.date_order):
        return False
    return selection.until is None or bool(
        end - np.timedelta64(1, "D") <= as_date("--until", selection.until, selection.date_order)
    )


def _counts(periods: list[Period], name: str, component: str | None) -> np.ndarray:
    if component is None:
        return np.array([sum(each.parts.values()) if each.total is None else each.total for each in periods], float)
    counts = []
    for period in periods:
        own = [count for part, count in period.parts.items() if folded(part) == folded(str(component))]
        if not own:
            known = list(period.parts)
            raise ArgumentError(f"{name}: {period.name} has no row {shown(component)}.{choices(component, known)}")
        counts.append(sum(own))
    return np.array(counts, float)


def _differences(periods: list[Period], component: str | None) -> tuple[str, ...]:
    differing = [
        f"{each.name} (total {each.total:.0f}, sum {sum(each.parts.values()):.0f})"
        for each in periods
        if each.parts and each.total not in (None, sum(each.parts.values()))
    ]
    used = "The totals are used." if component is None else "A row may be wrong."
    return (f"The stated total differs from its column's sum in {_listed(differing)}. {used}",) * bool(differing)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_LISTED]) + f" and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED)
